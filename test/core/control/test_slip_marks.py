import numpy as np
import pytest

from robolab_ros.core.control._scan_checks import Slip
from robolab_ros.core.control._slip_marks import MEMORY, SlipMarks
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity

BODY = Footprint.polygon([[0.2, 0.15], [-0.2, 0.15], [-0.2, -0.15], [0.2, -0.15]])
FORWARD = Slip(Pose(), Velocity(1.0, 0.0))


def caught(map_frame, slip=FORWARD):
    marks = SlipMarks()
    marks.update(0.0, map_frame)
    marks.add(slip, Pose(), BODY)
    return marks


def test_the_side_that_led_is_marked_and_routes_give_it_room():
    marks = caught(None)
    assert marks.points[:, 0] == pytest.approx(0.23) and np.ptp(marks.points[:, 1]) == pytest.approx(0.3)
    assert marks.extents[:, 0].min() > 0.22 and marks.extents[:, 1].max() > 0.35
    marks.update(MEMORY + 1, None)
    assert not len(marks.points) and not len(marks.extents)


def test_a_turn_leaves_the_way_back_open():
    assert caught(None, Slip(Pose(), Velocity(0.0, 4.0))).points[:, 0].min() >= -0.2


def test_marks_keep_their_place_on_the_map_once_the_localizer_has_caught_up():
    marks = caught(Pose())
    before, settled, spun = marks.points, Pose(0.3), Pose(0.5, 0.2, 0.7)
    marks.update(1.0, settled)
    marks.update(10.0, spun)
    assert spun.inverse().apply(marks.points) == pytest.approx(settled.inverse().apply(before))


def test_without_a_map_they_go_along_with_what_the_wheels_have_counted():
    marks, counted = caught(None), Pose(yaw=0.5)
    before = marks.points
    marks.add(FORWARD, counted, BODY)
    assert marks.points[: len(before)] == pytest.approx(counted.apply(before))


def test_in_a_doorway_a_lane_is_tried_along_the_further_post_then_along_the_other_and_then_none():
    marks, posts = caught(None), np.array([[0.23, 0.4], [0.23, -0.45]])
    whole, settings = marks.points, DriverParameters(robot_radius=0.17)
    for time, post in (20, posts[1]), (21, posts[1]), (40, posts[0]):
        marks.update(time, None)
        assert marks.open_lane(posts, settings)
        assert np.hypot(*(marks.points - post).T).min() > 2 * settings.min_clearance and not len(
            marks.extents
        )
    marks.update(60, None)
    assert not marks.open_lane(posts, settings)
    assert marks.points == pytest.approx(whole)
