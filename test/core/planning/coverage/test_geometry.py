import cmath
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.borders import bucketed
from robolab_ros.core.planning.coverage import CoverageParameters, CoverageRecord
from robolab_ros.core.planning.coverage._boustrophedon import _group_patches
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._line_of_sight import are_clear
from robolab_ros.core.planning.coverage._pass_counts import RADIUS, bare_cells, room_for_cells, stamp
from robolab_ros.core.planning.coverage._plane import as_points, centres, corners_of, turn_between
from robolab_ros.core.planning.coverage._raster import inside, resampled, under
from support.floors import two_rooms

GRID = Grid(np.zeros((30, 40), np.int8), 1.0)
CENTRES = shapely.points(GRID.centres(GRID.free)).reshape(30, 40)
coordinates = st.integers(-80, 360).map(lambda n: n / 8)
points = st.tuples(coordinates, coordinates)


@given(st.lists(points, min_size=2, max_size=4), st.floats(0.3, 9))
def test_the_tool_covers_the_cells_within_its_radius(corners, radius):
    path = np.array(corners)
    distance = shapely.distance(CENTRES, shapely.LineString(path))
    mask = under(GRID, [path], radius)
    assert mask[distance < radius - 1e-6].all() and not mask[distance > radius + 1e-6].any()


@given(st.lists(points, min_size=4, max_size=4))
def test_the_cells_under_a_path_are_listed_once_and_counted(corners):
    path, counts = as_points(np.array(corners)), np.zeros((30, 40), np.int16)
    mask, cells = under(GRID, [np.array(corners)], RADIUS), room_for_cells(counts, RADIUS)
    listed = cells[:, : bare_cells(counts, tuple(path), RADIUS, cells)]
    assert sorted(listed[::-1].T.tolist()) == np.argwhere(mask).tolist() and not counts.any()
    assert stamp(counts, path, 1) == mask.sum() == stamp(counts, path, -1) and not counts.any()


@given(st.floats(-4, 4), st.floats(-math.pi, math.pi))
def test_a_turn_is_at_most_a_twentieth_short(heading, turn):
    estimate = turn_between(cmath.rect(1, heading), cmath.rect(1, heading + turn))
    assert 0.95 * abs(turn) - 1e-9 <= estimate <= abs(turn) + 1e-9


def test_corners_are_where_a_path_turns_or_turns_back():
    assert corners_of(np.array([0, 1, 1, 3, 2, 2 + 1j, 2 + 2j])).tolist() == [0, 3, 2, 2 + 2j]


@given(points, st.floats(-4, 4), st.floats(0.3, 3))
def test_a_resampled_mask_has_the_cell_under_each_centre(corner, yaw, resolution):
    source = Grid(np.random.default_rng(0).integers(0, 2, (30, 40), np.int8), 1.0)
    target = Grid(np.zeros((12, 9), np.int8), resolution, Pose(*corner, yaw))
    places = target.centres(target.free)
    sure = (abs(places - places.round()) > 1e-6).all(axis=1)
    assert (resampled(source.cells == 1, source, target).ravel() == (source.values_at(places) == 1))[
        sure
    ].all()


@given(st.integers(0, 1000))
def test_patches_agree_with_scipy(seed):
    kinds = np.random.default_rng(seed).choice(3, (12, 15), p=[0.2, 0.6, 0.2])
    grouped, stops, _ = _group_patches(centres(kinds > 0), kinds[kinds > 0])
    labelled = [ndimage.label(kinds == kind) for kind in (1, 2)]
    expected = {tuple(centres(labels == i + 1)) for labels, count in labelled for i in range(count)}
    assert {tuple(patch) for patch in np.split(grouped, stops[:-1])} == expected


@given(st.lists(points, min_size=1, max_size=5))
def test_inside_agrees_with_shapely(corners):
    shape = shapely.MultiPoint(corners).convex_hull.buffer(4).difference(shapely.Point(corners[0]).buffer(2))
    sure = shapely.distance(CENTRES, shape.boundary) > 1e-6
    assert (inside(GRID, shape) == shapely.contains(shape, CENTRES))[sure].all()


@given(points, points, st.integers(0, 50))
def test_a_leg_is_clear_only_if_it_meets_no_wall(a, b, seed):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(-5, 40, (25, 2))
    walls = np.vstack(
        [np.hstack([starts, starts + rng.normal(0, 2, (25, 2))]), [-20, -20, -20, 60], [60] * 4]
    )
    walls[-1, 2] = 61
    leg = shapely.LineString([a, b]) if a != b else shapely.Point(a)
    clear = are_clear(bucketed(walls, 2.0), np.array([complex(*a)]), np.array([complex(*b)]))
    assert clear[0] != leg.intersects(shapely.multilinestrings(walls.reshape(-1, 2, 2)))


@pytest.fixture(scope="module")
def floor():
    return Floor(two_rooms(), np.array([0.5, 0.5]), CoverageParameters(), Fences(), Fences())


@given(legs=st.lists(st.tuples(points, points).filter(lambda leg: leg[0] != leg[1]), max_size=4))
def test_clipped_legs_agree_with_shapely(floor, legs):
    legs = np.reshape(legs, (-1, 2, 2)) / 6
    expected = shapely.get_parts(shapely.intersection(shapely.linestrings(legs), floor.work))
    clipped = floor.clip(floor.in_cells(legs.reshape(-1, 2)).reshape(-1, 2))
    parts = shapely.linestrings(floor.in_map(clipped.ravel()).reshape(-1, 2, 2))
    lost = shapely.length(expected).sum() - shapely.length(parts).sum()
    assert lost <= 4 * floor.raster.resolution * len(expected) + 1e-9  # two cells at either end
    assert shapely.contains(floor.work.buffer(2e-4), parts).all()


def test_the_record_sees_a_tool_smaller_than_a_cell_and_moves_to_another_map():
    record = CoverageRecord(Grid(np.zeros((20, 20), np.int8), 0.1), 0.04)
    record.add([[0.3, 0.4], [1.5, 1.3]])
    moved = CoverageRecord(Grid(np.zeros((80, 80), np.int8), 0.05, Pose(0.5, -1.5, 0.6)), 0.04)
    moved.include(record.covered, record.grid)
    for each in (record, moved):
        assert each.covered.sum() * each.grid.resolution**2 == pytest.approx(1.5 * 0.08 + 0.005, rel=0.05)
    with pytest.raises(InputError, match="finite"):
        record.add([[0, np.nan]])
