"""A map prepared for scans: how far each cell is from a wall, and how that wall runs."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jit import kernel

BACK, VISIBILITY, BLOCK = 5, 6, 7  # columns of `walls`
_BLOCK_DEPTH = 0.5  # m; no wall on a map is filled so deep
_PATCH = 2  # cells to each side from which a wall's direction is fitted
_THICK = 9.0  # the sum of a patch's occupied cells along the normal: 15 at a block, 5 at a wall of two cells


class Placement(NamedTuple):
    """Where the field's cells lie in the map frame."""

    x: float
    y: float
    yaw: float
    cos: float
    sin: float
    cells_per_metre: float


class DistanceField:
    """The grid with a margin round it, so that a return just past an outer wall is still near that wall."""

    def __init__(self, grid: Grid, margin: int = 12) -> None:
        occupied = np.pad(grid.occupied, margin)
        if not occupied.any():
            raise InputError("the map has no occupied cell, so there is nothing to match a scan with")
        self.resolution = grid.resolution
        (x, y), yaw = map(float, grid.to_map([-margin, -margin])), float(grid.origin.yaw)
        self.placement = Placement(x, y, yaw, math.cos(yaw), math.sin(yaw), 1 / grid.resolution)

        self.free = np.pad(grid.free, margin)
        faces, closest = _faces(occupied, self.free)
        self.distances, self.nearest = _distances(faces, closest)  # cells; and rows of `walls`
        del closest  # the largest array here
        self.walls = _fit_walls(faces, self.free, occupied, _BLOCK_DEPTH / grid.resolution)

    def is_free(self, points: Floats) -> Mask:
        """Which points (n, 2) of the map frame lie on free cells."""
        places = Pose(*self.placement[:3]).inverse().apply(points) / self.resolution
        column, row = np.clip(places, 0, np.subtract(self.free.shape[::-1], 1)).astype(int).T
        return self.free[row, column]

    def cast(self, pose: Floats, origin: Floats, directions: Floats, reaches: Floats) -> Floats:
        """How far each beam (n, 2) of a robot at that pose runs to a wall; inf if past its reach."""
        return cast_beams(self.distances, self.placement, pose, origin, directions, reaches)


@kernel
def to_cells(placement: Placement, pose: Floats) -> tuple[float, float, float]:
    """A pose (3,) of the map frame as fractional column, row and heading."""
    dx, dy = pose[0] - placement.x, pose[1] - placement.y
    return (
        (placement.cos * dx + placement.sin * dy) * placement.cells_per_metre,
        (placement.cos * dy - placement.sin * dx) * placement.cells_per_metre,
        pose[2] - placement.yaw,
    )


@kernel
def cast_beams(
    distances: Floats, placement: Placement, pose: Floats, origin: Floats, directions: Floats, reaches: Floats
) -> Floats:
    x, y, yaw = to_cells(placement, pose)
    cos, sin, scale = math.cos(yaw), math.sin(yaw), placement.cells_per_metre
    x, y = x + scale * (cos * origin[0] - sin * origin[1]), y + scale * (sin * origin[0] + cos * origin[1])
    lengths = np.empty(len(reaches))
    for i in range(len(reaches)):
        ux, uy = directions[i, 0], directions[i, 1]
        lengths[i] = (
            march(distances, x, y, cos * ux - sin * uy, sin * ux + cos * uy, reaches[i] * scale) / scale
        )
    return lengths


@kernel
def march(distances: Floats, x: float, y: float, ux: float, uy: float, reach: float) -> float:
    """Leap through open space, and go cell by cell near walls, so that no thin wall is missed."""
    rows, columns = distances.shape
    length = 0.0
    while length < reach:
        px, py = x + length * ux, y + length * uy
        if not (0 <= px < columns and 0 <= py < rows):
            break
        clearance = distances[int(py), int(px)]
        if clearance == 0:
            return length + 0.5  # on average a wall is half a cell in
        if clearance > 2:
            length += clearance - 1.42
        else:
            to_column = (int(px) + 1 - px if ux >= 0 else px - int(px)) / max(abs(ux), 1e-9)
            to_row = (int(py) + 1 - py if uy >= 0 else py - int(py)) / max(abs(uy), 1e-9)
            length += min(to_column, to_row) + 1e-3
    return math.inf


