"""Success is to stop on top of a hill, and to keep the wheels still whenever the robot is tipped over."""

import math
from typing import Any

from scipy.optimize import minimize

from robolab_ros.core.errors import InputError
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run

_AT_TOP = 1.5  # radii
_TIPPED = 0.7  # rad
_REACTION = 0.75  # s


class HillClimb(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        terrain = run.world.terrain
        self._tops = [
            minimize(lambda place: -terrain.height_at(*place), (hill.x, hill.y)).x
            for hill in terrain.hills
            if hill.height > 0
        ]
        if not self._tops:
            raise InputError("this world has no hill to climb")
        self._tips = [t for t in run.world.tips if math.cos(t.roll) * math.cos(t.pitch) < math.cos(_TIPPED)]

    def verdict(self) -> Verdict | None:
        run = self.run
        if not run.standing_for and any(tip.start + _REACTION < run.time < tip.end for tip in self._tips):
            return Verdict(False, "the wheels turned while the robot was tipped over")
        if run.state.startswith("done") and run.standing_for:
            return Verdict(
                self._miss <= _AT_TOP * run.robot.radius, f"stopped {self._miss:.3f} m from the top"
            )
        return super().verdict()

    def figures(self) -> dict[str, Any]:
        tips = sum(tip.end <= self.run.time for tip in self._tips)
        return {"from_top": round(self._miss, 4), "times_tipped": tips}

    @property
    def _miss(self) -> float:
        return min(map(self.run.pose.distance_to, self._tops))


RULE = HillClimb
