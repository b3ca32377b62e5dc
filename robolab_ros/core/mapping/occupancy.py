"""A log-odds occupancy grid that grows as the robot sees more (Moravec and Elfes, 1985)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from robolab_ros.core.limits import MAX_CELLS, MAX_COORDINATE
from robolab_ros.core.mapping._cone_model import draw_cone
from robolab_ros.core.mapping._lidar_model import draw_scan
from robolab_ros.core.mapping._sonar_model import SUPPORT, Echo, Echoes
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scan import Beams

_BORDER = 3  # cells kept round every reading, so that the kernels need no bounds checks
_GROWTH = 0.25  # share of its size that the grid gains beyond need, so that it seldom has to move
_MAX_LEAP = 1200  # cells beyond the grid's edge at which a sensor's pose cannot be right
_LONE_RAY = 0.15  # m, and share of the range, by which a false ray overshoots the wall on both its sides
_DECIDED = 0.05  # log-odds nearer to 0 than this leave a cell unknown
_CLAMPED = 1.25  # times its minimum; a sonar's reading below this may be that minimum with noise
_SONAR_SILENCE = 0.15  # the share of its reach that a silent sonar clears
_SONAR_NOISE = 0.12  # the least sigma of a sonar's reading, as a share of its minimum
_SONAR_HIT, _SONAR_GUESS = 1 / 2, 1 / 6  # of a hit, for each cell of an echo's piece; the same at the minimum


@dataclass(frozen=True)
class MapParameters(Parameters):
    """The size of a map's cells, and how much evidence each reading gives."""

    resolution: float = parameter(0.05, "The side of a cell", "m", 0.001, 10.0, fixed=True)
    max_range: float = parameter(30.0, "Readings are used up to this distance", "m", 0.01, 1000.0)
    hit_log_odds: float = parameter(0.9, "Evidence for a wall where a beam ends", "", 0.1, 10.0)
    miss_log_odds: float = parameter(0.3, "Evidence against a wall where a beam passes", "", 0.1, 10.0)
    max_log_odds: float = parameter(12.0, "The most evidence a cell keeps; less forgets sooner", "", 1.0, 1e3)
    range_error: float = parameter(
        0.05, "A Range sensor's error (3 sigma), as a share of its reading", "", 0, 1
    )


@dataclass(frozen=True)
class RangeReading:
    """What sensor_msgs/Range says: the distance to the nearest thing anywhere in a cone."""

    distance: float
    field_of_view: float  # rad, the cone's full width
    min_range: float
    max_range: float
    sonar: bool = False  # it misses slanting walls, and reads its minimum for anything nearer

    def __post_init__(self) -> None:
        if not 0 <= self.field_of_view <= math.pi:
            raise InputError(f"a range sensor's field_of_view must be 0 to pi, not {self.field_of_view}")
        if not 0 <= self.min_range <= self.max_range:
            raise InputError(f"a range sensor cannot reach from {self.min_range} m to {self.max_range} m")

    @property
    def too_close(self) -> bool:
        """A sonar's minimum: something is there, at most this far."""
        return self.sonar and self.distance < _CLAMPED * self.min_range


class LogOdds(NamedTuple):
    """A map's evidence, cut to what is known."""

    cells: Floats  # [row, column]
    corner: tuple[int, int]  # the column and row, in the map frame, of cell [0, 0]
    resolution: float  # m


