"""What one message of any obstacle sensor says. Every kind of sensor is brought to the form of a scan."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.perception.cloud_view import CloudView
from robolab_ros.core.scan import Beams, Scan

_FAN_STEP = 0.05  # rad between the beams that stand for a cone or a bumper
_BEYOND_BUMPER = 0.01  # m


@dataclass(frozen=True, eq=False)
class Observation:
    """What one sensor has seen at one time, in a form that all kinds of sensors share."""

    source: str  # unique for each topic and frame
    kind: str  # scan, cloud, range or bumper
    stamp: float  # s
    pose: Pose  # the base in odom at the stamp
    beams: Beams  # in the base frame, without the robot's own body
    range_min: float  # m; the sensor may miss what is nearer
    range_max: float  # m
    view: CloudView | None = None  # of a cloud, whose beams show only the nearest thing in each direction


class Coverage(NamedTuple):
    """The sector that a sensor watches. The default is everywhere, for a sensor that has never spoken."""

    sensor: Pose = Pose()  # in the base frame, facing the sector's middle
    width: float = math.tau  # rad
    reach: float = math.inf  # m
    reason: str = ""  # why it is not watched now

    @classmethod
    def of_scan(cls, scan: Scan) -> "Coverage":
        return _coverage(scan.mount, scan.angle_min, scan.angle_increment, len(scan.ranges), scan.range_max)

    def contains(self, points: Floats) -> Mask:
        """Which points (..., 2) of the base frame lie in the sector."""
        x, y = points[..., 0] - self.sensor.x, points[..., 1] - self.sensor.y
        aside = np.abs(wrap_angle(np.arctan2(y, x) - self.sensor.yaw))
        return (aside <= self.width / 2) & (np.hypot(x, y) <= self.reach)


@lru_cache(maxsize=64)
def _coverage(mount: Transform, first: float, step: float, count: int, reach: float) -> Coverage:
    span = step * (count - 1)
    middle = mount @ Transform.from_pose(Pose(yaw=first + span / 2))
    return Coverage(middle.pose, abs(span) + 2 * abs(step), reach)


def cone_scan(distance: float, width: float, range_min: float, range_max: float, mount: Transform) -> Scan:
    """A sonar's or infrared sensor's reading as a fan, since the echo may come from anywhere in the cone."""
    if distance >= range_max:
        distance = math.inf
    elif 0 < distance < range_min:
        distance = -math.inf
    count = 2 * max(math.ceil(width / _FAN_STEP / 2), 1) + 1
    step = max(width, 0.01) / (count - 1)
    return Scan(np.full(count, distance), -step * (count - 1) / 2, step, range_min, range_max, mount=mount)


def contact_beams(body: Footprint, bearing: float, width: float) -> Beams:
    """A pressed bumper: returns just outside the body, over that arc (rad) as seen from its centre."""
    angles = bearing + width * np.linspace(-0.5, 0.5, math.ceil(width / _FAN_STEP) + 1)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    ranges = np.full(len(angles), body.circumscribed_radius)
    if not body.is_disc:
        rays = shapely.linestrings(np.stack([0 * directions, 1.1 * ranges[:, None] * directions], axis=1))
        crossings, ray = shapely.get_coordinates(shapely.intersection(rays, body.shape()), return_index=True)
        ranges[:] = 0.0
        np.maximum.at(ranges, ray, np.hypot(*crossings.T))
    none = np.zeros(len(angles), bool)
    return Beams(np.zeros(2), directions, ranges + _BEYOND_BUMPER, ranges > 0, none, none, False)
