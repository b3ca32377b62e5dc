import json

import numpy as np
import pytest
import yaml
from rosbags.highlevel import AnyReader

from robolab_ros.formats.shipped import share_folder

BUCKET = (0.305, 1.829)


def changed_world(tmp_path, **changes):
    world = yaml.safe_load((share_folder() / "worlds/gauntlet.yaml").read_text()) | changes
    (tmp_path / "world.yaml").write_text(yaml.safe_dump(world))
    return tmp_path / "world.yaml"


def test_the_command_finds_the_bucket_and_writes_everything(robolab, tmp_path):
    status, printed, _ = robolab("run", "gauntlet", "--out", tmp_path)
    assert status == 0
    assert str(tmp_path / "report.png") in printed
    assert {entry.name for entry in tmp_path.iterdir()} == {"result.json", "truth.tum", "report.png", "bag"}
    result, truth = json.loads((tmp_path / "result.json").read_text()), np.loadtxt(tmp_path / "truth.tum")
    assert result["sim_time"] <= 12
    assert result["contacts"] == 0
    assert 0.002 < np.hypot(*(truth[-1, 1:3] - BUCKET)) - 0.14 - 0.17 <= 0.1
    assert np.diff(truth[:, 0]).max() <= 0.1
    with AnyReader([tmp_path / "bag"]) as bag:
        assert {"/scan", "/odom", "/tf", "/tf_static", "/cmd_vel", "/segments"} <= bag.topics.keys()
        kinds = {bag.deserialize(data, link.msgtype).__msgtype__ for link, _, data in bag.messages()}
        assert "tf2_msgs/msg/TFMessage" in kinds


def test_a_seed_gives_the_same_run_in_any_namespace(scenario, tmp_path):
    def track(**inputs):
        assert scenario("gauntlet", goal=BUCKET, **inputs)["success"]
        return (tmp_path / "run" / "truth.tum").read_text()

    assert track(seed=1) == track(seed=1, namespace="robot1") != track(seed=2)


def test_it_explores_for_a_hidden_bucket(scenario, tmp_path):
    screen = [[-1.0, 1.0], [0.7, 1.0], [0.7, 1.1], [-1.0, 1.1]]
    result = scenario(
        "gauntlet", world=changed_world(tmp_path, polygons=[screen], circles=[[-0.6, 1.6, 0.13]])
    )
    assert result["success"], result["reason"]


def test_without_a_bucket_it_says_so(scenario, tmp_path):
    result = scenario("gauntlet", world=changed_world(tmp_path, circles=[]))
    assert (result["success"], result["contacts"]) == (False, 0)
    assert "no bucket" in result["reason"]


def test_the_classic_mode_gets_there(scenario):
    assert scenario("gauntlet", {"mode": "potential_field"}, goal=BUCKET)["success"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wals": []}, "did you mean 'walls'"),
        ({"circles": [[0, 1]]}, "circles[0] must be [x, y, radius]"),
        ({"robot": {"pose": [0.18, 0.66, 0]}}, "starts inside a wall"),
    ],
)
def test_a_broken_world_is_exit_2_and_one_line(robolab, tmp_path, changes, message):
    status, _, complaint = robolab(
        "run", "gauntlet", "--world", changed_world(tmp_path, **changes), "--out", tmp_path / "run"
    )
    assert (status, complaint.count("\n")) == (2, 1)
    assert "world.yaml" in complaint
    assert message in complaint
    assert not (tmp_path / "run").exists()


def test_an_unknown_scenario_suggests_the_right_one(robolab):
    assert robolab("run", "gantlet")[::2] == (
        2,
        "robolab: there is no scenario 'gantlet': did you mean 'gauntlet'?\n",
    )


def test_somebody_elses_bag_is_left_alone(robolab, tmp_path):
    (tmp_path / "bag").mkdir()
    status, _, complaint = robolab("run", "gauntlet", "--out", tmp_path)
    assert (status, "left alone" in complaint) == (2, True)
