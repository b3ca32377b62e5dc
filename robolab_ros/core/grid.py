"""The occupancy grid, as nav_msgs/OccupancyGrid holds it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import MAX_CELLS, MAX_COORDINATE, check_limit

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
FREE_THRESHOLD, OCCUPIED_THRESHOLD = 25, 65  # % in a map of probabilities, as Nav2's map_saver has them


@dataclass(frozen=True, eq=False)
class Grid:
    """An occupancy grid: square cells, and where they lie in the map frame."""

    cells: NDArray[np.int8]  # [row, column], row 0 at the bottom; 0 to 100, or UNKNOWN
    resolution: float  # m, the side of a cell
    origin: Pose = Pose()  # the outer corner of cell [0, 0], in the map frame

    def __post_init__(self) -> None:
        if self.cells.ndim != 2 or not self.cells.size:
            raise InputError("the map has no cells")
        check_limit(self.cells.size, MAX_CELLS, "map cells")
        if not (math.isfinite(self.resolution) and 1e-4 <= self.resolution <= 1e3):
            raise InputError(f"the map's resolution must be 0.0001 to 1000 m, not {self.resolution}")
        if not all(abs(value) <= MAX_COORDINATE for value in self.origin):
            raise InputError(f"the map's origin must be finite and {WITHIN_LIMIT}, not {tuple(self.origin)}")

    @property
    def free(self) -> Mask:
        return (self.cells >= FREE) & (self.cells <= FREE_THRESHOLD)

    @property
    def occupied(self) -> Mask:
        return self.cells >= OCCUPIED_THRESHOLD

    @property
    def unknown(self) -> Mask:
        """Never seen, or between the thresholds."""
        return ~(self.free | self.occupied)

    def trinary(self) -> "Grid":
        """The same map with only FREE, OCCUPIED and UNKNOWN."""
        cells = np.full(self.cells.shape, UNKNOWN, np.int8)
        cells[self.free], cells[self.occupied] = FREE, OCCUPIED
        return Grid(cells, self.resolution, self.origin)

    def to_grid(self, points: ArrayLike) -> Floats:
        """Map points (..., 2) as fractional (column, row): cell [0, 0] spans 0 to 1 in both."""
        shifted = np.asarray(points, float) - self.origin.position
        return Pose(yaw=-self.origin.yaw).apply(shifted) / self.resolution

    def to_map(self, places: ArrayLike) -> Floats:
        """The inverse of `to_grid`."""
        return self.origin.apply(np.asarray(places, float) * self.resolution)

    def centres(self, mask: Mask) -> Floats:
        """The centres (n, 2) of the masked cells, in the map frame."""
        return self.to_map(np.argwhere(mask)[:, ::-1] + 0.5)

    def values_at(self, points: ArrayLike) -> Ints:
        """The cells under map points (..., 2); UNKNOWN outside the map."""
        column, row = np.moveaxis(np.floor(self.to_grid(points)).astype(int), -1, 0)
        rows, columns = self.cells.shape
        inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        return np.where(inside, self.cells[row * inside, column * inside], UNKNOWN)

    def outline(self, mask: Mask) -> Floats:
        """The borders of the masked cells as segments (n, 4) in the map frame, straight runs joined."""
        padded = np.pad(mask, 1)
        flat = _runs(padded[1:, 1:-1] != padded[:-1, 1:-1])
        upright = _runs((padded[1:-1, 1:] != padded[1:-1, :-1]).T)[:, :, ::-1]
        return self.to_map(np.concatenate([flat, upright])).reshape(-1, 4)


def _runs(mask: Mask) -> Ints:
    """Each run of true cells along a row, as its two ends (n, 2, 2) in (column, row)."""
    changes = np.argwhere(np.diff(np.pad(mask, ((0, 0), (1, 1))), axis=1))
    return changes[:, ::-1].reshape(-1, 2, 2)
