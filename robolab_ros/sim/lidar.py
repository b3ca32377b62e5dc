"""A planar lidar with noise and dropouts. It takes its beams at one instant, or as it turns."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.robot import Lidar, Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.core.world import World
from robolab_ros.sim.rays import cast
from robolab_ros.sim.scene import Scene

_SLICE = 0.01  # m; the beams over this much travel share an origin
_MOST_SLICES = 32


def read_lidar(
    sensor: Sensor, world: World | Scene, base: Pose, rng: np.random.Generator, stamp: float = 0.0
) -> Scan:
    lidar: Lidar = sensor.settings
    first, step = _fan(lidar)
    fan = base @ sensor.pose @ Pose(yaw=first)
    ranges, _ = cast(fan, step, lidar.beams, lidar.range_max, world.segments, world.circles)
    return _noisy_scan(sensor, ranges, rng, stamp)


def beam_interval(sensor: Sensor) -> float:
    """Seconds from one beam to the next, for a mirror that turns once for each scan."""
    return _fan(sensor.settings)[1] / math.tau / sensor.rate


def sweep_lidar(
    sensor: Sensor, scene: Scene, base_at: Callable[[float], Pose], rng: np.random.Generator, end: float
) -> Scan:
    """A scan whose last beam is taken at `end` (s), stamped at its first. It leaves the scene rearranged."""
    lidar: Lidar = sensor.settings
    (first, step), interval = _fan(lidar), beam_interval(sensor)
    start = end - interval * (lidar.beams - 1)
    began, ended = base_at(start), base_at(end)
    travel = (began @ sensor.pose).distance_to(ended @ sensor.pose)
    least = 8 if scene.moving or scene.carrying else 1 if began == ended else 4
    count = min(max(math.ceil(travel / _SLICE), least), _MOST_SLICES, lidar.beams)
    limits, parts = [lidar.beams * index // count for index in range(count + 1)], []
    for low, high in pairwise(limits):
        times = start + interval * low, start + interval * (low + high - 1) / 2, start + interval * high
        before, middle, after = map(base_at, times)
        scene.advance(times[1], middle)
        x, y, _ = middle @ sensor.pose
        fan = Pose(x, y, before.yaw + sensor.pose.yaw + first + low * step)
        turn = wrap_angle(after.yaw - before.yaw) / (high - low)  # of the robot, from beam to beam
        parts.append(cast(fan, step + turn, high - low, lidar.range_max, scene.segments, scene.circles)[0])
    scan = _noisy_scan(sensor, np.concatenate(parts), rng, start)
    return replace(scan, time_increment=interval, scan_time=1 / sensor.rate)


def _fan(lidar: Lidar) -> tuple[float, float]:
    """The first beam's angle, and the angle between two."""
    if lidar.field_of_view > math.tau - 1e-3:
        return -math.pi, math.tau / lidar.beams
    return -lidar.field_of_view / 2, lidar.field_of_view / (lidar.beams - 1)


def _noisy_scan(sensor: Sensor, ranges: Floats, rng: np.random.Generator, stamp: float) -> Scan:
    lidar: Lidar = sensor.settings
    ranges += lidar.noise * rng.standard_normal(lidar.beams)
    ranges[(ranges > lidar.range_max) | (rng.random(lidar.beams) < lidar.dropouts)] = math.inf
    ranges[ranges < lidar.range_min] = -math.inf
    return Scan(ranges, *_fan(lidar), lidar.range_min, lidar.range_max, stamp, sensor.mount)
