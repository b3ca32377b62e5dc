"""A robot's place from a floor of nine greys, read by one ground sensor.

The greys repeat every three cells, so each of a cell's eight neighbours has a grey of its own, and a
change of grey tells which way the sensor went. Shade `3 * row + column` lies in the cell (column, row).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kalman_filter import UNKNOWN, Fix
from robolab_ros.core.parameters import Parameters, parameter

Cell = tuple[int, int]  # column, row

_LOOSE = 10.0  # cells; the deviation along a border, of which a crossing says nothing


def _offset(shade: int, following: int) -> Cell:
    return (following - shade + 1) % 3 - 1, (following // 3 - shade // 3 + 1) % 3 - 1


# The course's two tables, [from shade][to shade]: the step in cells, and its direction in radians.
OFFSET_TABLE = tuple(tuple(_offset(shade, following) for following in range(9)) for shade in range(9))
ANGLE_TABLE = tuple(tuple(math.atan2(dy, dx) for dx, dy in offsets) for offsets in OFFSET_TABLE)


@dataclass(frozen=True)
class FloorGridParameters(Parameters):
    """The cells of a painted floor, and their greys."""

    cell_size: float = parameter(0.1, "Side of a cell", "m", 0.005, 100.0)
    origin: tuple[float, ...] = parameter((0.0, 0.0), "Lower left corner of a cell with the first grey", "m")
    greys: tuple[float, ...] = parameter(
        (800.0, 858.0, 644.0, 842.0, 525.0, 767.0, 300.0, 720.0, 822.0),
        "What the sensor reads on each of the nine: along x first, then along y",
    )
    grey_tolerance: float = parameter(10.0, "A reading further from every grey matches none", "", 0.0)
    readings: int = parameter(5, "Equal readings in a row that make a cell certain", "", 1, 1000)
    border_deviation: float = parameter(0.003, "Deviation of where a border is noticed", "m", 0.0, 10.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.origin) != 2:
            raise InputError(f"origin must be [x, y], not {list(self.origin)}")
        if len(self.greys) != 9 or len(set(self.greys)) != 9:
            raise InputError(f"greys must be nine different readings, not {list(self.greys)}")

    def shade(self, reading: float) -> int | None:
        """Which grey that is, from 0 to 8; None if it is none of them, as on a border."""
        nearest = min(range(9), key=lambda shade: abs(self.greys[shade] - reading))
        return nearest if abs(self.greys[nearest] - reading) <= self.grey_tolerance else None

    def centre(self, cell: Cell) -> tuple[float, float]:
        return self.origin[0] + (cell[0] + 0.5) * self.cell_size, self.origin[1] + (
            cell[1] + 0.5
        ) * self.cell_size

    def nearest_cell(self, shade: int, place: Pose) -> Cell:
        """Of all the cells with that shade."""
        column, row = shade % 3, shade // 3
        (x, y), period = self.centre((column, row)), 3 * self.cell_size
        return column + 3 * round((place.x - x) / period), row + 3 * round((place.y - y) / period)


class Glance(NamedTuple):
    """One reading's circumstances."""

    stamp: float  # s
    base: Pose  # where the robot believed itself to be
    sensor: Pose  # and its sensor


class Crossing(NamedTuple):
    shade: int  # of the new cell
    step: Cell
    before: Glance  # the last reading of the old cell
    after: Glance  # the first of the new


class CellCounter:
    """The course's estimate: count the cells that the sensor crosses. Only the start is taken on trust."""

    def __init__(self, parameters: FloorGridParameters) -> None:
        self.parameters = parameters
        self.cell: Cell | None = None
        self._heading = 0.0
        self._shade = 0
        self._inside: Glance | None = None  # the last reading that was of this cell
        self._run: list[Glance] = []  # equal readings in a row
        self._run_shade: int | None = None

    @property
    def pose(self) -> Pose | None:
        """The centre of the cell, facing the way that it was entered."""
        return None if self.cell is None else Pose(*self.parameters.centre(self.cell), self._heading)

    def read(self, reading: float, glance: Glance) -> Crossing | None:
        """Take the next reading. Once enough in a row are of a new cell, say how it was entered."""
        shade = self.parameters.shade(reading)
        if shade != self._run_shade:
            self._run, self._run_shade = [], shade
        if shade is None:
            return None
        if self._inside and shade == self._shade:
            self._inside = glance
            return None
        self._run.append(glance)
        if len(self._run) < self.parameters.readings:
            return None
        left, before = self._shade, self._inside
        self._shade, self._inside = shade, glance
        if self.cell is None or before is None:
            self.cell, self._heading = self.parameters.nearest_cell(shade, glance.sensor), glance.base.yaw
            return None
        step, self._heading = OFFSET_TABLE[left][shade], ANGLE_TABLE[left][shade]
        self.cell = self.cell[0] + step[0], self.cell[1] + step[1]
        return Crossing(shade, step, before, self._run[0])


def border_fix(crossing: Crossing, grid: FloorGridParameters, doubt: float = 0.0) -> Fix | None:
    """Between the two readings the sensor was on a border, which tells x or y far better than a cell does.

    The border is the nearest one between those two greys, so a miscounted cell does no lasting harm.
    Along a border two greys can blend into a third. So there is no fix that would move the estimate by
    over half a cell, unless its own deviation, the `doubt` (m), is large too.
    """
    before, after = crossing.before, crossing.after
    base, sensor = before.base.interpolate(after.base, 0.5), before.sensor.interpolate(after.sensor, 0.5)
    half, step = grid.cell_size / 2, np.array(crossing.step)
    centre = np.array(grid.centre(grid.nearest_cell(crossing.shade, sensor)))
    within = np.clip(sensor.position, centre - half, centre + half)
    place = np.where(step, centre - step * half, within)
    if np.abs(place - sensor.position).max() > max(half, 3 * doubt):
        return None
    unseen = np.abs(after.sensor.position - before.sensor.position)  # the border lay anywhere in this
    told = (step != 0) | (within != sensor.position)
    variances = np.where(told, grid.border_deviation**2 + unseen**2 / 12, (_LOOSE * grid.cell_size) ** 2)
    x, y = (base.position + place - sensor.position).tolist()
    return Fix((before.stamp + after.stamp) / 2, Pose(x, y), np.diag([*variances, UNKNOWN]))
