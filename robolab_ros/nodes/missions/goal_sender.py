"""Sends one goal from its parameters, as a person with rviz2 would, and says how it went."""

from dataclasses import dataclass
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.jobs import Cause
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.mission import GoalsNode

_PAUSE = 1.0  # s before another try
_WAITING_PERIOD = 0.5  # s; once the goal is out, there is no hurry

_FINAL = Cause.PATH_BLOCKED, Cause.MOTOR_FAULT, Cause.BASE_HELD, Cause.REPLACED  # not worth another try


@dataclass(frozen=True)
class GoalParameters(Parameters):
    goal: tuple[float, ...] = parameter((), "x, y and perhaps yaw, in the map frame", "m, rad", fixed=True)
    tries: int = parameter(3, "How often it sends a goal that fails", "", 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.goal) not in (0, 2, 3):
            raise InputError(f"goal must be [x, y] or [x, y, yaw], not {list(self.goal)}")


class GoalSenderNode(GoalsNode):
    executable = "goal_sender"
    settings = Declared(GoalParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._tries, self._paused = 0, _PAUSE
        self.goals.waits_at_doors = True

    def tick(self) -> None:
        goal = self.settings.goal
        if not goal:
            self.state.say("idle", "the parameter goal is not set")
        elif self.goals.succeeded:
            self.finish(True, "arrived")
        elif (outcome := self.goals.outcome) and (
            outcome.cause in _FINAL or self._tries >= self.settings.tries
        ):
            self.finish(False, f"the goal was not reached: {outcome.reason}")
        elif not self.goals.busy:
            self._paused += self.period
            if self._paused >= _PAUSE:
                self._tries, self._paused = self._tries + 1, 0.0
                self.go(goal, goal[2] if len(goal) == 3 else None)
                self.state.say("driving")
                self.set_period(_WAITING_PERIOD)


main = GoalSenderNode.main
