"""Shapes as masks on a grid."""

import math

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jit import kernel
from robolab_ros.core.limits import MAX_CELLS, check_limit
from robolab_ros.core.planning.borders import border_segments
from robolab_ros.core.planning.coverage._pass_counts import mark
from robolab_ros.core.planning.coverage._plane import as_points


def blank_grid(rows: int, columns: int, cell: float, origin: Pose) -> Grid:
    """A grid that only says where cells lie, and takes no memory."""
    check_limit(rows * columns, MAX_CELLS, "cells, for so small a tool on so large a floor,")
    return Grid(np.broadcast_to(np.int8(0), (rows, columns)), cell, origin)


def rings(shape: shapely.Geometry) -> list[Floats]:
    """The closed borders (n, 2) of a shape's polygons."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]


def inside(grid: Grid, shape: shapely.Geometry) -> Mask:
    """The cells whose centres are in a shape: those with an odd number of borders to their left."""
    mask = np.zeros(grid.cells.shape, bool)
    _fill(mask, grid.to_grid(border_segments(shape)[0].reshape(-1, 2)).reshape(-1, 4))
    return mask


@kernel
def _fill(mask: Mask, borders: Floats) -> None:
    height, width = mask.shape
    for i in range(len(borders)):
        ax, ay, bx, by = borders[i, 0], borders[i, 1], borders[i, 2], borders[i, 3]
        for row in range(max(math.ceil(min(ay, by) - 0.5), 0), min(math.ceil(max(ay, by) - 0.5), height)):
            column = max(math.ceil(ax + (row + 0.5 - ay) * (bx - ax) / (by - ay) - 0.5), 0)
            if column < width:
                mask[row, column] ^= True
    for row in range(height):
        is_inside = False
        for column in range(width):
            is_inside ^= mask[row, column]
            mask[row, column] = is_inside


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
    corner, right, above = as_points(source.to_grid(target.to_map([[0.5, 0.5], [1.5, 0.5], [0.5, 1.5]])))
    result = np.zeros(target.cells.shape, bool)
    _sample(np.array(mask, bool, order="C"), corner, right - corner, above - corner, result)
    return result


@kernel
def _sample(mask: Mask, corner: complex, per_column: complex, per_row: complex, result: Mask) -> None:
    for row in range(len(result)):
        place = corner + row * per_row
        for column in range(result.shape[1]):
            x, y = place.real + column * per_column.real, place.imag + column * per_column.imag
            if 0 <= x < mask.shape[1] and 0 <= y < mask.shape[0]:
                result[row, column] = mask[np.uint32(y), np.uint32(x)]
