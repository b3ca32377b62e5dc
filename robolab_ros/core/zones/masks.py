"""Nav2's filter masks: a grid that marks keep-outs, and one that holds speed limits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fence_store import PIECE
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import OCCUPIED, Grid
from robolab_ros.core.odometry.kinematics import DriveLimits, Velocity
from robolab_ros.core.planning.outline import floor_of_grid

_REACTION = 0.3  # s from a lower limit until the wheels begin to follow it
_BRAKING_SHARE = 0.5  # of the base's deceleration, so that a weak base is slow in time too
_AREA_CELL, _MOST_AREA_CELLS = 0.05, 500  # m, and cells across


def keepout_fences(mask: Grid, name: str = "mask") -> Fences:
    """The fully occupied cells as keep-outs. As in Nav2, no lighter cell forbids anything."""
    in_cells = floor_of_grid(Grid(mask.cells, 1.0), mask.cells == OCCUPIED)
    pieces = (piece for area in in_cells.geoms for piece in _without_holes(area))
    corners = (mask.to_map(shapely.get_coordinates(piece.simplify(0))) for piece in pieces)
    return Fences(keepout={f"{name}{PIECE}{number}": each for number, each in enumerate(corners, start=1)})


def graded_cells_warning(mask: Grid) -> str:
    """Empty unless the mask has cells that Nav2 would avoid without forbidding them."""
    graded = np.count_nonzero((mask.cells > 0) & (mask.cells < OCCUPIED))
    return f"{graded} cells of the keep-out mask are grey, and only black ones are avoided" if graded else ""


def _without_holes(area: shapely.Polygon) -> Iterator[shapely.Polygon]:
    """A fence is one ring, so an area is cut through its holes. Its corners are whole numbers."""
    if not area.interiors:
        yield area
        return
    left, bottom, right, top = area.bounds
    cut = sorted(hole.bounds[0] for hole in area.interiors)[len(area.interiors) // 2]
    for side in (shapely.box(left, bottom, cut, top), shapely.box(cut, bottom, right, top)):
        for part in shapely.get_parts(area.intersection(side)):
            if part.area:
                yield from _without_holes(part)


@dataclass(frozen=True, eq=False)
class SpeedMask:
    """A cell's limit is `base + multiplier * value`. Free and unknown cells have none, and 0 is none."""

    mask: Grid
    base: float = 100.0
    multiplier: float = -1.0
    percentage: bool = True  # of the top speed; else the limit is in m/s

    def __post_init__(self) -> None:
        if not math.isfinite(self.base + self.multiplier):
            raise InputError("a speed mask's base and multiplier must be finite")

    @classmethod
    def of_area(cls, corners: Floats, speed: float) -> "SpeedMask":
        """One limit (m/s) on each cell that a polygon (n, 2) touches."""
        low, high = corners.min(axis=0), corners.max(axis=0)
        cell = max(_AREA_CELL, float((high - low).max()) / _MOST_AREA_CELLS)
        grid = Grid(np.zeros(((high - low)[::-1] // cell + 1).astype(int), np.int8), cell, Pose(*low))
        touched = shapely.contains_xy(shapely.Polygon(corners).buffer(cell), *grid.centres(grid.free).T)
        return cls(replace(grid, cells=touched.reshape(grid.cells.shape).astype(np.int8)), 0.0, speed, False)

    def limit(self, pose: Pose, velocity: Velocity, limits: DriveLimits) -> float:
        """The speed (m/s) from which it has slowed down by the time that it enters each cell on its arc."""
        braking = _BRAKING_SHARE * limits.max_acceleration
        speed, step = abs(velocity.forward), self.mask.resolution / 2
        early = speed * _REACTION + step
        distances = np.arange(0.0, early + speed**2 / (2 * braking) + step, step)
        turns = distances * (velocity.turn / speed if speed else 0.0)
        chords = math.copysign(1.0, velocity.forward) * distances * np.sinc(turns / math.tau)
        arc = np.column_stack([chords * np.cos(turns / 2), chords * np.sin(turns / 2)])
        values = self.mask.values_at(pose.apply(arc))
        stated = (self.base + self.multiplier * values) * (limits.max_speed / 100 if self.percentage else 1.0)
        allowed = np.sqrt(stated**2 + 2 * braking * np.maximum(distances - early, 0.0))
        return float(allowed[(values > 0) & (stated > 0)].min(initial=math.inf))
