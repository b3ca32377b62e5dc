import pytest

from robolab_ros.cli._robot_check import check_robot
from robolab_ros.core.errors import InputError
from robolab_ros.formats.robots import load_robot


def test_a_real_turtlebot3_is_described_and_its_draft_loads(data, tmp_path, capsys):
    assert check_robot(data / "bags/ros2_turtlebot3_ring", 1, tmp_path / "mine.yaml")
    said = capsys.readouterr().out
    assert "360 beams over 360 degrees, 0.12 to 3.5 m" in said
    assert "states 11 ms; its scans show -20" in said
    (lidar,) = load_robot(tmp_path / "mine.yaml").sensors
    assert (lidar.topic, lidar.frame, lidar.rate) == ("scan", "base_scan", 5.0)
    with pytest.raises(InputError, match="it exists"):
        check_robot(data / "bags/ros2_turtlebot3_ring", 1, tmp_path / "mine.yaml")


def test_another_file_is_refused(tmp_path):
    (tmp_path / "notes").write_text("hello")
    with pytest.raises(InputError, match="notes: it is not a ROS 1 or ROS 2 bag"):
        check_robot(tmp_path / "notes", 1, None)
