import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.outline import borders_of_grid, floor_of_grid, passable_cells
from support.planning import free_squares

grids = arrays(np.int8, (7, 9), elements=st.sampled_from([0, 0, 100]), fill=st.nothing()).map(
    lambda c: Grid(c, 0.5)
)


@given(grids)
def test_tracing_gives_exactly_the_free_cells(grid):
    floor = floor_of_grid(grid)
    assert floor.is_valid
    assert floor.symmetric_difference(free_squares(grid)).area == 0


@given(grids)
def test_the_borders_are_closed_and_have_the_free_cells_on_their_left(grid):
    (segments, following), free = borders_of_grid(grid, grid.free), free_squares(grid)
    ax, ay, bx, by = segments.T
    assert np.array_equal(segments[:, 2:], segments[following, :2])
    assert (ax * by - ay * bx).sum() / 2 == free.area
    assert free.is_empty or shapely.multilinestrings(segments.reshape(-1, 2, 2)).equals(free.boundary)


@given(grids, st.floats(0.1, 2.0))
def test_fitted_lines_never_uncover_a_cell(grid, tolerance):
    floor, exact = floor_of_grid(grid, tolerance=tolerance), free_squares(grid)
    assert floor.is_valid
    assert floor.difference(exact).area < 1e-12
    assert exact.buffer(-1.01 * tolerance).difference(floor).area < 1e-12


def test_a_staircase_becomes_a_line():
    grid = Grid(100 * np.tri(40, k=-1, dtype=np.int8), 0.05)
    assert shapely.get_num_coordinates(floor_of_grid(grid)) > 80
    assert shapely.get_num_coordinates(floor_of_grid(grid, tolerance=0.05)) <= 7


@pytest.mark.parametrize(
    ("threshold", "unknown", "expected"), [(0, False, [0, 1, 0, 0]), (30, True, [1, 1, 1, 0])]
)
def test_the_threshold(threshold, unknown, expected):
    grid = Grid(np.array([[-1, 0, 30, 100]], np.int8), 1.0)
    assert passable_cells(grid, threshold, unknown)[0].tolist() == expected
