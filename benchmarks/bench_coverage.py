"""Planning time of the default coverage method, beside the course's spanning tree at its best."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from _common import Row, cpu_seconds, data_folder, print_table
from robolab_ros.core.grid import FREE, Grid
from robolab_ros.core.planning.coverage import CoverageParameters, plan_coverage
from robolab_ros.formats.maps import load_map

START = (8.49, 17.44)


def tiled(office: Grid, rows: int, columns: int) -> Grid:
    """Copies of a building side by side, joined by straight corridors through the start."""
    cells = np.tile(office.cells, (rows, columns))
    column, row = office.to_grid(START).astype(int)
    for level in range(row, len(cells), len(office.cells)):
        cells[level - 12 : level + 12, column:] = FREE
    cells[row:, column - 12 : column + 12] = FREE
    return Grid(cells, office.resolution)


def rows() -> Iterator[Row]:
    office = load_map(data_folder() / "coverage/office_a_furnitures.yaml")
    methods = [CoverageParameters(robot_radius=0.31, method=method) for method in ("sweeps", "tree_loops")]
    for method in methods:
        plan_coverage(Grid(np.zeros((60, 60), np.int8), 0.05), (1, 1), method)
    for grid, repeats in ((office, 3), (tiled(office, 2, 5), 1)):
        ours, theirs = (
            cpu_seconds(partial(plan_coverage, grid, START, method), repeats, warm=False)
            for method in methods
        )
        size = f"office, {grid.free.sum() * grid.resolution**2:,.0f} m^2 free"
        yield Row(
            "coverage path", size, ours, "the course's spanning tree (Fields2Cover has no wheel)", theirs
        )


if __name__ == "__main__":
    print_table(rows())
