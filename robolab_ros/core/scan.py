"""A planar range scan, and the one conversion from it to points."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.transform import Quaternion, Transform
from robolab_ros.core.jit import kernel
from robolab_ros.core.limits import MAX_BEAMS, check_limit
from robolab_ros.core.timing.deskew import SweepTiming
from robolab_ros.core.timing.reprojection import reproject

_LEAST_TO_DESKEW = 16  # beams


@dataclass(frozen=True, eq=False)
class Beams:
    """A scan in the base frame, seen from above: counter-clockwise, each direction once.

    A beam in none of the three masks tells nothing: it read NaN, or it hit the robot itself.
    """

    origin: Floats  # (2,) the sensor
    directions: Floats  # (n, 2) unit vectors
    ranges: Floats  # (n,) m along the floor: range_max where there was no return, range_min where too close
    hit: Mask
    no_return: Mask  # open space, or a surface that sent nothing back: weak evidence of either
    too_close: Mask  # something is nearer than the sensor can measure
    closed: bool  # the sweep is a full circle, so the last beam is next to the first
    times: Floats | None = None  # (n,) s from the stamp to each beam; None if all were taken at the stamp

    @property
    def ends(self) -> Floats:
        """Where every beam ends (n, 2)."""
        return _ends(self.origin, self.directions, self.ranges)

    @property
    def points(self) -> Floats:
        """The returns (m, 2), in order."""
        return self.ends.compress(self.hit, axis=0)

    def without(self, mask: Mask) -> "Beams":
        """The same scan, in which the masked beams tell nothing."""
        keep = ~mask
        return replace(
            self, hit=self.hit & keep, no_return=self.no_return & keep, too_close=self.too_close & keep
        )


@dataclass(frozen=True, eq=False)
class Scan:
    """What sensor_msgs/LaserScan says, and where the sensor sits on the robot."""

    ranges: Floats
    angle_min: float
    angle_increment: float  # negative for a clockwise sweep
    range_min: float = 0.0
    range_max: float = math.inf
    stamp: float = 0.0  # s
    mount: Transform = field(default_factory=Transform)  # the sensor in the base frame
    time_increment: float = 0.0  # s between beams, as the message states it
    scan_time: float = 0.0  # s between scans, as the message states it
    # The base's poses (k, 3), evenly spaced from the first beam to the last, seen from its pose at the stamp.
    motion: Floats | None = None
    sweep: SweepTiming = field(default_factory=SweepTiming)  # when the beams were really taken, if known

    def __post_init__(self) -> None:
        check_limit(len(self.ranges), MAX_BEAMS, "beams")
        if not (abs(self.angle_min) < 1e3 and abs(self.angle_increment) <= math.tau):
            raise InputError(
                f"a scan cannot start at {self.angle_min} rad and step by {self.angle_increment}"
            )
        if len(self.ranges) > 1 and abs(self.angle_increment) < 1e-7:
            raise InputError("a scan of several beams needs an angle_increment other than 0")
        if not 0 <= self.range_min < self.range_max:
            raise InputError(f"a scan cannot reach from {self.range_min} m to {self.range_max} m")

    @property
    def angles(self) -> Floats:
        """Each beam's angle in the sensor frame. Drivers get `angle_max` wrong, so it plays no part."""
        return self.angle_min + self.angle_increment * np.arange(len(self.ranges))

    @property
    def returned(self) -> Mask:
        """Which readings are distances to something."""
        return self._valid(self.ranges)

    @property
    def is_blank(self) -> bool:
        """Every reading is NaN, or there is none."""
        return np.count_nonzero(np.isnan(self.ranges)) == len(self.ranges)

    def beams(self, body_radius: float = 0.0, body: Callable[[Floats], Mask] | None = None) -> Beams:
        """Sort the readings by REP 117, apply the mount, and deskew them if the `motion` is known.

        Returns from the robot itself are dropped: those within the radius, and those that `body` picks
        from the returns (n, 2) that it is given.
        """
        ranges, closed = self._one_turn()
        directions, flatness, order = _fan(
            self.angle_min, self.angle_increment, len(ranges), self.mount.rotation
        )
        origin = np.array(self.mount.translation[:2], float)
        limits = np.array([*self._valid_range, self.range_min, min(self.range_max, 1e3), body_radius], float)
        ranges, hit, no_return, too_close = _classify(
            np.ascontiguousarray(ranges[order]), flatness, origin, directions, limits
        )
        if body is not None:
            hit[hit] = ~body(_ends(origin, directions, ranges).compress(hit, axis=0))
        if (self.motion is None and not any(self.sweep)) or len(ranges) < _LEAST_TO_DESKEW:
            return Beams(origin, directions.copy(), ranges, hit, no_return, too_close, closed)
        shares = np.arange(len(ranges))[order] / (len(self.ranges) - 1)
        times = self.sweep.offset + self.sweep.duration * (shares - 0.5)
        if self.motion is None:
            return Beams(origin, directions.copy(), ranges, hit, no_return, too_close, closed, times)
        kept, origin, directions, ranges, overlaps = reproject(
            origin, directions, ranges, hit, shares, self.motion
        )
        # Turning against the sweep leaves a wedge that no beam has crossed.
        closed = overlaps or (
            closed and directions[0] @ directions[-1] > math.cos(2.5 * self.angle_increment)
        )
        masks = hit[kept], no_return[kept], too_close[kept]
        return Beams(origin, directions, ranges, *masks, bool(closed), times[kept])

    @property
    def _valid_range(self) -> tuple[float, float]:
        # The limits are float32 on the wire, and a reading that equals one is valid.
        return self.range_min * (1 - 1e-6), min(self.range_max * (1 + 1e-6), 1e6)

    def _valid(self, ranges: Floats) -> Mask:
        low, high = self._valid_range
        return (ranges >= low) & (ranges <= high) & (ranges > 0)

    def _one_turn(self) -> tuple[Floats, bool]:
        """The readings without those that repeat a direction, and whether they close the circle."""
        ranges = np.array(self.ranges, float)
        if len(ranges) < 3:
            return ranges, False
        per_turn = max(round(math.tau / abs(self.angle_increment)), 1)
        if len(repeats := ranges[per_turn : 2 * per_turn]):
            firsts = ranges[: len(repeats)]
            np.copyto(firsts, repeats, where=self._valid(repeats) & ~self._valid(firsts))
        return ranges[:per_turn], len(ranges) >= per_turn - 1


