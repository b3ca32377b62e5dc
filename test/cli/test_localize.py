import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.maps import save_map
from robolab_ros.formats.trajectories import load_trajectory
from support.localizing import ROOMS, draw, roam, sense


@pytest.fixture
def files(tmp_path):
    """A log whose first scan is empty, its map, and the true poses."""
    rng, lines, truth = np.random.default_rng(0), [], []
    for stamp, (pose, odometry) in enumerate(roam(ROOMS, Pose(5, 2, -2.5), rng, 4)):
        ranges = sense(ROOMS, pose @ Pose(yaw=-np.pi / 2), rng, reach=12.0).ranges[:180] * bool(stamp)
        lines.append(" ".join(map(str, ["FLASER 180", *ranges, *odometry, *odometry, stamp, "host 0\n"])))
        truth.append(pose)
    (tmp_path / "run.clf").write_text("".join(lines))
    save_map(draw(ROOMS), tmp_path / "map.yaml")
    return ["localize", tmp_path / "run.clf", "--map", tmp_path / "map.yaml"], truth


@pytest.mark.parametrize("start", [(), ("--initial-pose", 5, 2, -2.5)])
def test_every_scan_gets_a_pose_and_a_seed_repeats(robolab, files, tmp_path, start):
    command, truth = files
    for name in ("a.tum", "b.tum"):
        status, _, errors = robolab(*command, *start, "--out", tmp_path / name)
        assert status == 0 and not errors
    track = load_trajectory(tmp_path / "a.tum")
    assert len(track) == len(truth) and track[-1][1].distance_to(truth[-1]) < 0.03
    assert track == load_trajectory(tmp_path / "b.tum")


def test_refusals(robolab, files, tmp_path):
    out = ["--out", tmp_path / "out.tum"]
    for options, expected, cause in [
        (["--out", tmp_path / "run.clf"], 2, "overwrite"),
        ([*out, "--initial-pose", "nan", 0, 0], 2, "finite"),
        ([*out, "--initial-pose", 100, 0, 0], 2, "outside the map"),
        ([*out, "--max-particles", 10**9], 2, "max_particles"),
        ([*out, "--count", 1], 1, "enough returns"),
    ]:
        status, _, errors = robolab(*files[0], *options)
        assert status == expected and cause in errors and not (tmp_path / "out.tum").exists()


def test_the_part_of_fr079_where_odometry_runs_the_wrong_way(robolab, data, tmp_path):
    logs = data / "logs"
    options = ["--map", logs / "fr079.yaml", "--first", 700, "--count", 800, "--out", tmp_path / "out.tum"]
    assert robolab("localize", logs / "fr079.clf.gz", *options)[0] == 0
    truth = dict(load_trajectory(logs / "fr079.reference.tum"))
    errors = [
        pose.distance_to(truth[t]) for t, pose in load_trajectory(tmp_path / "out.tum")[50:] if t in truth
    ]
    assert len(errors) > 650 and max(errors) < 0.25 and np.mean(errors) < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("start", [("--initial-pose", -9.13, 19.32, -1.668), ()])
def test_the_turtlebot3_ring_is_tracked_without_a_jump_or_said_to_have_a_twin(
    robolab, data, tmp_path, caplog, start
):
    bag, plan, out = (
        data / "bags/ros2_turtlebot3_ring",
        data / "bags/ring_floor_plan.yaml",
        tmp_path / "a.tum",
    )
    status, output, errors = robolab("localize", bag, "--map", plan, *start, "--out", out)
    poses = [pose for _, pose in load_trajectory(out)]
    assert status == 0
    if start:
        poses = poses[1:]  # the given pose is 0.9 m off, and the second scan corrects it
        assert max(map(Pose.distance_to, poses, poses[1:])) < 0.5
        assert poses[0].to(poses[-1]).distance_to((0.19, -0.42)) < 0.25
    else:
        assert " 0.0% localized" in output and "several places" in errors + caplog.text
