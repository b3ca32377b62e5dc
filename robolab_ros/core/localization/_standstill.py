"""Holds the pose while the wheels spin in a corridor, where too few returns show that for a match to tell."""

import math

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.wheel_slip import door_frames_stay
from robolab_ros.core.scan import Beams

_BASELINE = 0.15  # m that the pose must have moved before two scans are compared
_LONGEST = 1.0  # m; a longer step is a correction, which the wheels did not make


class Standstill:
    def __init__(self) -> None:
        self._earlier: tuple[Pose, Beams] | None = None

    def check(self, pose: Pose, beams: Beams) -> Pose | None:
        """The place at which the robot still stands, if the scans deny that it has come to that pose."""
        before, earlier = self._earlier = self._earlier or (pose, beams)
        claimed = before.to(pose)
        if (distance := math.hypot(claimed.x, claimed.y)) < _BASELINE:
            return None
        if distance < _LONGEST and door_frames_stay(earlier, beams.points, claimed):
            return before._replace(yaw=pose.yaw)
        self._earlier = pose, beams
        return None
