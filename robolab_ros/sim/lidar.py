"""A planar lidar with noise and dropouts. It takes its beams at one instant, or as it turns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.faults import CoveredLidar, Fault, TiltedLidar, active
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.robot import Lidar, Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.core.world import World
from robolab_ros.sim.scene import Scene

_SLICE = 0.01  # m; the beams over this much travel share an origin
_MOST_SLICES = 32
_COVERED = {"nan": math.nan, "zero": 0.0, "inf": math.inf}


def read_lidar(
    sensor: Sensor, world: World | Scene, base: Pose, rng: np.random.Generator, stamp: float = 0.0
) -> Scan:
    lidar: Lidar = sensor.settings
    first, step = _fan(lidar)
    fan = base @ sensor.pose @ Pose(yaw=first)
    scene = world if isinstance(world, Scene) else Scene(world)
    ranges, _ = scene.cast(sensor, fan, step, lidar.beams, lidar.range_max)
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
        parts.append(scene.cast(sensor, fan, step + turn, high - low, lidar.range_max)[0])
    scan = _noisy_scan(sensor, np.concatenate(parts), rng, start)
    return replace(scan, time_increment=interval, scan_time=1 / sensor.rate)


def with_faults(
    scan: Scan, sensor: Sensor, faults: Sequence[Fault], wall_height: float, rng: np.random.Generator
) -> Scan:
    """The scan of a lidar that is tilted or covered at its stamp."""
    for tilt in active(faults, TiltedLidar, scan.stamp):
        bearings = sensor.pose.yaw + scan.angles
        slopes = math.tan(tilt.roll) * np.sin(bearings) - math.tan(tilt.pitch) * np.cos(bearings)
        to_floor = sensor.height / np.maximum(-slopes, 1e-9)
        to_floor += sensor.settings.noise * rng.standard_normal(len(slopes))
        ranges = np.minimum(scan.ranges, to_floor)
        ranges[(ranges > scan.range_max) | (slopes * np.maximum(ranges, 0) > wall_height - sensor.height)] = (
            math.inf
        )
        scan = replace(scan, ranges=ranges)
    for cover in active(faults, CoveredLidar, scan.stamp):
        covered = np.abs(wrap_angle(sensor.pose.yaw + scan.angles - cover.bearing)) <= cover.width / 2
        scan = replace(scan, ranges=np.where(covered, _COVERED[cover.reading], scan.ranges))
    return scan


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
