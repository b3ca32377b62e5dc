"""When a coverage job plans, drives, pauses and ends. The planning itself is left to the caller."""

import enum
from typing import Protocol

from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.planning.coverage.mission import Mission
from robolab_ros.core.planning.coverage.plan import CoveragePlan


class State(enum.Enum):
    WAITING = "waiting"
    COVERING = "covering"
    PAUSED = "paused"  # by its own service; the job is kept
    CANCELLED = "cancelled"
    DONE = "done"
    FAILED = "failed"


class Commands(Protocol):
    def drive(self, plan: CoveragePlan) -> None: ...

    def withdraw(self) -> None: ...

    def state_changed(self, state: State, reason: str) -> None: ...


class CoverageJob:
    def __init__(self, commands: Commands, autostart: bool) -> None:
        self.mission: Mission | None = None
        self.state = State.WAITING if autostart else State.PAUSED
        self.due = True  # a new plan is needed; clear it when planning begins
        self.localized = True
        self._commands, self._driving = commands, False

    @property
    def active(self) -> bool:
        return self.state in (State.WAITING, State.COVERING)

    def set_map(self, grid: Grid, tool_radius: float, same_frame: bool = True) -> Mission:
        """In the same frame, what has been covered stays so."""
        old = self.mission if same_frame else None
        self.mission, self.due = (
            old.continued_on(grid, tool_radius) if old else Mission(grid, tool_radius),
            True,
        )
        return self.mission

    def begin(self) -> None:
        self.due = True
        if self.mission:
            self.mission.try_afresh()
        if not self.active:
            self._enter(State.WAITING)

    def halt(self, state: State, reason: str = "") -> None:
        self._stop_driving()
        self._enter(state, reason)

    def set_localized(self, localized: bool) -> None:
        self.localized = localized
        if self.active and not localized:
            self.due = True
            self.halt(State.WAITING, "the robot is not localized")

    def may_plan(self) -> bool:
        """Whether to start planning now. The robot is stopped first: it must be at the plan's start."""
        return self.active and self.due and self.localized and not self._stop_driving()

    def planned(self, mission: Mission, plan: CoveragePlan | str, goal: float) -> None:
        """Take a plan, or the reason why there is none. `goal` is the share of the floor to cover."""
        if not (self.active and self.localized and mission is self.mission):
            return
        if isinstance(plan, str):
            self.halt(State.FAILED, plan)
            return
        worthwhile = mission.accept(plan, goal)
        summary = f"covered {mission.progress:.1%}; {plan.area(plan.unreachable):.1f} m^2 are out of reach"
        if not worthwhile:
            self.halt(State.DONE, summary)
        elif mission.stuck and mission.is_nearly_done(goal):
            self.halt(State.DONE, f"{summary}, and the driver cannot get to the rest")
        elif mission.stuck:
            self.halt(State.FAILED, f"the driver gets no further: {summary}")
        else:
            self._driving = True
            self._commands.drive(plan)
            self._enter(State.COVERING)

    def driver_ended(self, outcome: Outcome) -> None:
        was_driving, self._driving = self._driving, False
        if outcome.cause is Cause.CANCELLED and (self.active or self.state is State.PAUSED):
            self.halt(State.CANCELLED, "the driver was cancelled")
        elif outcome.cause in (Cause.REPLACED, Cause.WITHDRAWN) and self.state is State.COVERING:
            self.halt(State.CANCELLED, "the driver was given another job")
        elif outcome.cause in (Cause.MOTOR_FAULT, Cause.BASE_HELD):
            self.halt(State.FAILED, outcome.reason)
        elif was_driving and self.mission:
            self.due = True
            if outcome.cause is not Cause.RESTARTED:
                self.mission.end_round()

    def _stop_driving(self) -> bool:
        was_driving, self._driving = self._driving, False
        if was_driving:
            self._commands.withdraw()
        return was_driving

    def _enter(self, state: State, reason: str = "") -> None:
        self.state = state
        self._commands.state_changed(state, reason)
