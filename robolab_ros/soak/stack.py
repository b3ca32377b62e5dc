"""What the soak needs of a navigation stack. The missions and the referee know no more of it than this."""

import enum
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.sim.simulation import Simulation
from robolab_ros.soak.staging import Stage


class Cause(enum.Enum):
    """Why a goal ended, or why the robot is held up, in terms that the truth can confirm."""

    ARRIVED = "arrived"
    CANCELLED = "cancelled"
    BAD_GOAL = "the goal is in or at an obstacle"
    BLOCKED = "the way is blocked"
    STUCK = "the robot is stuck"
    BASE = "the base does not follow"
    SENSOR = "a sensor has failed"
    LOST = "the pose is not known"
    NODE = "a node has failed"
    UNSTATED = "it aborted"  # of a stack whose causes the soak cannot read
    OTHER = "no cause that can be true"


class Result(NamedTuple):
    cause: Cause
    message: str = ""


class Estimate(NamedTuple):
    """A pose on the map as a localizer has stated it."""

    time: float
    pose: Pose
    covariance: Floats  # (2, 2) of the position


class Stack(Protocol):
    """A stack that drives a simulated robot. It is only ever given one goal at a time."""

    simulation: Simulation
    results: list[Result]  # of all its goals so far
    named: set[Cause]  # what its warnings have named since the last goal was sent
    localized: bool  # as it says
    estimate: Estimate | None  # the newest

    def step(self) -> None:
        """Let one time step of the simulation pass."""

    def is_listening(self) -> bool:
        """False while the node that takes orders is down. The user then waits with the next one."""

    def send(self, goal: Pose) -> None: ...

    def cancel(self) -> None: ...

    def pause(self) -> None: ...

    def resume(self) -> None: ...

    def belief(self) -> Pose | None:
        """Its pose on the map now, if it has one."""


Launcher = Callable[[Stage], AbstractContextManager[Stack]]
