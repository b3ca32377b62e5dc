"""A ring of single range sensors as one scan from the robot's centre."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.limits import MAX_BEAMS
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scan import Scan


@dataclass(frozen=True)
class RingParameters(Parameters):
    """How a ring of range sensors is turned into a scan."""

    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    beams: int = parameter(120, "Beams in the full circle", "", 8, MAX_BEAMS)
    spread: float = parameter(0.3, "How far to each side a reading counts, at least", "rad", 0.0, 1.5)


class Echo(NamedTuple):
    """One sensor's reading, by REP 117: inf for nothing in reach, -inf for too near, NaN for a fault."""

    mount: Pose  # in the base frame
    distance: float
    range_min: float
    range_max: float
    field_of_view: float


def ring_scan(echoes: Sequence[Echo], parameters: RingParameters, stamp: float = 0.0) -> Scan:
    """Each reading fills a sector of beams, the nearest winning. Beams that no sensor covers are NaN.

    The scan reaches only as far as the shortest sensor, so that inf never promises more room than was seen.
    """
    step = math.tau / parameters.beams
    angles = -math.pi + step * np.arange(parameters.beams)
    ranges = np.full(parameters.beams, math.nan)
    outside_body = 1.01 * parameters.robot_radius  # readers of a scan drop what lies within the body
    reach = max(min(_from_centre(echo, echo.range_max)[0] for echo in echoes), 1.01 * outside_body)
    for echo in echoes:
        if math.isnan(echo.distance):
            continue
        along = min(max(echo.distance, echo.range_min), echo.range_max)
        distance, bearing = _from_centre(echo, along)
        distance = max(distance, outside_body)
        half_width = max(parameters.spread, along / distance * echo.field_of_view / 2, step / 2)
        sector = np.abs(wrap_angle(angles - bearing)) <= half_width + 1e-9
        seen = echo.distance < echo.range_max and distance <= reach
        ranges[sector] = np.fmin(ranges[sector], distance if seen else math.inf)
    return Scan(ranges, -math.pi, step, 0.0, reach, stamp)


def _from_centre(echo: Echo, along: float) -> tuple[float, float]:
    """The distance and bearing of a point on the sensor's axis."""
    x, y, _ = echo.mount @ Pose(along)
    return math.hypot(x, y), math.atan2(y, x)
