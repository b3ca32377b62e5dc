"""Follow a line on the floor, with two or more ground sensors side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import LEFT, RIGHT, MotionLimits
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import parameter
from robolab_ros.core.robot import Sensor

_SWEEP = 2.2  # rad to each side; any further would find the line that the robot came along
_COAST = 0.6  # of the sensors' lead over the wheels, driven on after they have lost the line


@dataclass(frozen=True)
class LineFollowParameters(MotionLimits):
    """The settings of the line follower."""

    line: str = parameter(
        "dark", "Whether the line is darker or lighter than the floor", choices=("dark", "light")
    )
    threshold: float = parameter(0.6, "Share of white's reflection that parts dark from light", "", 0.0, 1.0)


class Floor(NamedTuple):
    """What the line follower senses."""

    ranges: Floats  # m, from the ground sensors: the darker the floor, the further it seems
    nearby: Nearby
    latency: float = 0.0  # s from a reading until the wheels answer it


def front_row(sensors: Sequence[Sensor]) -> list[Sensor]:
    """The ground sensors that can steer: those well ahead of the wheels."""
    return [sensor for sensor in sensors if sensor.pose.x >= 0.8 * max(s.pose.x for s in sensors)]


class LineFollow(StateMachine[Floor]):
    """States: seek, straight, curve_left, curve_right, coast, sweep, sweep_back, blocked."""

    state = "seek"

    def __init__(self, limits: LineFollowParameters, sensors: Sequence[Sensor]) -> None:
        self.limits = limits
        self._heights = np.array([sensor.height for sensor in sensors])
        across = np.array([sensor.pose.y for sensor in sensors])
        # 1 at the left, -1 at the right.
        self._places = (across - across.mean()) / (np.ptp(across) / 2 + 1e-9)
        self._lead = max(sensor.pose.x for sensor in sensors)  # m ahead of the wheels
        self._offset, self._side = 0.0, LEFT
        self._latency = 0.0

    def think(self, senses: Floor) -> str | None:
        limits, self._latency = self.limits, senses.latency
        blocked = limits.free_distance_ahead(senses.nearby) < limits.gap * limits.robot_radius
        if blocked and not self.state.startswith("sweep"):
            return "blocked"
        dark = senses.ranges * limits.threshold > self._heights
        on_line = dark if limits.line == "dark" else ~dark
        if not on_line.any():
            return self._look_for_line()
        self._offset = float(self._places[on_line].mean())
        if abs(self._offset) < 0.1:
            return "straight"
        self._side = LEFT if self._offset > 0 else RIGHT
        return "curve_left" if self._side == LEFT else "curve_right"

    def act(self, senses: Floor) -> Velocity:
        if self.state == "blocked":
            return STOP
        if self.state.startswith("sweep"):
            return self._sweep.scaled(self._side if self.state == "sweep" else -self._side)
        if self.state.startswith("curve"):
            return self.limits.curve(self._side, 1 / self._offset**2).scaled(self._slowing)
        return Velocity(self._slowing * self.limits.cruise)

    @property
    def _slowing(self) -> float:
        """A late robot goes slower, or its wheels would be past a corner before it knew of it."""
        unseen = self.limits.cruise * self._latency  # m
        return min(1.0, max(0.4 * self._lead / unseen, 0.1)) if unseen > 0 else 1.0

    @property
    def _sweep(self) -> Velocity:
        """Slow enough not to skip the line between two readings."""
        return self.limits.curve(LEFT, 0).scaled(0.6 * self._slowing)

    def _look_for_line(self) -> str | None:
        """Bring the wheels to where the line was lost, then sweep the sensors to either side."""
        swept = self.time_in_state * self._sweep.turn
        match self.state:
            case "seek":
                return None
            case "coast":
                coasted = (self.time_in_state + self._latency) * self._slowing * self.limits.cruise
                return "sweep" if coasted > _COAST * self._lead else None
            case "sweep":
                return "sweep_back" if swept > _SWEEP else None
            case "sweep_back":
                return self.fail("the line has ended") if swept > 2 * _SWEEP else None
        return "coast"
