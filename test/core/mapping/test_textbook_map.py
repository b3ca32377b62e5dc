import math

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap, RangeReading
from robolab_ros.core.mapping.textbook import STEPS, TextbookMap

FINE, SENSOR = MapParameters(resolution=0.01, range_error=0.1), Pose(0.3, -0.2, 2.0)


def drawn(occupancy, distance=1.0):
    occupancy.add_range(RangeReading(distance, 0.4, 0.05, 2.0), SENSOR)
    return occupancy


def test_a_point_is_one_cell_and_an_arc_fills_the_beam():
    point, arc = (drawn(TextbookMap(step, FINE)).grid() for step in STEPS[:2])
    assert point.centres(point.occupied) == pytest.approx(SENSOR.apply([(1, 0)]), abs=0.005)
    assert arc.occupied.sum() * 0.01**2 == pytest.approx(0.4 * 1.0 * 0.2, rel=0.1)


def test_the_gaussian_has_the_courses_table_without_speckle():
    cells = drawn(TextbookMap("gaussian", FINE)).log_odds().cells
    assert set(np.round(100 * np.unique(cells).astype(float), 2)) <= {0, 0.05, 0.29, 0.73, 1.85, 4.64, 11.65}
    assert cells.max() == pytest.approx(0.1165, abs=1e-4)


def test_fusion_agrees_with_the_fast_model():
    taught, fast = drawn(TextbookMap("fusion", FINE)).grid(), drawn(OccupancyMap(FINE)).grid()
    assert (fast.values_at(taught.centres(taught.occupied)) == 100).all()
    fused = TextbookMap("fusion", FINE)
    taught = [drawn(fused).grid() for _ in range(5)][-1]  # the free wedge is weak evidence
    assert (taught.values_at(fast.centres(fast.free)) == 0).mean() > 0.9  # all but the outer sigma


def test_two_echoes_from_a_wall_outlast_five_readings_that_glance_off_it():
    fused = drawn(drawn(TextbookMap("fusion", FINE)))
    for _ in range(5):
        drawn(fused, 1.8)
    assert fused.grid().values_at(SENSOR.apply([(1.0, 0.0), (0.5, 0.0)])).tolist() == [100, 0]


@pytest.mark.parametrize("distance", [math.inf, math.nan, 0.01])
def test_without_an_echo_nothing_is_drawn(distance):
    assert drawn(TextbookMap("fusion", FINE), distance).grid() is None
