import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.behaviours.nearby import MemoryParameters, Nearby, ObstacleMemory
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.robots import load_robot

clouds = st.lists(st.tuples(st.floats(-2, 2), st.floats(-2, 2)), max_size=8).map(
    lambda p: np.reshape(p, (-1, 2))
)
angles = st.floats(-math.pi, math.pi)


def clearances(points, distances, bearings):
    ends = np.column_stack([distances * np.cos(bearings), distances * np.sin(bearings)])
    return np.linalg.norm(ends[:, None] - points, axis=2).min(axis=1, initial=math.inf)


@given(clouds, angles)
def test_room_ends_at_the_first_touch(points, bearing):
    points = points[np.hypot(*points.T) > 0.5]
    room = Nearby(points).free_distance(bearing, 0.5)
    on_the_way = clearances(points, np.linspace(0, min(room, 4), 200), bearing)
    assert on_the_way.min() > 0.5 - 1e-6
    assert room == math.inf or on_the_way[-1] == pytest.approx(0.5, abs=1e-6)


@given(clouds, angles, st.sampled_from([1, -1]))
def test_the_first_opening_is_clear_and_nothing_before_it_is(points, start, side):
    opening = Nearby(points).first_opening(start, side, 0.5, 1.1)
    swept = math.tau if opening is None else (side * (opening - start) + 1e-9) % math.tau
    passed = start + side * np.arange(0, swept - 1e-4, 0.01)
    assert (clearances(points, 0.5, passed) < 1.1 + 1e-5).all()
    assert opening is None or clearances(points, 0.5, np.array([opening]))[0] > 1.1 - 1e-5


def test_a_point_is_carried_along_and_then_forgotten():
    right = next(sensor for sensor in load_robot("epuck").sensors if sensor.name == "ps2")
    memory = ObstacleMemory(MemoryParameters(robot_radius=0.037, memory=2.0))
    for reading in (0.02, 0.065, math.inf):  # the last two mean "nothing"
        memory.add_range(0.0, Pose(1, 1, 0), right, reading)
    assert memory.around(1.0, Pose(1.1, 1, math.pi)).points == pytest.approx(
        np.array([[0.1, 0.051]]), abs=1e-4
    )
    assert memory.around(2.1, Pose()).nearest()[0] == math.inf
