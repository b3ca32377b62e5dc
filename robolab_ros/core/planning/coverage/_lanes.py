"""Parallel lanes over a patch of cells, in a given direction, placed where they pay best."""

import cmath

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import fast_kernel, kernel
from robolab_ros.core.planning.coverage._pass_counts import RADIUS
from robolab_ros.core.planning.coverage._plane import Points, bounds

_ROWS = 12  # a lane is this many rows of the histogram wide
_STEPS = (12, 11, 10, 8, 6, 4)  # how many rows a lane may lie beyond the one before it
_ROW, _COLUMN = 2 * RADIUS / _ROWS, RADIUS  # cells; the size of the histogram's bins


@kernel
def best_lanes(cells: Points, heading: float, worth: float, lane_cost: float) -> tuple[float, Points]:
    """The profit of the best lanes over the cells, and the two ends of each of their swaths in turn.

    Profit is in cells of driving: each cell covered brings `worth`, and each swath costs its length and
    `lane_cost`, for the turn into it. Dynamic programming finds the best with the last lane's far edge at
    each row.
    """
    along = cmath.rect(1.0, heading)
    below, corner = _worth_below(cells, along, worth)
    profits, rows = _lane_profits(below, lane_cost), below.shape[1]
    best, step = np.zeros(rows), np.zeros(rows, np.int64)
    for edge in range(_ROWS, rows):
        best[edge] = best[edge - 1]
        for i, rise in enumerate(_STEPS):
            if profits[i, edge] > 0 and best[edge - rise] + profits[i, edge] > best[edge] + 1e-9:
                best[edge], step[edge] = best[edge - rise] + profits[i, edge], rise

    ends, count, edge = np.empty(below.size // 2, np.complex128), 0, rows - 1
    while edge >= _ROWS:
        if step[edge]:
            count = _add_swaths(ends, count, below, edge, step[edge], lane_cost)
        edge -= max(step[edge], 1)
    for i in range(count):
        ends[i] = (ends[i] + corner) * along
    return best[-1], ends[:count]


@fast_kernel
def _worth_below(cells: Points, along: complex, worth: float) -> tuple[Floats, complex]:
    """For each column and row, the worth of the column's cells below that row; and the bins' corner."""
    low, high = bounds(cells, along)
    low -= 1j * _ROWS * _ROW
    below = np.zeros(
        (int((high - low).real / _COLUMN + 1.001), int((high - low).imag / _ROW + 0.001) + _ROWS + 1)
    )
    for cell in cells:
        place = cell * along.conjugate() - low
        below[int(place.real / _COLUMN), int(place.imag / _ROW) + 1] += worth
    for column in range(len(below)):
        total = 0.0
        for row in range(below.shape[1]):
            total += below[column, row]
            below[column, row] = total
    return below, low


@fast_kernel
def _lane_profits(below: Floats, lane_cost: float) -> Floats:
    """For each of `_STEPS` and each far edge, the best profit of any set of swaths along that lane."""
    shape = len(_STEPS), below.shape[1]
    idle, driving = np.zeros(shape), np.full(shape, -lane_cost)
    for column in range(len(below)):
        for i, rise in enumerate(_STEPS):
            for edge in range(np.uint64(_ROWS), np.uint64(shape[1])):  # innermost, so that it vectorises
                gain = below[column, edge] - below[column, edge - np.uint64(rise)] - _COLUMN
                driving[i, edge] = max(driving[i, edge], idle[i, edge] - lane_cost) + gain
                idle[i, edge] = max(idle[i, edge], driving[i, edge])
    return idle


@kernel
def _add_swaths(ends: Points, count: int, below: Floats, edge: int, rise: int, lane_cost: float) -> int:
    """Append the swaths that earn a lane's profit. The tool's round end reaches a column further."""
    idle, driving, begin, last_begin, y = 0.0, -lane_cost, 0, -1, (edge - _ROWS / 2) * _ROW
    for column in range(len(below)):
        if idle - lane_cost >= driving:
            driving, begin = idle - lane_cost, column
        driving += below[column, edge] - below[column, edge - rise] - _COLUMN
        if driving > idle:
            count += 2 * (begin != last_begin)
            idle, last_begin = driving, begin
            ends[count - 2] = complex((begin + 0.4) * _COLUMN, y)
            ends[count - 1] = complex((column + 0.6) * _COLUMN, y)
    return count