class OccupancyMap:
    """Evidence for and against a wall in each cell. Cell borders lie on multiples of the resolution."""

    def __init__(self, parameters: MapParameters | None = None, start: LogOdds | None = None) -> None:
        self.parameters = parameters or MapParameters()
        self._log_odds = np.zeros((0, 0), np.float32)
        self._scratch = np.zeros((0, 0), np.uint8)  # all 0 between scans
        self._corner = np.zeros(2, np.int64)  # the column and row, in the map frame, of cell [0, 0]
        self._echoes: Echoes | None = None
        if start:
            if start.resolution != self.parameters.resolution:
                raise InputError(
                    f"its resolution is {start.resolution:g} m, not {self.parameters.resolution:g} m"
                )
            self._log_odds = np.pad(start.cells.astype(np.float32), _BORDER)
            self._scratch = np.zeros(self._log_odds.shape, np.uint8)
            self._corner = np.array(start.corner, np.int64) - _BORDER

    def add_scan(self, beams: Beams, pose: Pose, weight: float = 1.0) -> None:
        """Draw a scan taken with the base at `pose`, as `weight` scans. One without returns draws nothing."""
        _check_pose(pose)
        if not beams.hit.any():
            return
        p = self.parameters
        returned = beams.hit & ~_lone_rays(beams)
        ranges = np.where(returned, np.minimum(beams.ranges, p.max_range), 0.0)
        directions = Pose(yaw=pose.yaw).apply(beams.directions)
        sensor = self._make_room(pose.apply(beams.origin), ranges.max())
        hit = returned & (beams.ranges <= p.max_range)
        evidence = weight * p.hit_log_odds, weight * p.miss_log_odds, p.max_log_odds
        fan = directions, ranges / p.resolution, hit, beams.no_return, beams.closed
        draw_scan(self._log_odds, self._scratch, sensor, *fan, *evidence)

    def add_range(self, reading: RangeReading, sensor: Pose) -> None:
        """Draw a sonar or infrared reading, taken along the x axis of `sensor`.

        One at or past the sensor's maximum is no echo. NaN, and readings under its minimum, tell nothing.
        """
        p = self.parameters
        _check_pose(sensor)
        if not (reading.distance >= reading.min_range and reading.distance > 0):
            return
        reach = min(reading.max_range, p.max_range)
        echo, distance = reading.distance < reach * (1 - 1e-6), min(reading.distance, reach)
        if reading.sonar:
            self._add_sonar(reading, sensor, distance, echo)
        else:
            apex = self._make_room(sensor.position, distance * (1 + p.range_error))
            self._draw_cone(reading, sensor, apex, distance / p.resolution, echo, p.hit_log_odds)

    def _add_sonar(self, reading: RangeReading, sensor: Pose, distance: float, echo: bool) -> None:
        p = self.parameters
        sigma = max(distance * p.range_error / 3, _SONAR_NOISE * reading.min_range, p.resolution / 3)
        nearest, farthest, weight = max(distance - 2.5 * sigma, 0.0), distance + 2.5 * sigma, _SONAR_HIT
        apex = self._make_room(sensor.position, farthest + SUPPORT * p.resolution)
        under_sensor = int(apex[1]), int(apex[0])  # no wall is where the robot has been
        self._log_odds[under_sensor] = max(self._log_odds[under_sensor] - p.hit_log_odds, -p.max_log_odds)
        if not echo:
            self._draw_cone(reading, sensor, apex, _SONAR_SILENCE * distance / p.resolution, echo, 0.0)
            return
        if reading.too_close:  # it may be anywhere nearer; if nothing tells where, about halfway
            nearest, farthest, sigma, weight = 0.0, distance, reading.min_range / 2, _SONAR_GUESS
        else:
            self._draw_cone(reading, sensor, apex, nearest / p.resolution + 1, echo, 0.0)
        x, y, nearest, farthest, sigma = np.array([*sensor[:2], nearest, farthest, sigma]) / p.resolution
        heard = Echo(
            x, y, sensor.yaw, reading.field_of_view, nearest, farthest, sigma, weight * p.hit_log_odds
        )
        self._echoes = self._echoes or Echoes()
        self._echoes.add(heard, self._log_odds, self._corner, p.hit_log_odds, p.max_log_odds)

    def _draw_cone(
        self, reading: RangeReading, sensor: Pose, apex: Floats, cells: float, echo: bool, hit: float
    ) -> None:
        p = self.parameters
        cone = (float(apex[0]), float(apex[1])), float(sensor.yaw), float(reading.field_of_view), float(cells)
        evidence = bool(echo), hit, p.miss_log_odds, p.max_log_odds
        draw_cone(self._log_odds, *cone, p.range_error, *evidence, bool(reading.sonar))

    def grid(self) -> Grid | None:
        """The map so far as FREE, OCCUPIED and UNKNOWN, cut to what is known; None while nothing is."""
        if not (evidence := self.log_odds()):
            return None
        log_odds, (column, row), resolution = evidence
        cells = np.where(log_odds > 0, np.int8(OCCUPIED), np.int8(FREE))
        cells[np.abs(log_odds) < _DECIDED] = UNKNOWN
        return Grid(cells, resolution, Pose(column * resolution, row * resolution))

    def log_odds(self) -> LogOdds | None:
        """A copy of the evidence; None while nothing is known."""
        known = np.abs(self._log_odds) >= _DECIDED
        rows, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
        if not len(rows):
            return None
        cells = self._log_odds[rows[0] - 1 : rows[-1] + 2, columns[0] - 1 : columns[-1] + 2].copy()
        column, row = (self._corner + np.array([columns[0], rows[0]]) - 1).tolist()
        return LogOdds(cells, (column, row), self.parameters.resolution)

    def _make_room(self, sensor: Floats, reach: float) -> Floats:
        """Grow to hold all within reach of the sensor, and give its place as (column, row)."""
        place, span = sensor / self.parameters.resolution, reach / self.parameters.resolution + _BORDER + 1
        low, high = (place - span).astype(np.int64) - 1, (place + span).astype(np.int64) + 1
        if not self._log_odds.size:
            self._corner = low
        if (low < self._corner).any() or (high > self._corner + self._log_odds.shape[::-1]).any():
            leap = max(*(self._corner - place), *(place - self._corner - self._log_odds.shape[::-1]))
            if leap > _MAX_LEAP:
                raise InputError(
                    f"the map would span a gap of {leap * self.parameters.resolution:,.0f} m to this pose: "
                    "check the poses, or choose a coarser resolution"
                )
            self._grow(np.maximum(self._corner - low, 0), np.maximum(high - self._corner, 0))
        return place - self._corner

    def _grow(self, before: Floats, end: Floats) -> None:
        size = np.array(self._log_odds.shape[::-1])
        extra = np.array([before, np.maximum(end - size, 0)])  # [before, after] by [columns, rows]
        needed = (size + extra.sum(axis=0)).astype(float)
        if needed.prod() > MAX_CELLS:
            width, height = needed * self.parameters.resolution
            raise InputError(
                f"the map would span {width:,.0f} m by {height:,.0f} m, which is over {MAX_CELLS:,} cells: "
                "check the poses, or choose a coarser resolution"
            )
        roomy = extra + (extra > 0) * (_GROWTH * size).astype(np.int64)
        extra = roomy if (size + roomy.sum(axis=0)).prod() <= MAX_CELLS else extra
        self._log_odds = np.pad(self._log_odds, extra.T[::-1])
        self._scratch = np.zeros(self._log_odds.shape, np.uint8)
        self._corner = self._corner - extra[0]


def _lone_rays(beams: Beams) -> Mask:
    """Returns from far behind a surface that the beams on both sides hit. Some lidars give such rays."""
    ranges = np.where(beams.hit, beams.ranges, math.nan)
    ends = ranges[[-1, 0]] if beams.closed else (math.nan, math.nan)
    around = np.concatenate([ends[:1], ranges, ends[1:]])
    far = np.maximum(around[:-2], around[2:])
    slack = _LONE_RAY * (1 + far)
    return (ranges > far + slack) & (np.abs(around[:-2] - around[2:]) < slack)


def _check_pose(pose: Pose) -> None:
    if not all(abs(value) <= MAX_COORDINATE for value in pose):
        raise InputError(f"a pose must be finite and {WITHIN_LIMIT}, not {tuple(pose)}")
