"""Between which two beams of a scan a point lies, in constant time for each point."""

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel

_FULL_TURN = 4.0  # as a pseudo-angle


@kernel
def beams_before(points: Floats, directions: Floats) -> Ints:
    """For each point (n, 2), seen from the sensor: the last beam that is not past it.

    The directions (m, 2) run counter-clockwise, and there is at least one.
    """
    count, x, y = len(directions), directions[0, 0], directions[0, 1]
    angles = np.zeros(count + 1)
    for beam in range(1, count):
        angle = _pseudo_angle(directions[beam, 0], directions[beam, 1], x, y)
        angles[beam] = angle + _FULL_TURN * (angle < angles[beam - 1] - _FULL_TURN / 2)
    angles[count] = np.inf
    starts, beam = np.empty(count + 1, np.int64), 0  # the answer at the start of each of `count` equal parts
    for part in range(count + 1):
        while angles[beam + 1] * count < part * _FULL_TURN:
            beam += 1
        starts[part] = beam
    found = np.empty(len(points), np.int64)
    for i in range(len(points)):
        angle = _pseudo_angle(points[i, 0], points[i, 1], x, y)
        beam = starts[int(angle * count / _FULL_TURN)] if angle >= 0 else 0
        while angles[beam + 1] <= angle:
            beam += 1
        found[i] = beam
    return found


@kernel
def _pseudo_angle(x: float, y: float, from_x: float, from_y: float) -> float:
    """It rises with the angle from one direction to the other, from 0 to 4, and needs no arctangent."""
    ahead, left = from_x * x + from_y * y, from_x * y - from_y * x
    share = ahead / (abs(ahead) + abs(left) + 1e-300)
    return 1 - share if left >= 0 else 3 + share