@kernel
def _distances(faces: Mask, closest: Ints) -> tuple[Floats, Ints]:
    """Each cell's distance to the closest face cell, and that cell's number among them."""
    distances, nearest = np.empty(faces.shape, np.float32), np.empty(faces.shape, np.int32)
    count = 0
    for row, column in np.ndindex(faces.shape):
        nearest[row, column] = count
        count += 1 if faces[row, column] else 0
    for row, column in np.ndindex(faces.shape):
        to_row, to_column = closest[0, row, column], closest[1, row, column]
        distances[row, column] = math.sqrt((to_row - row) ** 2 + (to_column - column) ** 2)
        nearest[row, column] = nearest[to_row, to_column]
    return distances, nearest


def _faces(occupied: Mask, free: Mask) -> tuple[Mask, Ints]:
    """The cells where beams end, and the row and column of the nearest of them to each cell.

    Matching with the backs of thick walls too would pull the robot forward.
    """
    from scipy import ndimage  # slow to import, and not needed until there is a map

    fronts = occupied & ndimage.binary_dilation(free)
    outlines = occupied & ~ndimage.binary_erosion(occupied)
    faces = fronts | (outlines & ~ndimage.maximum_filter(fronts, size=5))  # the rest stand in unknown space
    return faces, ndimage.distance_transform_edt(~faces, return_distances=False, return_indices=True)


def _fit_walls(faces: Mask, free: Mask, occupied: Mask, block_depth: float) -> Floats:
    """For each face cell, a line through its neighbours: x, y, its normal, roundness and three more.

    Lines smooth away the staircase of a slanted wall. Roundness is 0 where the wall runs on, and 1 at a
    post or a corner, which holds a return in both directions. Back is the sign of the normal that leads into
    a thick wall, and 0 for a thin one, which may be seen from either side. Visibility starts at 1, and
    is 0 once the lidar has been found to look through the cell. Block is 1 if the map is filled behind it
    for `block_depth` cells.
    """
    rows, columns = np.nonzero(faces)
    facing = np.zeros((*faces.shape, 2), np.int8)  # towards free space; zero if that is on both sides
    facing[rows, columns, 0] = free[rows, columns + 1].astype(np.int8) - free[rows, columns - 1]
    facing[rows, columns, 1] = free[rows + 1, columns].astype(np.int8) - free[rows - 1, columns]
    moments, inward = np.zeros((6, len(rows))), np.zeros((2, len(rows)))
    for dy, dx in np.ndindex(2 * _PATCH + 1, 2 * _PATCH + 1):
        dy, dx = dy - _PATCH, dx - _PATCH
        inward += np.outer([dx, dy], occupied[rows + dy, columns + dx])
        same_side = (facing[rows, columns] * facing[rows + dy, columns + dx]).sum(axis=1) >= 0
        weight = (faces[rows + dy, columns + dx] & same_side) * math.exp(-(dx * dx + dy * dy) / 8)
        moments += np.outer([1, dx, dy, dx * dx, dx * dy, dy * dy], weight)
    x, y, xx, xy, yy = moments[1:] / moments[0]
    xx, xy, yy = xx - x * x, xy - x * y, yy - y * y
    along = np.arctan2(2 * xy, xx - yy) / 2
    elongation = np.hypot(xx - yy, 2 * xy)  # the difference of the two principal variances, in cells^2
    roundness = np.clip(1 - elongation / 0.8, 0, 1)
    normals = -np.sin(along), np.cos(along)
    depth = (inward * normals).sum(axis=0)
    back = np.sign(depth) * (np.abs(depth) > _THICK)
    centres, block = (columns + 0.5 + x, rows + 0.5 + y), back != 0
    for cells in (block_depth / 2, block_depth):
        behind = np.add(centres, np.multiply(normals, back * cells)).astype(int)[::-1]
        block &= occupied.flat[np.ravel_multi_index(behind, occupied.shape, mode="clip")]
    return np.column_stack([*centres, *normals, roundness, back, np.ones(len(rows)), block])
