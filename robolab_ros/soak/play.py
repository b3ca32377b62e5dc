"""Plays one mission on a stack, as its user would, with the referee watching."""

import math
import tempfile
import traceback
from collections.abc import Callable
from pathlib import Path

from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.formats.missions import Goal, Mission
from robolab_ros.soak.referee import Referee, Report
from robolab_ros.soak.setting import FIRST_GOAL
from robolab_ros.soak.stack import Launcher, Stack
from robolab_ros.soak.staging import set_stage

_BETWEEN_GOALS = 1.0  # s
_PATIENCE = 600.0  # s for a stack that does not listen
_AFTER_A_CANCEL = 2.0  # s for which it is watched standing


def play(mission: Mission, launch: Launcher) -> Report:
    with tempfile.TemporaryDirectory(prefix="robolab-") as folder:
        stage = set_stage(mission, Path(folder))
        with launch(stage) as stack:
            user = _User(stack, Referee(stage, stack))
            try:
                user.wait(FIRST_GOAL)
                for goal in mission.goals:
                    user.pursue(goal)
            except Exception as error:  # a node's callback has raised it, and its process would have died
                place = traceback.extract_tb(error.__traceback__)[-1]
                user.referee.breach(
                    3, "a node crashed", f"{error!r} at {Path(place.filename).name}:{place.lineno}"
                )
            return user.referee.report


class _User:
    def __init__(self, stack: Stack, referee: Referee) -> None:
        self.stack, self.referee = stack, referee

    def wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> None:
        """A breach ends every wait."""
        end = self.stack.simulation.time + seconds - 1e-6
        while self.stack.simulation.time < end and not (self.referee.report.breach or until()):
            self.stack.step()
            self.referee.step()

    def pursue(self, goal: Goal) -> None:
        stack, referee = self.stack, self.referee
        self.wait(_PATIENCE, stack.is_listening)
        sent = stack.simulation.time

        def still_running_at(seconds: float) -> bool:
            self.wait(sent + seconds - stack.simulation.time, lambda: referee.goal is None)
            self.wait(_PATIENCE, stack.is_listening)
            return referee.goal is not None and not referee.report.breach

        if referee.report.breach:
            return
        referee.sent(goal.pose)
        stack.send(goal.pose)
        if goal.pause and still_running_at(goal.pause[0]):
            referee.paused(True)
            stack.pause()
            still_running_at(goal.pause[1])
            referee.paused(False)
            stack.resume()
        if goal.cancel is not None and still_running_at(goal.cancel):
            referee.cancelled()
            stack.cancel()
            self.wait(referee.stopping_time + _AFTER_A_CANCEL)
        still_running_at(math.inf)
        self.wait(_BETWEEN_GOALS)
        self.wait(referee.stopping_time, lambda: stack.simulation.drive.velocity == STOP)
