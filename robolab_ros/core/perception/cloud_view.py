"""What one point cloud shows in space: where obstacles are, and which places its rays have passed."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import kernel

OUT_OF_VIEW, ABOVE_VIEW, NOT_PASSED, PASSED = range(4)
COLUMNS, ROWS = 240, 120  # of the range images: 1.5 degrees each
_SPARSEST = 3  # pixels of those between two rays
_TOO_NEAR = 0.7  # m; a camera may give no depth for what is nearer
_DEPTH_NOISE = 0.03, 0.01  # m, and m for each square metre of range


class CloudView(NamedTuple):
    """In the base frame."""

    sensor: Floats  # (3,)
    marks: Floats  # (n, 3); the points that are obstacles
    nearest: Floats  # (ROWS, COLUMNS) by elevation and bearing: the least range, but for those to the floor
    farthest: Floats  # the greatest range; 0 where there is no ray
    unanswered: Mask  # the pixels within the field of view that have no point

    def sight_of(self, points: Floats) -> Ints:
        """For each of the points (n, 3): PASSED if rays on all sides of it reach beyond it.

        A ray with no answer has met nothing in range, or else something too near to measure.
        """
        rays, sight = points - self.sensor, np.empty(len(points), np.int64)
        near = np.hypot(rays[:, 0], rays[:, 1]) < _TOO_NEAR
        for part, farthest in (
            (near, self.farthest),
            (~near, np.where(self.unanswered, np.inf, self.farthest)),
        ):
            sight[part] = _sight(rays[part], self.nearest, farthest)
        return sight


@kernel
def pixel_of(x: float, y: float, z: float) -> tuple[int, int]:
    """The row and the column of a direction."""
    row = int((math.atan2(z, math.sqrt(x * x + y * y)) / math.pi + 0.5) * ROWS)
    return min(row, ROWS - 1), int((math.atan2(y, x) / math.tau + 0.5) * COLUMNS) % COLUMNS


@kernel
def _sight(points: Floats, nearest: Floats, farthest: Floats) -> Ints:
    sight, highest = np.full(len(points), OUT_OF_VIEW), np.full(COLUMNS, -1)
    for row in range(ROWS):
        for column in range(COLUMNS):
            highest[column] = row if farthest[row, column] else highest[column]
    passed = np.full((ROWS, COLUMNS), -1.0)  # each pixel's `_passed_range`, once it is needed
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        (row, column), square = pixel_of(x, y, z), x * x + y * y + z * z
        if passed[row, column] < 0:
            passed[row, column] = _passed_range(row, column, nearest, farthest)
        if passed[row, column]:
            beyond = math.sqrt(square) + _DEPTH_NOISE[0] + _DEPTH_NOISE[1] * square
            sight[i] = PASSED if passed[row, column] > beyond else NOT_PASSED
        elif 0 <= max(highest[column - 1], highest[column], highest[(column + 1) % COLUMNS]) <= row:
            sight[i] = ABOVE_VIEW
    return sight


@kernel
def _passed_range(row: int, column: int, nearest: Floats, farthest: Floats) -> float:
    """How far the rays round a pixel reach; 0 unless there are some on all four sides."""
    for reach in range(1, _SPARSEST + 1):
        least, most, sides = math.inf, 0.0, 0
        for near_row in range(max(row - reach, 0), min(row + reach + 1, ROWS)):
            for step in range(-reach, reach + 1):
                near_column = (column + step) % COLUMNS
                if farthest[near_row, near_column]:
                    least = min(least, nearest[near_row, near_column])
                    most = max(most, farthest[near_row, near_column])
                    sides |= (near_row < row) + 2 * (near_row > row) + 4 * (step < 0) + 8 * (step > 0)
        if sides == 15:
            return min(least, most)
    return 0.0
