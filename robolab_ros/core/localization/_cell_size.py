"""Maps whose cells are far too fine or too coarse for matching scans."""

import math

import numpy as np

from robolab_ros.core.grid import FREE, OCCUPIED, UNKNOWN, Grid

_LARGE_MAP = 8_000_000  # cells
_COARSE, _FINE = 0.25, 0.07  # m


def with_suitable_cells(grid: Grid, widest: float) -> Grid:
    """The same map in other cells, where that helps. Merged cells get no wider than `widest` (m)."""
    spare = math.sqrt(_LARGE_MAP / grid.cells.size)
    if grid.resolution >= _COARSE:
        # Such a map is drawn, not measured: its walls are the cells' edges, not lines through their middles.
        parts = max(min(math.ceil(grid.resolution / _FINE), int(spare)), 1)
        return Grid(
            grid.cells.repeat(parts, axis=0).repeat(parts, axis=1), grid.resolution / parts, grid.origin
        )
    factor = min(int(widest / grid.resolution + 1e-6), math.ceil(1 / spare))
    return _merged(grid, factor) if factor > 1 else grid


def _merged(grid: Grid, factor: int) -> Grid:
    """Each cell is occupied if any of its parts is, or else free if any is."""
    rows, columns = (math.ceil(size / factor) for size in grid.cells.shape)
    cells = np.full((rows, columns), UNKNOWN, np.int8)
    for row, column in np.ndindex(factor, factor):
        part = Grid(grid.cells[row::factor, column::factor], grid.resolution)
        merged = cells[: part.cells.shape[0], : part.cells.shape[1]]
        merged[part.free & (merged == UNKNOWN)] = FREE
        merged[part.occupied] = OCCUPIED
    return Grid(cells, factor * grid.resolution, grid.origin)
