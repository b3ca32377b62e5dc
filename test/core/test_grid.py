import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import UNKNOWN, Grid


def test_the_whole_origin_pose_applies():
    grid = Grid(np.array([[0, 100]], np.int8), 0.5, Pose(10, 20, np.pi / 2))
    assert grid.centres(grid.occupied) == pytest.approx(np.array([[9.75, 20.75]]))
    assert grid.values_at([[9.75, 20.75], [9.75, 20.25], [10.25, 20.25]]).tolist() == [100, 0, UNKNOWN]


@given(arrays(bool, st.tuples(st.integers(1, 6), st.integers(1, 6))).filter(np.any))
def test_the_outline_is_the_border_of_the_cells(mask):
    outline = Grid(np.zeros(mask.shape, np.int8), 1.0).outline(mask)
    rows, columns = np.nonzero(mask)
    border = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1)).boundary
    assert shapely.multilinestrings(outline.reshape(-1, 2, 2)).equals(border)


@pytest.mark.parametrize(("resolution", "origin"), [(0.0, Pose()), (np.nan, Pose()), (0.1, Pose(np.inf))])
def test_a_grid_that_lies_nowhere_is_refused(resolution, origin):
    with pytest.raises(InputError):
        Grid(np.zeros((1, 1), np.int8), resolution, origin)


def test_probabilities_are_thresholded():
    grid = Grid(np.int8([[0, 8, 25, 26, 64, 65, 85, 100, -1]]), 0.1)
    assert grid.trinary().cells.tolist() == [[0, 0, 0, -1, -1, 100, 100, 100, -1]]
    assert (grid.free.sum(), grid.occupied.sum(), grid.unknown.sum()) == (3, 3, 3)
