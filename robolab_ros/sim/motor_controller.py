"""What a base's firmware does with `cmd_vel`, for simulators that only have motors."""

from robolab_ros.core.errors import InputError
from robolab_ros.core.odometry.kinematics import STOP, DriveLimits, Velocity


class MotorController:
    """It keeps to the limits of speed and acceleration, and brakes when commands stop."""

    def __init__(self, limits: DriveLimits) -> None:
        self._limits = limits
        self._velocity = self._wanted = STOP
        self._time_left = 0.0  # s until the command times out

    def command(self, velocity: Velocity) -> None:
        self._wanted = STOP
        if not all(abs(value) < 1e6 for value in velocity):
            raise InputError(
                f"a velocity must be finite and below 1e6, not {tuple(velocity)}; the robot brakes"
            )
        self._wanted, self._time_left = self._limits.within_speed(velocity), self._limits.command_timeout

    def halt(self) -> None:
        self._velocity = self._wanted = STOP

    def step(self, duration: float) -> Velocity:
        """The velocity for the time to come."""
        wanted = self._wanted if self._time_left > 1e-9 else STOP
        self._velocity = self._limits.approach(self._velocity, wanted, duration)
        self._time_left -= duration
        return self._velocity
