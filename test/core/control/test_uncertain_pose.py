"""What the driver makes of the localizer's corrections and of its covariance."""

import numpy as np
import pytest
import shapely

from robolab_ros.core.control.driver import Driver
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scan import Scan
from robolab_ros.soak.floor_plan import floor_map, with_shapes
from support.driving import box

AHEAD = Scan(np.full(180, 9.0), -0.09, 0.001, 0.1, 10.0)


@pytest.mark.parametrize(("correction", "moved"), [(0.05, 0.05), (1.0, 0.0)])
def test_what_is_out_of_sight_moves_with_the_odometrys_drift_and_not_with_a_jump(correction, moved):
    driver = Driver(DriverParameters())
    driver.place_map(Pose())
    driver.observe(Scan(np.ones(3), np.pi - 0.001, 0.001, 0.1, 10.0), Pose())
    driver.place_map(Pose(0, correction))
    driver.observe(AHEAD, Pose())
    assert driver.obstacles(Pose()) == pytest.approx(np.array([[-1, moved]]), abs=0.002)


@pytest.mark.parametrize("fenced", [True, False])
@pytest.mark.parametrize(
    ("deviation", "x", "margin"), [(0.01, 0, 0.0), (0.1, 0, 0.2), (5, 0, 0.3), (5, 0.72, 0.07)]
)
def test_the_margin_from_what_only_the_map_knows_grows_with_the_deviation_but_not_over_the_robot(
    fenced, deviation, x, margin
):
    driver, forbidden = Driver(DriverParameters(robot_radius=0.17)), np.array(box(1, -1, 2, 1), float)
    if fenced:
        driver.set_fences(Fences(keepout={"stairs": forbidden}))
    else:
        driver.set_map(with_shapes(floor_map(shapely.box(-5, -5, 5, 5)), [shapely.Polygon(forbidden)]))
    driver.place_map(Pose(), deviation)
    driver.observe(AHEAD, Pose(x))
    nearest = np.hypot(*(driver.obstacles(Pose(x)) - (x, 0)).T).min()
    assert 1 - x - nearest == pytest.approx(margin, abs=0.055)


@pytest.mark.parametrize(("guess", "obeyed"), [(Pose(), True), (Pose(0.8), False)])
def test_a_lost_robot_keeps_out_of_mapped_glass_if_the_scan_fits_the_guess(guess, obeyed):
    driver, glass = Driver(DriverParameters()), shapely.box(0.5, -1.5, 1.0, -0.5)
    driver.set_map(with_shapes(floor_map(shapely.box(-2, -2, 2, 2)), [glass]))
    driver.place_map(guess, 3.0, lost=True)
    angles = np.linspace(-0.3, 0.3, 181)
    driver.observe(Scan(2 / np.cos(angles), -0.3, 0.6 / 180, 0.1, 10.0), Pose())
    assert (driver.obstacles(Pose())[:, 0] < 1.9).any() == obeyed
