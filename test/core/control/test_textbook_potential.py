import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.control.potential_field import LogField
from robolab_ros.core.control.textbook_potential import FLAT
from robolab_ros.core.geometry.segments import spaced_points

WALL, GOAL = np.array([[-1.0, 2.0, 1.0, 2.0]]), np.array([0.3, 3.0])
POTENTIAL = FLAT.plus(GOAL[None], 12.0).plus(spaced_points(WALL, 0.01), -0.1)


@given(x=st.floats(-3, 3), y=st.floats(-3, 1.9))
def test_the_gradient_is_the_slope_and_both_are_the_drivers(x, y):
    here, step = np.array([x, y]), 1e-5 * np.eye(2)
    slope = (POTENTIAL.value(here + step) - POTENTIAL.value(here - step)) / 2e-5
    assert POTENTIAL.gradient(here) == pytest.approx(slope, abs=1e-4)
    drivers = LogField(WALL, GOAL, DriverParameters())
    assert POTENTIAL.gradient(here) == pytest.approx(drivers.gradient(here))
    assert POTENTIAL.value(here) == pytest.approx(drivers.value(here[None])[0])
