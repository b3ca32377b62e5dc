"""The job of turning on the spot."""

from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job, finite
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.core.jobs import ARRIVED, Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_TOLERANCE = 0.04  # rad at most, however wide a goal's tolerance is


class Spin(Job):
    """Turns by an angle (rad), which may be more than half a turn."""

    def __init__(self, angle: float) -> None:
        self._angle = finite("angle", angle)
        self._yaw: float | None = None

    def steer(self, state: ControlInput) -> Velocity:
        self.travelled += 0.0 if self._yaw is None else wrap_angle(state.pose.yaw - self._yaw)
        self._yaw, left = state.pose.yaw, self._angle - self.travelled
        if abs(left) > min(state.settings.heading_tolerance, _TOLERANCE):
            return STOP if state.velocity.forward else state.settings.spin(left)
        self.outcome = ARRIVED if state.at_rest else None
        return STOP

    def on_obstruction(self, reason: str) -> None:
        self.outcome = Outcome(Cause.COLLISION_AHEAD, reason)
