import math

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.polygons import PolygonMap
from robolab_ros.core.localization.single_range import RangeLocalizer
from robolab_ros.core.scan import Scan
from support.localizing import ROOMS, draw, roam

FLOOR = PolygonMap.from_polygons(
    [(0, 0), (2, 0), (2, 0.9), (1.4, 1.5), (0, 1.5)],
    [[(0.4, 0.4), (0.7, 0.4), (0.7, 0.6), (0.4, 0.8)], [(1.3, 0.0), (1.5, 0.0), (1.5, 0.5)]],
)
START = Pose(1.0, 1.1, 0.3)


def follow(localizer, rng, distance):
    for pose, odometry in roam(FLOOR.walls, START, rng, distance, radius=0.07):
        reading = cast_fan(*pose, 0.0, 1, FLOOR.walls, 9.0)[0] * rng.normal(1, 0.04)
        estimate = localizer.update(Scan(reading, 0, 0, 0, 4.0), odometry)
    return estimate.distance_to(pose)


@pytest.mark.parametrize("wrong_start", [None, Pose(0.2, 0.2, 2.0)])
def test_one_beam_finds_the_robot(wrong_start):
    rng = np.random.default_rng(0)
    localizer = RangeLocalizer(FLOOR, LocalizerParameters(robot_radius=0.07), rng)
    assert not localizer.localized and FLOOR.contains(localizer.particles).all()
    if wrong_start:
        localizer.set_pose(wrong_start)
    assert follow(localizer, rng, 10) < 0.1
    assert localizer.localized and len(localizer.particles) < 5000


def test_standing_still_teaches_it_nothing_more():
    localizer = RangeLocalizer(FLOOR, LocalizerParameters(robot_radius=0.07), np.random.default_rng(0))
    for reading in [math.nan] + [0.5] * 50:
        localizer.update(Scan(np.array([reading]), 0, 0), Pose())
    assert localizer.updates == 1 and not localizer.localized


def test_a_grid_becomes_polygons():
    floor = PolygonMap.from_grid(draw(ROOMS, yaw=0.3))
    poses = np.array([(5.0, 2.0, math.pi), (5.0, 2.0, -math.pi / 2)])
    assert floor.ranges(poses, np.array([0.1, 0.0]), np.zeros(1)) == pytest.approx([1.9, 1.9], abs=0.07)
    assert floor.contains(np.array([(5.0, 2.0), (-1.0, 2.0)])).tolist() == [True, False]
