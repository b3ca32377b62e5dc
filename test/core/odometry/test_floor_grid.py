import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.floor_grid import (
    ANGLE_TABLE,
    OFFSET_TABLE,
    CellCounter,
    FloorGridParameters,
    Glance,
    border_fix,
)

GRID = FloorGridParameters(origin=(1.0, -2.0))
RED, BLACK, ORANGE = 0, 4, 8


def grey_at(x, y):
    return GRID.greys[3 * (math.floor((y + 2) / 0.1) % 3) + math.floor((x - 1) / 0.1) % 3]


def feed(counter, greys):
    here = Pose(1.05, -1.95)
    return [counter.read(grey, Glance(index, here, here)) for index, grey in enumerate(greys)]


def crossings(start, length, error):
    """Drive straight with the sensor 3 cm ahead, while the estimate is off by the error."""
    counter, found = CellCounter(GRID), []
    for travelled in np.arange(0, length, 0.001):
        sensor = start @ Pose(travelled + 0.03)
        believed = Pose(*error) @ start @ Pose(travelled)
        found.append(counter.read(grey_at(*sensor[:2]), Glance(travelled, believed, believed @ Pose(0.03))))
    return counter, list(filter(None, found))


def test_rows_of_the_courses_tables():
    assert OFFSET_TABLE[RED] == ((0, 0), (1, 0), (-1, 0), (0, 1), (1, 1), (-1, 1), (0, -1), (1, -1), (-1, -1))
    assert OFFSET_TABLE[BLACK] == (
        (-1, -1),
        (0, -1),
        (1, -1),
        (-1, 0),
        (0, 0),
        (1, 0),
        (-1, 1),
        (0, 1),
        (1, 1),
    )
    assert np.degrees(ANGLE_TABLE[RED][1:]) == pytest.approx([0, 180, 90, 45, 135, -90, -45, -135])
    assert np.degrees(ANGLE_TABLE[ORANGE][:8]) == pytest.approx([45, 135, 90, -45, -135, -90, 0, 180])


@given(st.lists(st.tuples(st.integers(-1, 1), st.integers(-1, 1)), max_size=40))
def test_any_walk_is_counted(steps):
    cells = np.cumsum([(0, 0), *steps], axis=0)
    counter = CellCounter(GRID)
    feed(counter, np.repeat([grey_at(*GRID.centre(cell)) + 4 for cell in cells], 5))
    assert counter.pose[:2] == pytest.approx(GRID.centre(cells[-1]))


def test_a_cell_takes_five_readings_in_a_row():
    counter, (here, east, north) = CellCounter(GRID), (GRID.greys[shade] for shade in (0, 1, 3))
    assert counter.pose is None
    assert not any(feed(counter, [here] * 5 + [east] * 4 + [here] + [east] * 4 + [400] + [east, north] * 9))
    assert counter.cell == (0, 0)
    assert [bool(each) for each in feed(counter, [math.nan] + [north] * 6)] == [False] * 5 + [True, False]
    assert counter.pose == pytest.approx((1.05, -1.85, math.pi / 2))


@given(st.floats(-math.pi, math.pi), st.floats(-0.04, 0.04), st.floats(-0.04, 0.04))
def test_a_border_fix_is_true_across_the_border(yaw, off_x, off_y):
    start = Pose(1.452, -1.647, yaw)
    _, found = crossings(start, 0.4, (off_x, off_y))
    assert len(found) >= 2
    for crossing in found:
        fix, across = border_fix(crossing, GRID), np.flatnonzero(crossing.step)
        truth = start @ Pose(fix.stamp)
        assert fix.pose.position[across] == pytest.approx(truth.position[across], abs=0.003)
        assert (fix.covariance.diagonal()[across] < 0.004**2).all()
        assert fix.told == [0, 1]


def test_a_far_border_is_believed_only_by_an_estimate_in_doubt():
    _, (crossing,) = crossings(Pose(1.02, -1.95), 0.1, (0.08, 0.0))
    assert border_fix(crossing, GRID) is None
    assert border_fix(crossing, GRID, doubt=0.03).pose.x == pytest.approx(1.07, abs=0.001)


def test_greys_must_differ():
    with pytest.raises(InputError, match="nine different"):
        FloorGridParameters(greys=(1.0,) * 9)
