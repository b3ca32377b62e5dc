"""Tells the returns from the robot's own body from those of things close to it."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.jit import kernel

_NOISE = 0.05  # m by which a return from the body may lie outside its outline
_SECTORS = 180
_LEARNING_RATE = 0.02  # for each scan
_FIRST_SCANS, _NARROW = 5, 10  # scans and sectors


class SelfFilter:
    """One sensor's filter. A return inside the outline is the body's.

    So is one just outside it, but only in a direction in which the sensor usually sees the body. A margin
    all round would also hide a wall that the robot is about to touch.
    """

    def __init__(self) -> None:
        self._blocked = np.zeros(_SECTORS)  # how much more often a sector ends in the body than it is clear
        self._scans = 0

    def own_returns(self, body: Footprint, sensor: Floats, points: Floats) -> Mask:
        """Which of a scan's returns (n, 2) are the robot's. They and the sensor are in the base frame."""
        self._scans += 1
        own, reach = np.zeros(len(points), bool), body.circumscribed_radius + _NOISE
        near = _within(np.array(points, float), float(reach))
        if not len(near):
            self._blocked += _LEARNING_RATE * (-1.0 - self._blocked)
            return own
        gaps = body.distance(points[near])
        near, inside = near[gaps < _NOISE], gaps[gaps < _NOISE] < 0
        x, y = (points[near] - sensor).T
        sectors = (np.arctan2(y, x) * (_SECTORS / math.tau) % _SECTORS).astype(int) % _SECTORS
        votes = np.full(_SECTORS, -1.0)
        votes[sectors] = -0.3  # noise puts up to half of the body's returns outside, and no more
        # A thin post may need a few scans for its first return from inside.
        post = self._scans <= _FIRST_SCANS and np.count_nonzero(votes > -1) <= _NARROW
        votes[sectors[inside]] = 1.0
        self._blocked += _LEARNING_RATE * (votes - self._blocked)
        around = (sectors + np.array([[-1], [0], [1]])) % _SECTORS
        own[near] = inside | (self._blocked[around] > 0).any(axis=0) | post
        return own


@kernel
def _within(points: Floats, radius: float) -> Ints:
    chosen, count = np.empty(len(points), np.int64), 0
    for i in range(len(points)):
        chosen[count] = i
        count += points[i, 0] ** 2 + points[i, 1] ** 2 < radius**2
    return chosen[:count]
