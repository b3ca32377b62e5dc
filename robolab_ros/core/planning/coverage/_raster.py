"""Shapes as masks on a grid."""

import numpy as np
import shapely
from scipy.ndimage import affine_transform

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.grid import Grid
from robolab_ros.core.limits import MAX_CELLS, check_limit
from robolab_ros.core.planning.coverage._pass_counts import mark


def blank_grid(rows: int, columns: int, cell: float, origin: Pose) -> Grid:
    """A grid that only says where cells lie, and takes no memory."""
    check_limit(rows * columns, MAX_CELLS, "cells, for so small a tool on so large a floor,")
    return Grid(np.broadcast_to(np.int8(0), (rows, columns)), cell, origin)


def rings(shape: shapely.Geometry) -> list[Floats]:
    """The closed borders (n, 2) of a shape's polygons."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]


def inside(grid: Grid, shape: shapely.Geometry) -> Mask:
    """The cells whose centres are in a shape: those with an odd number of borders to their left."""
    ax, ay, bx, by = grid.to_grid(edges(rings(shape)).reshape(-1, 2)).reshape(-1, 4).T
    height, width = grid.cells.shape
    first, last = np.ceil(np.sort([ay, by], axis=0) - 0.5).clip(0, height).astype(int)
    edge = np.repeat(np.arange(len(first)), last - first)
    row = first[edge] + np.arange(len(edge)) - np.searchsorted(edge, edge)
    x = ax[edge] + (row + 0.5 - ay[edge]) * (bx - ax)[edge] / (by - ay)[edge]
    crossings = np.zeros((height, width + 1), bool)
    np.logical_xor.at(crossings, (row, np.ceil(x - 0.5).clip(0, width).astype(int)), True)
    return np.logical_xor.accumulate(crossings, axis=1)[:, :-1]


def under(grid: Grid, paths: list[Floats], radius: float) -> Mask:
    """The cells whose centres lie within the radius of any of the polylines."""
    mask = np.zeros(grid.cells.shape, bool)
    for path in paths:
        mark(mask, grid, path, radius)
    return mask


def resampled(mask: Mask, source: Grid, target: Grid) -> Mask:
    """A mask on one grid as a mask on another, by the cell under each centre. Outside is false."""
    if (source.cells.shape, source.resolution, source.origin) == (
        target.cells.shape, target.resolution, target.origin,
    ):  # fmt: skip
        return mask
    corner, right, above = source.to_grid(target.to_map([[0.5, 0.5], [1.5, 0.5], [0.5, 1.5]]))[:, ::-1] - 0.5
    matrix = np.column_stack([above - corner, right - corner])
    return affine_transform(mask, matrix, corner, target.cells.shape, order=0, mode="grid-constant")
