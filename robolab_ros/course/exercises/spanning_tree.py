r"""# Spanning-tree coverage

To cover a floor, lay a grid of robot-sized cells over it and keep those that are free. Two cells are
neighbours if they share a side:

$$|x_1 - x_2| + |y_1 - y_2| = 1$$

A **spanning tree** joins all $n$ cells that can be reached by $n - 1$ edges, and has no loop. Grow one from
the start. From a cell, go to each free neighbour that has not been visited yet, and carry on from there.

The **coverage path** walks down each branch of the tree and back up it. It uses every edge twice, so it
ends at the start after visiting this many cells:

$$2\,(n - 1) + 1$$
"""

Cell = tuple[int, int]


def spanning_tree(free: set[Cell], start: Cell) -> list[tuple[Cell, Cell]]:
    """The tree's edges, each as (parent, child). Some free cells may be out of reach."""
    # BEGIN SOLUTION
    edges, visited = [], {start}

    def grow_from(cell: Cell) -> None:
        x, y = cell
        for neighbour in (x, y + 1), (x + 1, y), (x, y - 1), (x - 1, y):
            if neighbour in free and neighbour not in visited:
                visited.add(neighbour)
                edges.append((cell, neighbour))
                grow_from(neighbour)

    grow_from(start)
    return edges
    # END SOLUTION


def coverage_path(edges: list[tuple[Cell, Cell]], start: Cell) -> list[Cell]:
    """The cells in the order of the walk, from the start and back to it. Edges are (parent, child)."""
    # BEGIN SOLUTION
    path = [start]
    for parent, child in edges:
        if parent == start:
            path += [*coverage_path(edges, child), start]
    return path
    # END SOLUTION
