"""The cases of the exercise `spanning_tree`."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from robolab_ros.course.case import Case, Wrong, as_tuples

Cell = tuple[int, int]
_START = (0, 0)


def _tree(neighbours: Callable[[Cell], list[Cell]]) -> list[tuple[Cell, Cell]]:
    """Of all that can be reached from the start, breadth first."""
    cells, edges = [_START], []
    for cell in cells:
        for other in neighbours(cell):
            if other not in cells:
                cells.append(other)
                edges.append((cell, other))
    return edges


def _floor(case: Case) -> tuple[set[Cell], list[tuple[Cell, Cell]]]:
    """The free cells, of which the last column is walled off, and a tree over those in reach."""
    open_cells = case.rng.random((11, 7)) > 0.22
    open_cells[:4, 0] = open_cells[0, :4] = open_cells[10] = True
    open_cells[9] = False
    free = set(as_tuples(np.argwhere(open_cells)))
    for corner in np.argwhere(~open_cells):
        case.draw("area", "scene", corner + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2, "obstacles")
    case.draw("points", "given", sorted(free), "free cells")
    return free, _tree(lambda cell: [other for other in sorted(free) if _touch(cell, other)])


def _touch(a: Cell, b: Cell) -> bool:
    return abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1


def spanning_tree(case: Case) -> None:
    free, expected = _floor(case)
    answer = case.numbers(case.call(free, _START), (None, 2, 2), "pairs of cells")
    case.draw("segments", "yours", answer)
    edges = [as_tuples(pair) for pair in answer]
    for a, b in edges:
        if not ({a, b} <= free and _touch(a, b)):
            ends = f"({a[0]:g}, {a[1]:g}) and ({b[0]:g}, {b[1]:g})"
            raise Wrong(f"An edge joins {ends}, which are not free cells that share a side.")
    reached = _tree(lambda cell: [child for parent, child in edges if parent == cell])
    if missed := len(expected) - len(reached):
        raise Wrong(
            f"From the start, parent to child, the tree misses {missed} cells that are in reach.", missed
        )
    if len(edges) != len(expected):
        raise Wrong(f"It has {len(edges)} edges, where a tree of these cells has {len(expected)}.", 0)


def coverage_path(case: Case) -> None:
    _, edges = _floor(case)
    case.draw("segments", "right", edges, "the tree")
    answer = case.numbers(case.call(edges, _START), (None, 2), "a list of cells")
    case.draw("line", "yours", answer)
    path, allowed = as_tuples(answer), {*edges, *((child, parent) for parent, child in edges)}
    for a, b in pairwise(path):
        if (a, b) not in allowed:
            raise Wrong(f"The path goes from ({a[0]:g}, {a[1]:g}) to ({b[0]:g}, {b[1]:g}), which is no edge.")
    if missed := len({child for _, child in edges} - set(path)):
        raise Wrong(f"The path misses {missed} of the tree's cells.", missed)
    if path[0] != _START or Counter(pairwise(path)) != Counter(allowed):
        raise Wrong("The path must begin at the start, and go down and up each edge exactly once.", 0)


PARTS = [spanning_tree, coverage_path]
