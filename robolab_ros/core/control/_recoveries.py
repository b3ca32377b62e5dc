"""Jobs with no goal to plan for: a turn on the spot, and a straight drive forward or back."""

import math

from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_HEADING_GAIN = 2.0  # 1/s
_ANGLE_TOLERANCE, _DISTANCE_TOLERANCE = 0.04, 0.01  # rad, m; at most, however wide a goal's tolerances are


class Spin:
    """Turns by an angle (rad), which may be more than half a turn."""

    def __init__(self, angle: float) -> None:
        self.travelled, self.done = 0.0, False
        self._angle = angle
        self._yaw: float | None = None

    def steer(self, state: ControlInput) -> Velocity:
        self.travelled += 0.0 if self._yaw is None else wrap_angle(state.pose.yaw - self._yaw)
        self._yaw, left = state.pose.yaw, self._angle - self.travelled
        if abs(left) > min(state.settings.heading_tolerance, _ANGLE_TOLERANCE):
            return STOP if state.velocity.forward else state.settings.spin(left)
        self.done = state.velocity == STOP
        return STOP


class DriveOnHeading:
    """Drives a distance (m, negative for backward) along the heading that the robot has."""

    def __init__(self, distance: float, speed: float) -> None:
        self.travelled, self.done = 0.0, False
        self._distance, self._speed = distance, abs(speed)
        self._start: Pose | None = None

    def steer(self, state: ControlInput) -> Velocity:
        self._start = self._start or state.pose
        settings, moved = state.settings, self._start.to(state.pose)
        self.travelled = moved.x
        left = abs(self._distance) - moved.x * math.copysign(1.0, self._distance)
        if left > min(settings.goal_tolerance / 4, _DISTANCE_TOLERANCE):
            speed = min(self._speed, 0.8 * settings.stopping_speed(left, delay=0.15))
            return Velocity(math.copysign(speed, self._distance), -_HEADING_GAIN * moved.yaw)
        self.done = state.velocity == STOP
        return STOP
