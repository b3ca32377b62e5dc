"""A planar lidar with noise and dropouts. It takes all its beams at one instant."""

import math

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Lidar, Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.core.world import World
from robolab_ros.sim.rays import cast
from robolab_ros.sim.scene import Scene


def read_lidar(
    sensor: Sensor, world: World | Scene, base: Pose, rng: np.random.Generator, stamp: float = 0.0
) -> Scan:
    lidar: Lidar = sensor.settings
    full_circle = lidar.field_of_view > math.tau - 1e-3
    step = math.tau / lidar.beams if full_circle else lidar.field_of_view / (lidar.beams - 1)
    first = -math.pi if full_circle else -lidar.field_of_view / 2
    fan = base @ sensor.pose @ Pose(yaw=first)
    ranges, _ = cast(fan, step, lidar.beams, lidar.range_max, world.segments, world.circles)
    ranges += lidar.noise * rng.standard_normal(lidar.beams)
    ranges[(ranges > lidar.range_max) | (rng.random(lidar.beams) < lidar.dropouts)] = math.inf
    ranges[ranges < lidar.range_min] = -math.inf
    return Scan(ranges, first, step, lidar.range_min, lidar.range_max, stamp, sensor.mount)
