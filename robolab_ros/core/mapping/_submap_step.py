"""The pose graph's edge from one submap to the next: scan matching, steadied by a good gyroscope.

A short-sighted lidar that sees one wall drifts in heading, and odometry with a gyroscope may not. The
usual difference between the two bounds the odometry's error. Where the scans' own uncertainty is above
that bound, the odometry's heading is taken.
"""

import math
import statistics
from collections import deque
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.mapping._scan_matcher import Keyframe

_DRIFT = np.diag([0.006, 0.006, 0.0015]) ** 2  # m and rad for each keyframe, beyond what its match admits
_MEMORY = 20  # submaps over which the odometry is judged


class SubmapSteps:
    def __init__(self) -> None:
        self._differences: deque[float] = deque(maxlen=_MEMORY)  # rad for each keyframe

    def step(self, start: Pose, keyframes: Sequence[Keyframe]) -> tuple[Pose, Floats]:
        """The last keyframe as seen from `start`, and the covariance of that."""
        step, covariance = start.to(keyframes[-1].pose), step_covariance(start, keyframes)
        turns = [wrap_angle(b.yaw - a.yaw) for a, b in pairwise([start, *(k.pose for k in keyframes)])]
        difference = sum(k.odometry_turn for k in keyframes) - sum(turns)
        if math.isnan(difference):
            return step, covariance
        self._differences.append(abs(difference) / len(keyframes))
        odometry_error = statistics.median(self._differences) * len(keyframes)
        # One scan that saw little does no harm, since the next is matched to the same walls as the last.
        scan_error = math.sqrt(statistics.median(k.covariance[2, 2] for k in keyframes) * len(keyframes))
        weight = 1 / (1 + (odometry_error / scan_error) ** 4)
        # A large difference is a wheel that slipped or a match that failed: only a loop can tell which.
        change = weight * float(np.clip(difference, -3 * scan_error, 3 * scan_error))
        covariance[2, 2] += weight * difference**2
        return Pose(yaw=change / 2) @ step @ Pose(yaw=change / 2), covariance


def step_covariance(start: Pose, keyframes: Sequence[Keyframe]) -> Floats:
    """The covariance of the last keyframe as seen from `start`: each step's error, carried to the end."""
    end, total = keyframes[-1].pose, np.zeros((3, 3))
    for keyframe in keyframes:
        carry = np.eye(3)
        carry[:2, :2] = Pose(yaw=start.yaw).apply(np.eye(2))
        carry[:2, 2] = carry[:2, :2] @ (keyframe.pose.y - end.y, end.x - keyframe.pose.x)
        total += carry @ (keyframe.covariance + _DRIFT) @ carry.T
    return total
