"""The job of driving as a joystick says. Like any job's, its velocity passes the collision check."""

import math

from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job, finite
from robolab_ros.core.jobs import ARRIVED
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_COMMAND_TIMEOUT = 0.5  # s


class AssistedTeleop(Job):
    effort = 0.0  # the operator may stand, or press against a wall, for any time

    def __init__(self) -> None:
        self.released = False  # set it when the operator is done
        self._wanted, self._age = STOP, math.inf

    def command(self, velocity: Velocity) -> None:
        self.interrupt()  # so that a refused command stops it
        self._wanted = Velocity(finite("speed", velocity.forward), finite("turn rate", velocity.turn))
        self._age = 0.0

    def steer(self, state: ControlInput) -> Velocity:
        self._age += state.elapsed
        self.outcome = ARRIVED if self.released and state.at_rest else None
        if self.released or self._age > _COMMAND_TIMEOUT:
            return STOP
        return state.settings.within_speed(self._wanted)

    def interrupt(self) -> None:
        self._wanted = STOP
