"""What a controller is given in each control step, and how to put one of your own in pure pursuit's place."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.plugins import Plugin

_JITTER = 0.03  # s by which one command may be later than the measured delay allows


class CommandTiming(NamedTuple):
    """When the command that is being chosen will reach the wheels."""

    effect_time: float = 0.0  # s, on the clock of the scans' stamps
    delay: float = 0.0  # s from now until then
    lateness: float = 0.05  # s by which it may be later still

    @classmethod
    def after(cls, now: float, delay: float, safe_delay: float) -> "CommandTiming":
        """From the best estimate of the command delay and its upper bound."""
        return cls(now + delay, delay, safe_delay - delay + _JITTER)


@dataclass(frozen=True, eq=False)
class ControlInput:
    """The pose and the points are in the odom frame."""

    pose: Pose  # where the robot will be when the command takes effect
    velocity: Velocity  # the last command
    elapsed: float  # s since that command
    obstacles: Floats  # (n, 2) all that routes are planned round
    near: Floats  # (m, 2) the solid ones that bear on the next command
    settings: DriverParameters
    held_for: float = 0.0  # s for which the collision check has kept the robot standing
    frame: Pose = Pose()  # that of the job, such as the map's
    at_rest: bool = True  # the last command was a stop, and the wheels have obeyed it
    speed_limit: float = math.inf  # m/s
    effect_time: float = 0.0  # s; when the command takes effect, on the clock of the scans' stamps


class Controller(Protocol):
    """A class with no arguments. Its velocity still passes the speed limits and the collision check."""

    def steer(self, route: Floats, state: ControlInput) -> Velocity:
        """The velocity to want. The route (n, 2) is free, and runs from beside the robot onward."""


class PluginController:
    """A user's controller. Whatever goes wrong in it fails the job, and is told with its file and line."""

    def __init__(self, choice: str) -> None:
        self._steer = Plugin.load(choice, {"pure_pursuit": None}, "steer", JobFailed)

    def steer(self, route: Floats, state: ControlInput) -> Velocity:
        answer = self._steer.call(route.copy(), state)
        return Velocity(*self._steer.array(answer, (2,), "a Velocity of two finite numbers").tolist())
