"""Obstacles that the map lacks, remembered for a while."""

from dataclasses import replace

import numpy as np

from robolab_ros.core.arrays import Floats, Region
from robolab_ros.core.grid import OCCUPIED, Grid

_MOST_REPORTS = 200


class Blockages:
    """The obstacles that the driver has reported, which the planner avoids for a while."""

    def __init__(self) -> None:
        self._reports: list[tuple[float, Floats]] = []  # time, and points (n, 2) in the map's frame

    def __bool__(self) -> bool:
        return bool(self._reports)

    @property
    def places(self) -> Floats:
        """The middle (n, 2) of each report."""
        return np.reshape([points.mean(axis=0) for _, points in self._reports], (-1, 2))

    def add(self, points: Floats, now: float) -> None:
        self._reports = [*self._reports[1 - _MOST_REPORTS :], (now, points)]

    def clear(self, region: Region | None = None) -> None:
        """Everywhere, by default."""
        left = [(time, points[~region(points)]) for time, points in self._reports] if region else []
        self._reports = [(time, points) for time, points in left if len(points)]

    def drawn_on(self, grid: Grid, since: float) -> Grid:
        """The map with the cells under all points reported since then occupied."""
        self._reports = [report for report in self._reports if report[0] >= since]
        if not self._reports:
            return grid
        places = np.floor(grid.to_grid(np.vstack([points for _, points in self._reports]))).astype(int)
        column, row = places[((places >= 0) & (places < grid.cells.shape[::-1])).all(axis=1)].T
        cells = grid.cells.copy()
        cells[row, column] = OCCUPIED
        return replace(grid, cells=cells)
