"""Map first, then use the map. Short-sighted sensors learn most from a lap along the walls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.behaviours.avoid import Avoid, AvoidParameters
from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import RIGHT
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.behaviours.wall_follow import WallFollow
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import parameter

_HALT = 1.0  # s to come to rest, and for the map to catch up, before the driver takes over
_AWAY, _BACK = 4.0, 1.5  # radii from where the lap began


@dataclass(frozen=True)
class ScoutParameters(AvoidParameters):
    """The scout's goal, and how long and how often it tries to get there."""

    goal: tuple[float, ...] = parameter((), "x and y to drive to, in the map frame", "m", fixed=True)
    wander_time: float = parameter(15.0, "How long it wanders and maps after a trip has failed", "s", 0.0)
    tries: int = parameter(10, "Trips that may fail", "", 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.goal) not in (0, 2, 3):
            raise InputError(f"goal must be [x, y], not {list(self.goal)}")


class Findings(NamedTuple):
    """What the scout senses, and how its last trip ended."""

    pose: Pose
    nearby: Nearby
    arrived: bool  # how the last trip ended, if it has
    failed: bool
    cancelled: bool


class Scout(StateMachine[Findings]):
    """States: lap, wandering, halting, driving. `send(x, y)` starts a trip, which other nodes drive."""

    state = "lap"

    def __init__(
        self, limits: ScoutParameters, rng: np.random.Generator, send: Callable[[float, float], object]
    ) -> None:
        self.limits, self._send = limits, send
        self._follower, self._wanderer = WallFollow(limits, RIGHT), Avoid(limits, rng)
        self._lap_start: Pose | None = None
        self._furthest = 0.0  # radii from there
        self._failures = 0

    def think(self, senses: Findings) -> str | None:
        if self.state == "lap":
            return "halting" if self._lap_is_over(senses.pose) else None
        if self.state == "wandering":
            return "halting" if self.time_in_state > self.limits.wander_time else None
        if self.state == "halting":
            return self._set_out() if self.time_in_state > _HALT else None
        if senses.cancelled:
            return self.fail("cancelled")
        if senses.failed:
            self._failures += 1
            return (
                "wandering" if self._failures < self.limits.tries else self.fail("the goal was not reached")
            )
        return self.done("arrived") if senses.arrived else None

    def act(self, senses: Findings) -> Velocity:
        if self.state not in ("lap", "wandering"):
            return STOP
        machine = self._follower if self.state == "lap" else self._wanderer
        machine.limits = self.limits
        return machine.step(senses.nearby, self.elapsed)

    def _lap_is_over(self, pose: Pose) -> bool:
        if self._follower.state == "seek":
            self._lap_start, self._furthest = None, 0.0
            return False
        self._lap_start = self._lap_start or pose
        away = pose.distance_to(self._lap_start) / self.limits.robot_radius
        self._furthest = max(self._furthest, away)
        return self._follower.finished or (self._furthest > _AWAY and away < _BACK)

    def _set_out(self) -> str:
        if not self.limits.goal:
            return self.done("drove a lap along the wall")
        self._send(*self.limits.goal[:2])
        return "driving"
