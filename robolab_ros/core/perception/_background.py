"""Background subtraction: where a lidar has had returns for some time, something stands.

A cheap lidar loses beams at random, so a wall seems to come and go, and its pieces to shift about.
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel

_CELL = 0.1  # m
_CELLS = 256  # along each axis; the plane wraps round
_LONGEST_GAP = 1.0  # s without a return, after which a cell starts afresh


class Background:
    def __init__(self) -> None:
        self._times = np.full((_CELLS, _CELLS, 2), -np.inf)  # of a cell's first and last return

    def update(
        self, points: Floats, labels: Ints, count: int, sensor: Pose, stamp: float, age: float
    ) -> Floats:
        """Add returns (n, 2). For each of `count` clusters: its share in cells that are `age` s old."""
        return _update(self._times, points, labels, count, np.array(sensor, float), stamp, age)


@kernel
def _update(
    times: Floats, points: Floats, labels: Ints, count: int, sensor: Floats, stamp: float, age: float
) -> Floats:
    old, sizes = np.zeros(count), np.zeros(count)
    cos, sin = math.cos(sensor[2]), math.sin(sensor[2])
    for i in range(len(points)):
        column = math.floor((sensor[0] + cos * points[i, 0] - sin * points[i, 1]) / _CELL) % _CELLS
        row = math.floor((sensor[1] + sin * points[i, 0] + cos * points[i, 1]) / _CELL) % _CELLS
        if abs(stamp - times[row, column, 1]) > _LONGEST_GAP:
            times[row, column, 0] = stamp
        times[row, column, 1] = stamp
        if labels[i] >= 0:
            sizes[labels[i]] += 1
            old[labels[i]] += stamp - times[row, column, 0] >= age
    return old / np.maximum(sizes, 1.0)
