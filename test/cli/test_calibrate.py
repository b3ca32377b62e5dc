import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.robots import load_robot
from support.localizing import ROOMS, roam, sense


def write_log(path, distance):
    """Its wheels count 3% too far and turn 3% too little."""
    rng, lines = np.random.default_rng(0), []
    for index, (pose, odometry) in enumerate(roam(ROOMS, Pose(5, 2, -2.5), rng, distance)):
        ranges = sense(ROOMS, pose @ Pose(yaw=-np.pi / 2), rng, reach=12.0).ranges[:180]
        lines.append(" ".join(map(str, ["FLASER 180", *ranges, *odometry, *odometry, index / 5, "host 0\n"])))
    path.write_text("".join(lines))
    return path


def test_it_writes_a_robot_file_and_adds_to_an_earlier_calibration(robolab, tmp_path):
    log, first, second = write_log(tmp_path / "run.clf", 12), tmp_path / "a.yaml", tmp_path / "b.yaml"
    status, output, _ = robolab("calibrate", log, "--out", first)
    odometry = load_robot(first).defaults_for("odometry")
    assert status == 0 and "distance_scale" in output and "+-" in first.read_text()
    assert (odometry["distance_scale"], odometry["turn_scale"]) == pytest.approx(
        (1 / 1.03, 1 / 0.97), abs=0.01
    )

    assert robolab("calibrate", log, "--robot", first, "--out", second)[0] == 0
    twice = load_robot(second).defaults_for("odometry")["distance_scale"]
    assert twice == pytest.approx(odometry["distance_scale"] ** 2, abs=1e-4)


def test_refusals_write_nothing(robolab, tmp_path):
    log, out = write_log(tmp_path / "run.clf", 0.5), tmp_path / "robot.yaml"
    for arguments, expected, words in [
        (["--out", out], 1, "too short"),
        (["--out", log], 2, "overwrite"),
        (["--out", out, "--robot", "naeto"], 2, "neato"),
    ]:
        status, _, errors = robolab("calibrate", log, *arguments)
        assert status == expected and words in errors and not out.exists()


@pytest.mark.slow
def test_the_turtlebot3_sweeps_backwards_and_its_wheels_count_too_far(robolab, data, tmp_path):
    out = tmp_path / "robot.yaml"
    assert robolab("calibrate", data / "bags/ros2_turtlebot3_ring", "--robot", "waffle", "--out", out)[0] == 0
    robot = load_robot(out)
    assert robot.defaults_for("odometry")["distance_scale"] == pytest.approx(0.966, abs=0.005)
    assert robot.defaults_for("localizer")["sweep_time"] == pytest.approx(-0.2, abs=0.02)
    assert robot.footprint == load_robot("waffle").footprint
