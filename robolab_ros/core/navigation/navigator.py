"""Takes a robot to one goal after another, and recovers when it is stuck: wait, back up, turn."""

import enum
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import CANCELLED, Cause, Outcome
from robolab_ros.core.jobs import Error as Error
from robolab_ros.core.navigation.progress import ProgressChecker
from robolab_ros.core.navigation.recoveries import BETWEEN_JOBS, Recovery
from robolab_ros.core.parameters import Parameters, parameter

_FRESH_START = 1.0  # m nearer the goal than at any earlier failure, after which all recoveries are tried anew
_MANOEUVRE_TIMEOUT = 15.0  # s
_LOST_PATIENCE = 3.0  # s for which a lost robot stands before it moves to a viewpoint


@dataclass(frozen=True)
class NavigatorParameters(Parameters):
    """The navigator's tolerances, pauses and recoveries."""

    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    max_speed: float = parameter(0.3, "Top speed, for the estimate of the time left", "m/s", 0.001, 20.0)
    max_recoveries: int = parameter(3, "Recoveries in one place before it aborts", "", 0, 100)
    recovery_wait: float = parameter(3.0, "How long the first recovery waits", "s", 0.0, 3600.0)
    backup_distance: float = parameter(0.0, "How far the second backs up; 0 is the radius", "m", 0.0, 1.0)
    spin_angle: float = parameter(1.57, "How far the third turns", "rad", -3.14, 3.14)
    stall_timeout: float = parameter(30.0, "A robot that stands for this long is stuck", "s", 1.0, 86400.0)
    pass_radius: float = parameter(0.5, "A pose on the way counts as passed this near", "m", 0.001, 100.0)
    stop_on_failure: bool = parameter(False, "A missed waypoint aborts the rest")
    waypoint_pause: float = parameter(0.0, "How long it stands at each waypoint", "s", 0.0, 86400.0)
    wait_timeout: float = parameter(
        120.0, "How long a goal waits at a shut door, or for a sensor", "s", 0.0, 86400.0
    )
    max_viewpoints: int = parameter(
        8, "Places that a lost robot tries for each goal; 0: it stands", "", 0, 100
    )


_RECOVERABLE = (Cause.NO_PROGRESS, Cause.BLOCKED, Cause.START_OCCUPIED, Cause.NO_VALID_PATH)
_LIMITED_WAITS = (Cause.NO_TRANSFORM, Cause.NO_SENSOR, Cause.NOT_LOCALIZED)  # others have their own timeouts


class Goal(NamedTuple):
    """A place to go to, with or without a heading."""

    pose: Pose  # in the map's frame
    has_heading: bool = True


class State(enum.Enum):
    """What the navigator is doing."""

    DRIVING = "driving"
    PAUSING = "pausing at a waypoint"
    WAITING = "recovering: waiting"
    BACKING_UP = "recovering: backing up"
    SPINNING = "recovering: turning"
    RELOCATING = "not localized: moving to where the scans tell more"
    SUCCEEDED = "succeeded"
    ABORTED = "aborted"
    CANCELED = "canceled"


_RECOVERING = {
    Recovery.WAIT: State.WAITING,
    Recovery.BACK_UP: State.BACKING_UP,
    Recovery.SPIN: State.SPINNING,
}


@dataclass
class Task:
    """Goals to pass through, or waypoints to stop at; and how that is going."""

    goals: Sequence[Goal]
    waypoints: bool = False
    index: int = 0  # of the present goal
    loops: int = 0  # further rounds
    state: State = State.DRIVING
    failure: Outcome | None = None
    missed: dict[int, Outcome] = field(default_factory=dict)  # waypoints, by index
    recoveries: int = 0

    def __post_init__(self) -> None:
        if not self.goals:
            raise InputError("there is no pose to go to")
        if not 0 <= self.index < len(self.goals):
            raise InputError(f"goal_index is {self.index}, but there are only {len(self.goals)} poses")

    @property
    def over(self) -> bool:
        return self.state in (State.SUCCEEDED, State.ABORTED, State.CANCELED)

    @property
    def passing(self) -> bool:
        """The present goal is only a pose on the way."""
        return not self.waypoints and self.index < len(self.goals) - 1

    def distance_remaining(self, robot: Pose, path: Floats | None) -> float:
        """Along the path (n, 2) to the present goal, and in straight lines where there is no path yet."""
        later = [goal.pose.position for goal in self.goals[self.index :]]
        ahead = length_left(path, robot.position) if path is not None else robot.distance_to(later[0])
        return ahead + sum(math.dist(a, b) for a, b in pairwise(later))


