"""Planning time of the default coverage method, beside the course's spanning tree at its best."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from _common import Row, data_folder, print_table
from robolab_ros.core.grid import FREE, Grid
from robolab_ros.core.planning.coverage import CoverageParameters, plan_coverage
from robolab_ros.core.precompile import precompile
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


def timed(grid: Grid, parameters: CoverageParameters) -> tuple[float, str]:
    start = time.process_time()
    plan = plan_coverage(grid, START, parameters)
    return time.process_time() - start, f"{plan.share:.1%} in {plan.length:,.0f} m"


def rows() -> Iterator[Row]:
    office = load_map(data_folder() / "coverage/office_a_furnitures.yaml")
    ours, tree = (CoverageParameters(robot_radius=0.31, method=method) for method in ("sweeps", "tree_loops"))
    refined = replace(ours, refinements=3)
    precompile()  # as a node does: the small room below does not call every kernel
    for method in ours, tree:
        plan_coverage(Grid(np.zeros((60, 60), np.int8), 0.05), (1, 1), method)
    for grid, methods in ((office, (ours, refined)), (tiled(office, 2, 5), (ours,))):
        theirs, their_answer = timed(grid, tree)
        for method in methods:
            size = f"office, {grid.free.sum() * grid.resolution**2:,.0f} m^2 free"
            seconds, answer = timed(grid, method)
            name = "coverage path" if method is ours else f"the same with {method.refinements} refinements"
            yield Row(name, size, seconds, "the course's spanning tree", theirs, f"{answer}; {their_answer}")


if __name__ == "__main__":
    print_table(rows())
