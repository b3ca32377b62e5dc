import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.distance_field import DistanceField
from robolab_ros.core.localization.scan_matching import refine
from support.localizing import ROOMS, draw, sense


@settings(max_examples=40)
@given(st.integers(0, 10_000), st.floats(-3, 3), st.floats(-3, 3))
def test_beams_stop_at_the_first_occupied_cell(seed, map_yaw, heading):
    rng = np.random.default_rng(seed)
    cells = np.where(rng.random((30, 40)) < 0.03, 100, 0).astype(np.int8)
    cells[0, 0], cells[15, 20] = 100, 0
    grid = Grid(cells, 0.1, Pose(5e5, -2, map_yaw))
    x, y = grid.to_map(rng.uniform(0.1, 0.9, 2) + np.array([20, 15]))
    angles = 0.3 * np.arange(21)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    lengths = DistanceField(grid).cast(np.array([x, y, heading]), np.zeros(2), directions, np.full(21, 9.0))
    exact = cast_fan(x, y, heading, 0.3, 21, grid.outline(grid.occupied), 9.0)[0]
    assert np.isclose(lengths, exact + 0.05, atol=0.002).sum() >= 20  # one may clip a corner


@pytest.mark.parametrize("map_yaw", [0.0, 0.3, math.pi / 4])
def test_refinement_is_finer_than_a_cell(map_yaw):
    truth = Pose(5.0, 2.0, 3.1)
    points = sense(ROOMS, truth, np.random.default_rng(0)).beams().points
    pose, agreement = refine(
        DistanceField(draw(ROOMS, yaw=map_yaw)), truth @ Pose(0.15, -0.1, 0.08), points, 0.1
    )
    assert np.abs(truth.to(pose)).max() < 0.025 and agreement > 0.9


def test_refinement_does_not_slide_along_a_slanted_corridor():
    walls, start = np.array([(0.0, 0, 30, 0), (0, 2, 30, 2)]), Pose(15.2, 1.1, 0.05)
    points = sense(walls, Pose(15, 1, 0), np.random.default_rng(0)).beams().points
    pose = refine(DistanceField(draw(walls, yaw=0.4)), start, points, 0.1, slack=(0.04, 0.05)).pose
    assert pose == pytest.approx((15.2, 1, 0), abs=0.02)


def test_a_map_without_walls_is_refused():
    with pytest.raises(InputError, match="no occupied cell"):
        DistanceField(Grid(np.zeros((5, 5), np.int8), 0.1))
