"""A state machine that leaves the wheels to the driver."""

import enum
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.odometry.kinematics import STOP, Velocity

Senses = TypeVar("Senses")


class RouteStatus(enum.Enum):
    """How the last route is going."""

    UNDER_WAY = enum.auto()
    ARRIVED = enum.auto()
    BLOCKED = enum.auto()


class RouteBehaviour(StateMachine[Senses]):
    """`think` calls `drive`. Whoever runs the machine hands each new `route` to a driver, and sets `leg`."""

    route: Floats | None = None  # (n, 2); one point is a goal, to be reached by any way
    heading: float | None = None  # rad, at its end; None if any will do
    leg = RouteStatus.ARRIVED

    def drive(self, route: ArrayLike, heading: float | None = None) -> None:
        self.heading = heading
        self.route, self.leg = np.asarray(route, float).reshape(-1, 2), RouteStatus.UNDER_WAY

    def act(self, senses: Senses) -> Velocity:
        return STOP
