"""Things on the floor that the map lacks, as the robot has seen them from close by."""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy import ndimage

from robolab_ros.core.arrays import Floats
from robolab_ros.core.grid import OCCUPIED, Grid
from robolab_ros.core.planning.coverage.record import CoverageRecord

_LEAST_SIGHTINGS = 3  # of a cell; someone who walks by gives fewer
_WALL_WIDTH = 2  # cells beside a mapped wall in which a return is that wall's


class UnmappedObstacles:
    def __init__(self, cell: float) -> None:
        self._cell, self._sightings = cell, Counter[tuple[float, ...]]()

    def add(self, points: Floats) -> None:
        """The returns (n, 2) of one scan, in the map frame."""
        self._sightings.update(set(map(tuple, np.floor(points / self._cell).tolist())))

    def clear(self) -> None:
        self._sightings.clear()

    def drawn_on(self, grid: Grid, record: CoverageRecord) -> Grid:
        """Nothing stands where the tool has been."""
        cells = [cell for cell, count in self._sightings.items() if count >= _LEAST_SIGHTINGS]
        points = (np.reshape(cells, (-1, 2)) + 0.5) * self._cell
        open_floor = replace(
            grid, cells=ndimage.binary_erosion(grid.free, iterations=_WALL_WIDTH).view(np.int8)
        )
        covered = replace(record.grid, cells=record.covered.view(np.int8))
        points = points[(open_floor.values_at(points) == 1) & (covered.values_at(points) == 0)]
        columns, rows = np.floor(grid.to_grid(points)).astype(int).T
        values = grid.cells.copy()
        values[rows, columns] = OCCUPIED
        return replace(grid, cells=values)
