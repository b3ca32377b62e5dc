"""What the driver asks of a job. A new kind is a subclass of `Job`, given to `Driver.start`."""

from typing import Protocol

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import Outcome
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.perception.observations import Observation

NO_POINTS = np.empty((0, 2))


class Job(Protocol):
    """Only `steer` has to be written. All poses and points are in the odom frame."""

    outcome: Outcome | None = None  # set it to end the job
    waiting: Outcome | None = None  # why it stands on purpose; no progress is expected meanwhile
    successor: "Job | None" = None  # set it to hand over to another job, as part of the same one
    destination: Floats | None = None  # in the job's frame; a new job to the same place continues this one
    route: Floats = NO_POINTS  # the local plan that it is driving
    arriving: bool = False  # it takes itself to be at the goal, and has only to turn
    travelled: float = 0.0  # rad of a spin, or m of a straight drive
    padding: float = 0.0  # m by which the collision check is to stop it sooner
    effort: float = 1.0  # the share of the time without progress that counts against the patience
    on_plan: bool = False  # a plan may pass one place as often as it likes

    def steer(self, state: ControlInput) -> Velocity:
        """The velocity to want. It still passes the speed limits and the collision check."""

    def observe(self, observation: Observation) -> None:
        """A sensor has reported."""
        return

    def on_obstruction(self, reason: str) -> None:
        """The collision check has kept the robot standing for a moment."""
        return

    def on_stall(self, state: ControlInput) -> None:
        """There has been no progress for a share of the patience: try to recover."""
        return

    def give_up(self, state: ControlInput, circling: bool) -> Outcome | None:
        """The patience has run out, or the robot drives in circles. None goes on regardless."""
        return None

    def interrupt(self) -> None:
        """The robot has been stopped from outside, and may be somewhere else when it goes on."""
        return

    def plan_ahead(self, state: ControlInput, period: float) -> None:
        """After a command has gone out: do the work that would hold the next one up."""
        return

    def remaining(self, pose: Pose) -> float:
        """Metres to the goal."""
        return 0.0

    def blockage(self, state: ControlInput) -> Floats:
        """The obstacle points that a planner should plan round."""
        return NO_POINTS

    def field(self, state: ControlInput) -> Grid | None:
        """The potential that it descends, to look at."""
        return None


def finite(name: str, value: float) -> float:
    if not abs(value) < 1e6:
        raise InputError(f"the {name} must be finite and under a million, not {value}")
    return float(value)
