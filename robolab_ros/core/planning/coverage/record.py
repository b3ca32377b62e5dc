"""The record of where the tool has been."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Mask
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.grid import Grid
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.planning.coverage._pass_counts import mark
from robolab_ros.core.planning.coverage._raster import blank_grid, resampled

_LEAST_CELLS_PER_RADIUS = 3


class CoverageRecord:
    """Covered cells: those of the map, or finer ones if the tool is too small to be seen on those."""

    def __init__(self, grid: Grid, tool_radius: float) -> None:
        split = math.ceil(_LEAST_CELLS_PER_RADIUS * grid.resolution / tool_radius)
        rows, columns = grid.cells.shape
        self.grid = blank_grid(rows * split, columns * split, grid.resolution / split, grid.origin)
        self.tool_radius = tool_radius
        self.covered: Mask = np.zeros(self.grid.cells.shape, bool)

    def add(self, track: ArrayLike) -> None:
        """Mark the floor under the tool along a track (n, 2), in the map frame."""
        points = np.asarray(track, float).reshape(-1, 2)
        if not (np.abs(points) <= MAX_COORDINATE).all():
            raise InputError(f"a track needs finite coordinates {WITHIN_LIMIT}")
        mark(self.covered, self.grid, points, self.tool_radius)

    def include(self, covered: Mask, grid: Grid) -> None:
        """Take over covered cells of another grid in the same frame, such as an earlier map."""
        self.covered |= resampled(covered, grid, self.grid)

    def share_of(self, floor: Mask) -> float:
        """How much of some of the record's cells is covered, from 0 to 1."""
        return np.count_nonzero(self.covered & floor) / (np.count_nonzero(floor) or 1)
