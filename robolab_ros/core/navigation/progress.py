"""The last check on a controller: has the robot moved at all?"""

import math

from robolab_ros.core.geometry.pose import Pose, wrap_angle

_LEAST_TURN = 0.5  # rad


class ProgressChecker:
    def __init__(self, now: float) -> None:
        self._since = now
        self._baseline: Pose | None = None

    def stalled_for(self, now: float, pose: Pose | None, radius: float) -> float:
        """Seconds since the robot last moved by the radius, or turned. An unknown pose is no movement."""
        old = self._baseline = self._baseline or pose
        step = old.inverse() @ pose if pose and old else Pose()
        if math.hypot(step.x, step.y) > radius or abs(wrap_angle(step.yaw)) > _LEAST_TURN:
            self._baseline, self._since = pose, now
        self._since = min(self._since, now)  # time may jump back
        return now - self._since