class Commands(Protocol):
    """What a navigator asks of the planner and the controller. They answer by `arrived` and `failed`."""

    def go_to(self, goal: Goal) -> None: ...

    def manoeuvre(self, relative: Pose) -> None: ...

    def stop(self) -> None: ...

    def task_ended(self, task: Task) -> None: ...


class Navigator:
    """Each recovery is followed by a new plan. Every task ends in exactly one call of `task_ended`."""

    def __init__(self, commands: Commands, settings: NavigatorParameters) -> None:
        self.settings = settings
        self.task: Task | None = None  # while one runs
        self.waiting: Outcome | None = None  # set it while the robot stands for a known cause
        self.viewpoint: Pose | None = None  # set it while the localizer suggests one, in the base frame
        self._viewpoints, self._way_left = 0, 0.0  # tried for this goal; m to drive after the turn
        self._relocated_for = self._updated = 0.0  # s spent on those, which count as waiting; the last update
        self._commands = commands
        self._pose: Pose | None = None
        self._progress = ProgressChecker(0.0)
        self._since = 0.0  # s; when the present state began
        self._able = 0.0  # s; when it last had what it needs to drive
        self._tries, self._nearest_failure = 0, math.inf

    def start(self, task: Task, now: float) -> None:
        """A running task is replaced, and the robot does not stop for that."""
        self.interrupt(State.ABORTED, "preempted by a new goal")
        self.task = task
        self._begin_goal(task, now)

    def cancel(self, outcome: Outcome = CANCELLED) -> None:
        if self.task:
            self._commands.stop()
            self._end(self.task, State.CANCELED, outcome)

    def interrupt(self, state: State, reason: str) -> None:
        """End the task and send no command, as when someone else has taken the controller."""
        if self.task:
            self._end(self.task, state, Outcome(Cause.REPLACED, reason))

    def update(self, now: float, pose: Pose | None) -> None:
        """Call it several times a second. The pose is None while it is not known."""
        if not (task := self.task):
            return
        settings, self._pose, self._since = self.settings, pose, min(self._since, now)
        lacking = self.waiting is not None and self.waiting.cause in _LIMITED_WAITS
        self._able = min(self._able, now) if lacking and task.state is State.DRIVING else now
        if task.state is State.RELOCATING:
            self._relocated_for += max(now - self._updated, 0.0)
        self._updated = now
        patience = max(
            settings.wait_timeout - self._relocated_for, min(settings.wait_timeout, 2 * _LOST_PATIENCE)
        )
        if self.waiting and now - self._able > patience:
            self.failed(self.waiting, now)
        elif self.viewpoint and self._is_lost(now) and self._viewpoints < settings.max_viewpoints:
            self._relocate(task, self.viewpoint, now)
        elif self.waiting and not (lacking and task.state is not State.DRIVING):
            self._progress, self._since = ProgressChecker(now), now
        elif task.state is not State.DRIVING:
            waits = {State.PAUSING: settings.waypoint_pause, State.WAITING: settings.recovery_wait}
            if now - self._since >= waits.get(task.state, _MANOEUVRE_TIMEOUT):
                (self._next_goal if task.state is State.PAUSING else self._drive)(task, now)
        elif task.passing and self._distance_to_goal(task) <= settings.pass_radius:
            self._next_goal(task, now)
        elif self._progress.stalled_for(now, pose, settings.robot_radius / 2) > settings.stall_timeout:
            stuck = Outcome(Cause.NO_PROGRESS, f"no movement for {settings.stall_timeout:g} s")
            self.failed(stuck if pose else Outcome(Cause.NO_TRANSFORM, "the robot's pose is not known"), now)

    def arrived(self, now: float) -> None:
        """The controller has done what it was last asked."""
        if not (task := self.task) or task.state in (State.PAUSING, State.WAITING):
            return
        if task.state is State.RELOCATING and self._way_left:
            distance, self._way_left, self._since = self._way_left, 0.0, now
            self._commands.manoeuvre(Pose(distance))
        elif task.state is not State.DRIVING:
            self._drive(task, now)
        elif task.waypoints and self.settings.waypoint_pause:
            task.state, self._since = State.PAUSING, now
        else:
            self._next_goal(task, now)

    def failed(self, failure: Outcome, now: float) -> None:
        """There is no path, or the controller has given up."""
        if not (task := self.task) or task.state in (State.PAUSING, State.WAITING):
            return
        unfit = failure.cause in (Cause.MOTOR_FAULT, Cause.BASE_HELD)
        if task.state is State.RELOCATING and self._way_left and self.viewpoint and not unfit:
            self._way_left, self._since = 0.0, now  # there is no room to turn, so make some
            self._commands.manoeuvre(Pose(math.copysign(self.settings.robot_radius, self.viewpoint.x)))
            return
        if task.state is not State.DRIVING and not unfit:  # a recovery that was cut short may have helped
            self._drive(task, now)
            return
        if (distance := self._distance_to_goal(task)) < self._nearest_failure - _FRESH_START:
            self._tries = (
                self._tries if self._nearest_failure == math.inf else 0
            )  # the pose was not known yet
            self._nearest_failure = distance
        self._commands.stop()
        if failure.cause in _RECOVERABLE and self._tries < self.settings.max_recoveries:
            self._recover(task, now)
        elif task.waypoints and not (self.settings.stop_on_failure or unfit):
            task.missed[task.index] = failure
            task.state, self._since = State.PAUSING, -math.inf  # the next update goes on
        else:
            task.missed[task.index] = failure
            self._end(task, State.ABORTED, failure)

    def _recover(self, task: Task, now: float) -> None:
        settings = self.settings
        task.state, self._since = _RECOVERING[BETWEEN_JOBS[self._tries % len(BETWEEN_JOBS)]], now
        task.recoveries += 1
        self._tries += 1
        if task.state is State.BACKING_UP:
            self._commands.manoeuvre(Pose(-(settings.backup_distance or min(settings.robot_radius, 1.0))))
        elif task.state is State.SPINNING:
            self._commands.manoeuvre(Pose(yaw=settings.spin_angle))

    def _is_lost(self, now: float) -> bool:
        cause = self.waiting.cause if self.waiting else None
        return cause is Cause.NOT_LOCALIZED and now - self._able > _LOST_PATIENCE

    def _relocate(self, task: Task, viewpoint: Pose, now: float) -> None:
        """Standing gives the localizer no new view, so turn to the viewpoint and drive there."""
        self._commands.stop()
        task.state, self._since, self._viewpoints = State.RELOCATING, now, self._viewpoints + 1
        self._way_left = math.hypot(viewpoint.x, viewpoint.y)
        self._commands.manoeuvre(Pose(yaw=math.atan2(viewpoint.y, viewpoint.x)))

    def _next_goal(self, task: Task, now: float) -> None:
        if task.index + 1 < len(task.goals):
            task.index += 1
        elif task.loops:
            task.index, task.loops = 0, task.loops - 1
        else:
            self._end(task, State.SUCCEEDED, None)
            return
        self._begin_goal(task, now)

    def _begin_goal(self, task: Task, now: float) -> None:
        self._tries, self._nearest_failure, self._viewpoints, self._relocated_for = 0, math.inf, 0, 0.0
        self._drive(task, now)

    def _drive(self, task: Task, now: float) -> None:
        task.state, self._progress, self._able = State.DRIVING, ProgressChecker(now), now
        goal = task.goals[task.index]
        self._commands.go_to(Goal(goal.pose, False) if task.passing else goal)

    def _distance_to_goal(self, task: Task) -> float:
        return self._pose.distance_to(task.goals[task.index].pose.position) if self._pose else math.inf

    def _end(self, task: Task, state: State, failure: Outcome | None) -> None:
        self.task, self._pose, task.state, task.failure = None, None, state, failure
        self._commands.task_ended(task)


def length_left(path: Floats, position: Floats) -> float:
    """From the position to the end of the path (n, 2), by way of the end of the leg that is nearest."""
    if len(path) < 2:
        return math.dist(position, path[0])
    legs = np.diff(path, axis=0)
    lengths = np.hypot(*legs.T)
    along = np.clip(((position - path[:-1]) * legs).sum(axis=1) / np.maximum(lengths**2, 1e-18), 0, 1)
    nearest = int(np.argmin(np.hypot(*(path[:-1] + along[:, None] * legs - position).T)))
    return math.dist(position, path[nearest + 1]) + float(lengths[nearest + 1 :].sum())
