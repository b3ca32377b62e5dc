"""What the map forbids and no sensor shows: a painted stairwell, glass, a black cupboard."""

import math

import numpy as np
from scipy.spatial import KDTree

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import OCCUPIED_THRESHOLD, Grid

_SAME_SURFACE = 0.12  # m between a return and the map's wall, beside the pose's uncertainty
_MARGINS = 0.03, 0.15  # m; the least and the most that are kept for that uncertainty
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

    def unseen(self, frame: Pose, pose: Pose, reach: float, seen: Floats, deviation: float) -> Floats:
        """Those with nothing `seen` (m, 2) near them, moved out by twice the position's deviation (m).

        There are none for a robot that stands on an occupied cell, or it could not leave.
        """
        walls, margin = self.walls(frame, pose, reach), min(max(2 * deviation, _MARGINS[0]), _MARGINS[1])
        if self._grid.values_at(frame.to(pose).position) >= OCCUPIED_THRESHOLD:
            return _NONE
        tree = KDTree(seen, balanced_tree=False, compact_nodes=False)
        unseen = tree.query(walls, distance_upper_bound=_SAME_SURFACE + margin)[0] == math.inf
        return frame.apply(self._edges[unseen] + margin * self._outward[unseen])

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
