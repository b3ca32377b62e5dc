import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.borders import bucketed
from robolab_ros.core.planning.coverage import CoverageParameters, CoverageRecord
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._line_of_sight import mark_clear
from robolab_ros.core.planning.coverage._pass_counts import fresh_cells, stamp
from robolab_ros.core.planning.coverage._raster import inside, under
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
    counts = np.zeros((30, 40), np.int16)
    assert fresh_cells(counts, path, radius) == stamp(counts, path, radius, 1) == mask.sum()
    assert stamp(counts, path, radius, -1) == mask.sum() and not counts.any()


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
    clear = np.empty(1, bool)
    mark_clear(bucketed(walls, 2.0), np.array([[*a, *b]], float), clear)
    assert clear[0] != leg.intersects(shapely.multilinestrings(walls.reshape(-1, 2, 2)))


@pytest.fixture(scope="module")
def floor():
    return Floor(two_rooms(), np.array([0.5, 0.5]), CoverageParameters(), Fences(), Fences())


@given(legs=st.lists(st.tuples(points, points).filter(lambda leg: leg[0] != leg[1]), max_size=4))
def test_clipped_legs_agree_with_shapely(floor, legs):
    legs = np.reshape(legs, (-1, 2, 2)) / 6
    expected = [
        part.length
        for line in shapely.linestrings(legs)
        for part in shapely.get_parts(line.intersection(floor.work))
        if part.length > floor.tool_radius / 4 or floor.work.contains(line)
    ]
    parts = shapely.linestrings(np.reshape(floor.clip(legs.reshape(-1, 4)), (-1, 2, 2)))
    assert sorted(shapely.length(parts)) == pytest.approx(sorted(expected))
    assert shapely.contains(floor.work.buffer(1e-6), parts).all()


def test_the_record_sees_a_tool_smaller_than_a_cell_and_moves_to_another_map():
    record = CoverageRecord(Grid(np.zeros((20, 20), np.int8), 0.1), 0.04)
    record.add([[0.3, 0.4], [1.5, 1.3]])
    moved = CoverageRecord(Grid(np.zeros((80, 80), np.int8), 0.05, Pose(0.5, -1.5, 0.6)), 0.04)
    moved.include(record.covered, record.grid)
    for each in (record, moved):
        assert each.covered.sum() * each.grid.resolution**2 == pytest.approx(1.5 * 0.08 + 0.005, rel=0.05)
    with pytest.raises(InputError, match="finite"):
        record.add([[0, np.nan]])