def _ends(origin: Floats, directions: Floats, ranges: Floats) -> Floats:
    """As x + iy, which spares NumPy its slow loops over rows of two."""
    ends = np.ascontiguousarray(directions, float).view(complex)[:, 0] * ranges + complex(*origin.tolist())
    return ends[:, None].view(float)


@kernel
def _classify(
    readings: Floats, flatness: Floats, origin: Floats, directions: Floats, limits: Floats
) -> tuple[Floats, Mask, Mask, Mask]:
    """The ranges along the floor, and the masks of `Beams`."""
    low, high, nearest, farthest, body_radius = limits[0], limits[1], limits[2], limits[3], limits[4]
    ranges, hit = np.empty(len(readings)), np.empty(len(readings), np.bool_)
    no_return, too_close = np.empty_like(hit), np.empty_like(hit)
    for i, reading in enumerate(readings):
        valid, too_close[i] = low <= reading <= high and reading > 0, reading == -math.inf
        no_return[i] = not (valid or too_close[i] or math.isnan(reading))
        ranges[i] = (reading if valid else nearest if too_close[i] else farthest) * flatness[i]
        x, y = origin[0] + directions[i, 0] * ranges[i], origin[1] + directions[i, 1] * ranges[i]
        hit[i] = valid and x * x + y * y >= body_radius * body_radius
    return ranges, hit, no_return, too_close


@lru_cache(maxsize=8)
def _fan(first: float, step: float, count: int, rotation: Quaternion) -> tuple[Floats, Floats, slice]:
    """The beams' directions in the base frame, their flatness, and the order that is counter-clockwise.

    Flatness is the share of a range that lies along the floor: below 1 where the sensor is tilted.
    """
    plane = Transform(rotation=rotation).plane
    mirrored = plane[0, 0] * plane[1, 1] < plane[0, 1] * plane[1, 0]
    order = slice(None, None, -1 if mirrored != (step < 0) else 1)
    angles = first + step * np.arange(count)[order]
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ plane
    flatness = np.maximum(np.hypot(*directions.T), 1e-12)
    return directions / flatness[:, None], flatness, order
