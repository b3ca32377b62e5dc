"""Notices when two nodes publish the same odometry: its pose then keeps leaping aside and back."""

import math
from collections import deque

from robolab_ros.core.geometry.pose import Pose, wrap_angle

_LEAP = 0.03  # m; more than a robot shakes between two readings
_ARM = 0.3  # m that a radian counts as
_LEAPS, _WITHIN = 5, 3.0  # so many in so many seconds; a restart of the odometry makes one at most


class TwoSourcesDetector:
    def __init__(self) -> None:
        self._poses: deque[Pose] = deque(maxlen=3)
        self._leaps: deque[float] = deque(maxlen=_LEAPS)  # their stamps

    def add(self, stamp: float, pose: Pose) -> bool:
        """Take the poses in the order of their arrival. True at a leap that is one of many."""
        self._poses.append(pose)
        if len(self._poses) < 3:
            return False
        before, aside, after = self._poses
        if min(_gap(before, aside), _gap(aside, after)) <= max(_LEAP, 2 * _gap(before, after)):
            return False
        self._leaps.append(stamp)
        return len(self._leaps) == _LEAPS and abs(stamp - self._leaps[0]) < _WITHIN


def _gap(a: Pose, b: Pose) -> float:
    return math.hypot(a.x - b.x, a.y - b.y, _ARM * wrap_angle(a.yaw - b.yaw))
