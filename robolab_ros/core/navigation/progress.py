"""The progress checker: notices that the robot stands still, or drives in circles."""

import math
from collections import Counter

from robolab_ros.core.geometry.pose import Pose, wrap_angle

_MOST_VISITS = 10


class ProgressChecker:
    """Give it the best estimate of the real pose: the localizer's, where there is one."""

    def __init__(self, now: float, least_turn: float = 0.5) -> None:
        self._since, self._least_turn = now, least_turn  # s, rad
        self._baseline: Pose | None = None
        self._visits: Counter[tuple[int, int]] = Counter()

    @property
    def circling(self) -> bool:
        """It keeps coming back to the same place."""
        return max(self._visits.values(), default=0) > _MOST_VISITS

    def forget_visits(self) -> None:
        self._visits.clear()

    def stalled_for(self, now: float, pose: Pose | None, radius: float) -> float:
        """Seconds since the robot last moved by the radius, or turned. An unknown pose is no movement."""
        old = self._baseline = self._baseline or pose
        if pose and old:
            turned = abs(wrap_angle(pose.yaw - old.yaw)) > self._least_turn
            if turned or pose.distance_to(old) > radius:
                self._baseline, self._since = pose, now
                self._visits[math.floor(pose.x / radius), math.floor(pose.y / radius)] += 1
        self._since = min(self._since, now)  # time may jump back
        return now - self._since
