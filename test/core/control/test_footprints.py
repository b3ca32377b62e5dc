import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.control._plan_runs import split_at_cusps
from robolab_ros.core.control.braking import is_clear
from robolab_ros.core.control.driver import Status
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause
from robolab_ros.sim.conditions import FIELD
from support.driving import Drive, box, world

ROOM = [*box(-3, -2, 4, 2), [-3, -2]]
FORK = DriverParameters(footprint="[[0.6, 0.3], [-0.3, 0.3], [-0.3, -0.3], [0.6, -0.3], [0.1, 0]]")


def forward_speeds(drive):
    return np.array(drive.commands)[:, 0]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(-1, 1), st.floats(-3, 3), st.floats(-1.2, 1.2), st.floats(-1.2, 1.2))
def test_the_swept_body_agrees_with_shapely(distance, turn, x, y):
    poses = [Pose().advance(distance * share, turn * share) for share in np.linspace(0.005, 1, 200)]
    gap = shapely.distance(shapely.polygons([FORK.body.outline(p) for p in poses]), shapely.Point(x, y)).min()
    clear = is_clear(Pose(), distance, turn, np.array([[x, y]]), 0.05, FORK)
    assert clear == (gap > 0.05) or abs(gap - 0.05) < 0.015


def test_a_cart_passes_a_door_narrower_than_its_diagonal_from_the_side():
    door = world(
        [ROOM], [box(1.5, -2, 1.65, 0.7), box(1.5, 1.4, 1.65, 2)], start=(0.4, -0.8, 1), robot="cart"
    )
    drive = Drive(door, [3, 0], conditions=FIELD).run(40)
    assert drive.arrived and drive.least_gap > 0.004


def test_a_cart_reverses_out_of_a_bay_in_which_it_cannot_turn():
    bay = world(
        [ROOM], [box(-0.8, 0.4, 1, 0.5), box(-0.8, -0.5, 1, -0.4), box(1, -0.5, 1.1, 0.5)], robot="cart"
    )
    drive = Drive(bay, [-2, 1]).run(40)
    assert drive.arrived and forward_speeds(drive).min() < -0.1


def test_a_cart_gives_up_at_a_bend_that_it_cannot_make():
    outer, inner = (
        [[-1, -0.32], [1.82, -0.32], [1.82, 2], [1.18, 2]],
        [[1.18, 2], [1.18, 0.32], [-1, 0.32], [-1, -0.32]],
    )
    drive = Drive(world([outer, inner], robot="cart"), [1.5, 1.2], patience=1.0, window=3.0).run(60)
    assert drive.driver.status is Status.GAVE_UP and drive.least_gap > 0.004


def test_a_spin_stops_before_the_nose_swings_into_a_post():
    drive = Drive(world([ROOM], circles=[[0, 0.55, 0.03]], robot="cart"), None)
    drive.driver.spin(4.0)
    assert drive.run().driver.failure is Cause.COLLISION_AHEAD
    assert 0.5 < drive.driver.travelled < 1.1 and drive.least_gap > 0.004


def test_a_spin_may_be_more_than_half_a_turn():
    drive = Drive(world([ROOM]), None)
    drive.driver.spin(-4.0)
    assert drive.run().arrived
    assert np.unwrap(np.array(drive.poses)[:, 2])[-1] == pytest.approx(-4.0, abs=0.1)


def test_it_reverses_only_over_floor_that_it_has_seen_or_driven_over():
    drive = Drive(world([ROOM], robot="jackal_rectangle"), None)  # its lidar is blind to the rear
    drive.driver.back_up(0.5, 0.3)
    assert "not seen" in drive.run().driver.reason and not forward_speeds(drive).any()
    drive.driver.drive_on_heading(1.0, 0.5)
    assert drive.run().arrived
    drive.driver.back_up(2.0, 0.5)
    assert drive.run().driver.failure is Cause.COLLISION_AHEAD
    assert drive.poses[-1].x == pytest.approx(0, abs=0.06)


def test_backing_up_stops_at_a_wall():
    drive = Drive(world([ROOM], start=(-2.5, 0, 0)), None)
    drive.driver.back_up(1.0, 0.2)
    assert "obstacle" in drive.run().driver.reason
    assert 0.004 < drive.least_gap < 0.05


def test_a_plans_reverse_legs_are_driven_in_reverse():
    plan = [[0, 0, 0.01], [1, 0, 0], [1, 0, -0.5], [1 - math.cos(0.5), math.sin(0.5), -0.5]]
    drive = Drive(world([ROOM], robot="cart"), plan).run(30)
    assert drive.arrived and drive.believed[:, 0].max() > 0.95
    assert drive.beliefs[-1] == pytest.approx(plan[-1], abs=0.1)


@pytest.mark.parametrize("headings", [[0, 0, 0], [1.5, 0.2, 0]], ids=["left at zero", "anything"])
def test_headings_that_mean_nothing_are_no_reverse(headings):
    (run,) = split_at_cusps(np.column_stack([[[0, 0], [-1, 0], [-2, 0]], headings]).astype(float))
    assert not run.reverse and len(run.points) == 3


def test_a_cart_gets_out_of_a_keepout_that_its_body_lies_across():
    rug = Fences(keepout={"rug": box(-2, -1, 0.2, 1)})
    assert Drive(world([ROOM], robot="cart"), [2, 0.5], fences=rug).run(30).arrived
