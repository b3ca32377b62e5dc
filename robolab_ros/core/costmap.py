"""What the planner and the driver keep clear of, drawn as one of Nav2's costmaps. Nothing steers by it."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.grid import OCCUPIED, UNKNOWN, Grid

INSCRIBED = 99  # the body would touch an obstacle at any heading
_MOST_CELLS_ACROSS = 400  # of a local costmap


def global_costmap(grid: Grid, passable: Mask, fences: Fences, least: float, preferred: float) -> Grid:
    """The costs fall from `least` to `preferred`, both in metres from an obstacle."""
    unknown = grid.cells == UNKNOWN
    lethal = ~passable & ~unknown
    if fences:
        lethal |= _cells_under(grid, spaced_points(fences.segments, grid.resolution / 2))
        rest = ~lethal
        lethal[rest] = fences.forbidden(grid.centres(rest))
    costs = _inflated(lethal, grid.resolution, least, preferred)
    costs[unknown & (costs < INSCRIBED)] = UNKNOWN
    return replace(grid, cells=costs)


def local_costmap(
    obstacles: Floats, centre: Pose, reach: float, resolution: float, least: float, preferred: float
) -> Grid:
    """A square that reaches that far round the centre, from obstacle points (n, 2)."""
    resolution = max(resolution, 2 * reach / _MOST_CELLS_ACROSS)
    side = math.ceil(2 * reach / resolution)
    corner = np.floor((centre.position - reach) / resolution) * resolution  # so that cells stay in place
    grid = Grid(np.zeros((side, side), np.int8), resolution, Pose(*corner.tolist()))
    return replace(grid, cells=_inflated(_cells_under(grid, obstacles), resolution, least, preferred))


def raw_costs(costmap: Grid) -> NDArray[np.uint8]:
    """On Nav2's own scale: 0 to 252, then 253 inscribed, 254 lethal and 255 unknown."""
    scale = np.r_[0, np.linspace(1, 252, INSCRIBED - 1).round(), 253, 254, 255]  # UNKNOWN indexes the last
    return scale.astype(np.uint8)[costmap.cells]


def _cells_under(grid: Grid, points: Floats) -> Mask:
    places, mask = np.floor(grid.to_grid(points)).astype(int), np.zeros(grid.cells.shape, bool)
    column, row = places[((places >= 0) & (places < mask.shape[::-1])).all(axis=1)].T
    mask[row, column] = True
    return mask


def _inflated(lethal: Mask, resolution: float, least: float, preferred: float) -> NDArray[np.int8]:
    if not lethal.any():
        return np.zeros(lethal.shape, np.int8)
    distance = distance_transform_edt(~lethal) * resolution
    costs = np.ceil(np.interp(distance, [least, max(preferred, least)], [INSCRIBED - 1, 0])).astype(np.int8)
    costs[distance <= least], costs[lethal] = INSCRIBED, OCCUPIED
    return costs
