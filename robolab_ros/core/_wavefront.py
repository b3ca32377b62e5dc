"""The cheapest cost from every cell of a grid to the nearest of some cells."""

import heapq
import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel


@kernel
def wavefront(
    costmap: Floats, sinks: Ints, remaining: Floats, until: int, most: float
) -> tuple[Floats, Ints]:
    """Dijkstra's algorithm from the sinks; A* toward the cell `until`, where it stops, if that is not -1.

    `costmap` (float32) is the cost of crossing each cell. Cells are numbered row by row, and each sink
    starts with its `remaining` cost. Returns the costs, and for each cell the next on its way, or -1.
    Cells that cost more than `most` are left at inf.
    """
    (height, size), flat = costmap.shape, costmap.ravel()
    costs, following = np.full(len(flat), np.inf, np.float32), np.full(len(flat), -1, np.int32)
    settled = np.zeros(len(flat), np.bool_)
    front = [(0.0, 0)][:0]
    for i in range(len(sinks)):
        costs[sinks[i]] = remaining[i]
        heapq.heappush(front, (remaining[i] + _least_cost(sinks[i], until, size), sinks[i]))
    while front:
        cell = heapq.heappop(front)[1]
        if cell == until:
            break
        if settled[cell]:
            continue
        settled[cell] = True
        row, column = cell // size, cell % size
        for near_row in range(max(row - 1, 0), min(row + 2, height)):
            for near_column in range(max(column - 1, 0), min(column + 2, size)):
                near = near_row * size + near_column
                length = 1.0 if near_row == row or near_column == column else math.sqrt(2)
                cost = costs[cell] + length * (flat[cell] + flat[near]) / 2
                if not settled[near] and cost < costs[near] and cost <= most:
                    costs[near], following[near] = cost, cell
                    heapq.heappush(front, (cost + _least_cost(near, until, size), near))
    return costs.reshape(height, size), following


@kernel
def _least_cost(cell: int, target: int, size: int) -> float:
    """Over open floor, in steps to the eight neighbours."""
    if target < 0:
        return 0.0
    across, along = abs(cell % size - target % size), abs(cell // size - target // size)
    return 1.001 * (max(across, along) + (math.sqrt(2) - 1) * min(across, along))  # ties go to the nearer
