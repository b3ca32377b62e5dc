import math

import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.trajectories import load_trajectory, save_trajectory


def test_stamps_and_poses_come_back_in_file_order(tmp_path):
    track = [(1700000000.123456, Pose(5e6, -2.5, 3.1)), (976052857.337916, Pose(0, 0, -3.1))]
    save_trajectory(track, tmp_path / "a.tum")
    for (stamp, pose), expected in zip(load_trajectory(tmp_path / "a.tum"), track, strict=True):
        assert stamp == expected[0] and pose == pytest.approx(expected[1], abs=1e-6)


def test_comments_tabs_and_rounded_quaternions(tmp_path):
    (tmp_path / "a.tum").write_bytes(b"\xef\xbb\xbf# t x y\r\n\r\n1\t2 3 9 0 0 -0.71 -0.71 # left\r\n")
    [(stamp, pose)] = load_trajectory(tmp_path / "a.tum")
    assert (stamp, *pose) == pytest.approx((1, 2, 3, math.pi / 2))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing", "no poses"),
        ("1 0 0 0 0 0 0 1\n2 0 0 0", "line 2: expected"),
        ("1 nan 0 0 0 0 0 1", "line 1: a pose needs finite"),
        ("1 0 0 0 0 0 0 0", "quaternion of length 1"),
    ],
)
def test_a_bad_file_is_refused_with_the_place(tmp_path, text, cause):
    (tmp_path / "a.tum").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_trajectory(tmp_path / "a.tum")
