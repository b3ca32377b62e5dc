import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.inverse import Move, arc_to, moves_along, spin_then_forward

coordinates = st.floats(-5, 5)
places = st.tuples(coordinates, coordinates)
poses = st.builds(Pose, coordinates, coordinates, st.floats(-7, 7))


def roll(pose, left, right, radius, separation):
    """Forward kinematics, from the wheels' angles."""
    return pose.advance(radius * (left + right) / 2, radius * (right - left) / separation)


@given(poses, st.lists(places, min_size=1, max_size=6))
def test_the_wheel_angles_drive_the_route(pose, route):
    moves = list(moves_along(pose, route))
    for place, spin, forward in zip(route, moves[::2], moves[1::2], strict=True):
        assert spin.distance == forward.turn == 0
        assert abs(spin.turn) <= math.pi
        for move in (spin, forward):
            pose = roll(pose, *move.wheel_angles(0.02, 0.052), 0.02, 0.052)
        assert pose.distance_to(place) < 1e-9


@given(poses, places)
def test_one_arc_reaches_any_place(pose, place):
    arc = arc_to(pose, place)
    assert pose.advance(*arc).distance_to(place) < 1e-9
    assert abs(arc.turn) <= math.pi + 1e-9


def test_a_quarter_spin_turns_the_wheels_against_each_other():
    assert Move(turn=math.pi / 2).wheel_angles(0.0205, 0.058) == pytest.approx((-2.222, 2.222), abs=1e-3)


def test_a_robot_that_is_there_does_not_spin():
    assert spin_then_forward(Pose(1, 2, 3), (1, 2)) == (Move(), Move())
