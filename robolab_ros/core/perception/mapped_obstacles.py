"""What the map forbids and no sensor shows: a painted stairwell, glass, a black cupboard."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import OCCUPIED_THRESHOLD, Grid
from robolab_ros.core.jit import kernel

_SAME_SURFACE = 0.12  # m between a return and the map's wall, beside the pose's uncertainty
_WRAP = 128  # cells, after which the grid for finding neighbours repeats
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0))
_NONE: Floats = np.empty((0, 2))


class MappedObstacles:
    """Where a sensor sees a wall, it counts, since it knows better where that is. Elsewhere the map does.

    `frame` is the pose of the map's frame in the one of all other arguments and results.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._centre: Pose | None = None
        self._edges, self._outward = _NONE, _NONE  # points between occupied and free cells, and the way out

    def walls(self, frame: Pose, pose: Pose, reach: float) -> Floats:
        """Points (n, 2) on the borders of the occupied cells, up to `reach` (m) or more from the robot."""
        place = frame.to(pose)
        if self._centre is None or place.distance_to(self._centre) > reach / 4:
            self._centre = place
            self._find_edges(place, 1.25 * reach)
        return frame.apply(self._edges)

    def unseen(
        self, frame: Pose, pose: Pose, reach: float, seen: Floats, uncertainty: float
    ) -> tuple[Floats, Floats]:
        """Those with nothing `seen` (m, 2) near them, for a pose that uncertain (m), and their normals.

        There are none for a robot that stands on an occupied cell, or it could not leave.
        """
        if self._grid.values_at(frame.to(pose).position) >= OCCUPIED_THRESHOLD:
            return _NONE, _NONE
        walls = self.walls(frame, pose, reach)
        unseen = far_from(walls, seen, _SAME_SURFACE + uncertainty)
        return walls[unseen], Pose(yaw=frame.yaw).apply(self._outward[unseen])

    def _find_edges(self, place: Pose, reach: float) -> None:
        grid = self._grid
        corners = grid.to_grid(place.position) + np.array([[-1], [1]]) * reach / grid.resolution
        (left, bottom), (right, top) = np.clip(corners, 0, grid.cells.shape[::-1]).astype(int)
        self._edges, self._outward = _NONE, _NONE
        if left < right and bottom < top:
            part = Grid(grid.cells[bottom:top, left:right], grid.resolution)
            occupied, free = part.occupied, np.pad(part.free, 1)
            cells = [
                np.argwhere(occupied & np.roll(free, (-up, -along), (0, 1))[1:-1, 1:-1])
                for along, up in _SIDES
            ]
            outward = np.repeat(np.array(_SIDES, float), [len(found) for found in cells], axis=0)
            self._edges = grid.to_map(np.vstack(cells)[:, ::-1] + (left + 0.5, bottom + 0.5) + outward / 2)
            self._outward = Pose(yaw=grid.origin.yaw).apply(outward)


@kernel
def far_from(points: Floats, others: Floats, distance: float) -> Mask:
    """Which points have none of the others within the distance. Those are sorted into cells of that size."""
    first, following = np.full((_WRAP, _WRAP), -1, np.int32), np.empty(len(others), np.int32)
    for j in range(len(others)):
        cell = math.floor(others[j, 0] / distance) % _WRAP, math.floor(others[j, 1] / distance) % _WRAP
        following[j], first[cell] = first[cell], j
    far = np.ones(len(points), np.bool_)
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        column, row = math.floor(x / distance), math.floor(y / distance)
        for near in range(9):  # its own cell first
            j = first[(column + (near + 1) % 3 - 1) % _WRAP, (row + (near // 3 + 1) % 3 - 1) % _WRAP]
            while far[i] and j >= 0:
                far[i], j = (others[j, 0] - x) ** 2 + (others[j, 1] - y) ** 2 > distance**2, following[j]
    return far
