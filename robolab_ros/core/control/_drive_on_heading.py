"""The job of driving straight, forward or back."""

import math

from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job, finite
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import ARRIVED, Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_HEADING_GAIN = 2.0  # 1/s
_TOLERANCE = 0.01  # m at most, however wide a goal's tolerance is


class DriveOnHeading(Job):
    """Drives a distance (m, negative for backward) along the heading that the robot has."""

    def __init__(self, distance: float, speed: float) -> None:
        self._distance, self._speed = finite("distance", distance), abs(finite("speed", speed))
        if not speed:
            raise InputError("the speed must not be 0")
        self._start: Pose | None = None

    def steer(self, state: ControlInput) -> Velocity:
        self._start = self._start or state.pose
        settings, moved = state.settings, self._start.to(state.pose)
        self.travelled = moved.x
        left = abs(self._distance) - moved.x * math.copysign(1.0, self._distance)
        if left > min(settings.goal_tolerance / 4, _TOLERANCE):
            speed = min(self._speed, settings.approach_speed(left))
            return Velocity(math.copysign(speed, self._distance), -_HEADING_GAIN * moved.yaw)
        self.outcome = ARRIVED if state.at_rest else None
        return STOP

    def on_obstruction(self, reason: str) -> None:
        self.outcome = Outcome(Cause.COLLISION_AHEAD, reason)
