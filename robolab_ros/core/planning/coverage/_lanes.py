"""Parallel lanes over a patch of floor, in a given direction, placed where they pay best."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel

_ROWS = 12  # a lane is this many rows of the histogram wide
_STEPS = (12, 11, 10, 8, 6, 4)  # how many rows a lane may lie beyond the one before it


def best_lanes(
    points: Floats, heading: float, tool_radius: float, point_worth: float, lane_cost: float
) -> tuple[float, Floats]:
    """The profit and the swaths (n, 4) of the best lanes over the points (m, 2).

    Profit is in metres of driving: each point covered brings `point_worth`, and each swath costs its
    length and `lane_cost`, for the turn into it.
    """
    bins = np.array([tool_radius, 2 * tool_radius / _ROWS])
    local = Pose(yaw=-heading).apply(points) / bins
    corner = np.array([local[:, 0].min(), local[:, 1].min() - _ROWS])
    profit, runs = _place_lanes(local - corner, point_worth, tool_radius, lane_cost)
    return profit, Pose(yaw=heading).apply((runs.reshape(-1, 2) + corner) * bins).reshape(-1, 4)


@kernel
def _place_lanes(places: Floats, worth: float, column_cost: float, lane_cost: float) -> tuple[float, Floats]:
    """Dynamic programming over the rows: the best profit with the last lane's far edge at each."""
    below = _worth_below(places, worth)
    rows, columns = below.shape
    best, step = np.zeros(rows), np.zeros(rows, np.int64)
    for edge in range(_ROWS, rows):
        best[edge] = best[edge - 1]
        for rise in _STEPS:
            profit = _lane_profit(below[edge], below[edge - rise], column_cost, lane_cost)
            if profit > 0 and best[edge - rise] + profit > best[edge] + 1e-9:
                best[edge], step[edge] = best[edge - rise] + profit, rise

    runs, count, edge = np.empty((rows * (columns + 1) // 8 + 1, 4)), 0, rows - 1
    while edge >= _ROWS:
        if step[edge]:
            lane = edge - _ROWS / 2
            count = _add_runs(
                runs, count, below[edge], below[edge - step[edge]], column_cost, lane_cost, lane
            )
        edge -= max(step[edge], 1)
    return best[-1], runs[:count].copy()


@kernel
def _worth_below(places: Floats, worth: float) -> Floats:
    """For each row and column, the worth of the column's points below that row."""
    right = top = 0.0
    for i in range(len(places)):
        right, top = max(right, places[i, 0]), max(top, places[i, 1])
    below = np.zeros((math.floor(top) + _ROWS + 1, math.floor(right) + 1))
    for i in range(len(places)):
        below[int(places[i, 1]) + 1, int(places[i, 0])] += worth
    for row in range(1, len(below)):
        for column in range(below.shape[1]):
            below[row, column] += below[row - 1, column]
    return below


@kernel
def _lane_profit(upper: Floats, lower: Floats, column_cost: float, lane_cost: float) -> float:
    """The best profit of any set of swaths along one lane."""
    idle, driving = 0.0, -lane_cost
    for column in range(len(upper)):
        driving = max(driving, idle - lane_cost) + upper[column] - lower[column] - column_cost
        idle = max(idle, driving)
    return idle


@kernel
def _add_runs(
    runs: Floats, count: int, upper: Floats, lower: Floats, column_cost: float, lane_cost: float, y: float
) -> int:
    """Append the swaths that earn `_lane_profit`. The tool's round end reaches a column further."""
    idle, driving, begin, last_begin = 0.0, -lane_cost, 0, -1
    for column in range(len(upper)):
        if idle - lane_cost >= driving:
            driving, begin = idle - lane_cost, column
        driving += upper[column] - lower[column] - column_cost
        if driving > idle:
            count += begin != last_begin
            idle, last_begin = driving, begin
            runs[count - 1, 0], runs[count - 1, 2] = begin + 0.4, column + 0.6
            runs[count - 1, 1] = runs[count - 1, 3] = y
    return count
