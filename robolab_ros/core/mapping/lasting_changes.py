"""Keeps a map up to date with what has changed for good, as seen by a robot that is localized on it."""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, OCCUPIED, Grid
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scan import Beams

_PERIODS = 3  # in a row in which a cell must be seen alike
_SCAN_INTERVAL = 1.0  # s
_NEAR = 2  # cells; a return so near a wall is that wall


@dataclass(frozen=True)
class ChangeParameters(Parameters):
    lasting_time: float = parameter(
        900.0, "A change to the building counts once it has lasted so long; 0 looks for none", "s", 0.0, 1e7
    )


class LastingChanges:
    """Each third of `lasting_time` is mapped by itself. A cell changes once three such maps agree.

    A wall is only taken away if the lidar has seen it for as long. So what a user has painted stays, such as
    a stairwell or glass, and so does the map's frame.
    """

    def __init__(self, grid: Grid, parameters: ChangeParameters) -> None:
        self.grid, self._period = grid, parameters.lasting_time / _PERIODS
        self.changed_cells = 0  # between `grid` and `updated()`
        self._streaks = np.zeros(grid.cells.shape, np.int8)  # periods in a row seen occupied; negative: free
        self._seen_solid = np.zeros(grid.cells.shape, bool)
        self._window: tuple[slice, slice] = np.s_[:0, :0]  # the cells that have been seen, with a border
        self._present: OccupancyMap | None = None
        self._began = self._last_scan = -math.inf

    def is_due(self, time: float) -> bool:
        return self._period > 0 and abs(time - self._last_scan) >= _SCAN_INTERVAL

    def add(self, beams: Beams, pose: Pose, time: float) -> None:
        """A scan at a pose that is right to about a cell."""
        if self._present and not 0 <= time - self._began < self._period:
            self._end_period(self._present)
            self._present = None
        if not self._present:
            self._present, self._began = OccupancyMap(MapParameters(self.grid.resolution)), time
        self._present.add_scan(beams, self.grid.origin.to(pose))
        self._last_scan = time

    def updated(self) -> Grid:
        """The map with the changes, in the same frame and cells."""
        cells, (added, removed) = self.grid.cells.copy(), self._changes()
        cells[self._window][added], cells[self._window][removed] = OCCUPIED, FREE
        return Grid(cells, self.grid.resolution, self.grid.origin)

    def _end_period(self, present: OccupancyMap) -> None:
        if not (seen := present.grid()):
            return
        corner = np.rint([seen.origin.y / seen.resolution, seen.origin.x / seen.resolution]).astype(int)
        for mask, sign in ((seen.occupied, 1), (seen.free, -1)):
            cells = np.argwhere(mask) + corner
            at = tuple(cells[((cells >= 0) & (cells < self._streaks.shape)).all(axis=1)].T)
            self._streaks[at] = sign * np.clip(sign * self._streaks[at] + 1, 1, _PERIODS)
            self._seen_solid[at] |= self._streaks[at] == _PERIODS
        rows, columns = (np.flatnonzero(self._streaks.any(axis=axis)) for axis in (1, 0))
        if len(rows):
            top, left = max(rows[0] - _NEAR, 0), max(columns[0] - _NEAR, 0)
            self._window = np.s_[top : rows[-1] + _NEAR + 1, left : columns[-1] + _NEAR + 1]
        self.changed_cells = sum(int(mask.sum()) for mask in self._changes())

    def _changes(self) -> tuple[Mask, Mask]:
        """Within the window: the cells that have become occupied, and free."""
        from scipy import ndimage  # slow to import

        old, streaks = Grid(self.grid.cells[self._window], self.grid.resolution), self._streaks[self._window]
        if not streaks.size:
            return old.free, old.free

        def near(mask: Mask) -> Mask:
            return ndimage.maximum_filter(mask, size=2 * _NEAR + 1)

        empty = (streaks == -_PERIODS) & ~near(streaks > 0)
        gone = old.occupied & empty & near(self._seen_solid[self._window])
        inside = ndimage.binary_propagation(gone, mask=gone | (empty & ~old.free & ~old.occupied))
        return old.free & (streaks == _PERIODS) & ~near(old.occupied & ~gone), inside
