"""Success is to reach the goal among walkers, without freezing and without losing the pose.

The referee fails any run in which the robot and a walker touch, whichever of them moved.
"""

import math
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Verdict
from robolab_ros.referee.rules._driving import goal_tolerance
from robolab_ros.referee.rules.goto import Goto
from robolab_ros.referee.run import Run

_LONGEST_WAIT = 10.0  # s within one radius of a place; a few people pass in that time


class Crowd(Goto):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        if not run.world.walkers:
            raise InputError("this world has no walkers; use the scenario goto")
        self.closest = [(math.inf, 0.0)] * len(run.world.walkers)  # for each walker: the gap (m), and when
        self._place, self._came, self._longest_wait = run.world.start, math.inf, 0.0
        self._estimates, self._worst_error = 0, 0.0

    def verdict(self) -> Verdict | None:
        run = self.run
        self._measure()
        if self._longest_wait > _LONGEST_WAIT:
            return Verdict(False, f"froze for {_LONGEST_WAIT:.0f} s at ({run.pose.x:.2f}, {run.pose.y:.2f})")
        if self._worst_error > goal_tolerance(run):
            return Verdict(False, f"the walkers put the localizer {self._worst_error:.2f} m off")
        verdict = super().verdict()
        if verdict and verdict.success:
            return Verdict(True, f"{verdict.reason}, and kept {min(self.closest)[0]:.2f} m from everybody")
        return verdict

    def figures(self) -> dict[str, Any]:
        gap = min(self.closest)[0]
        return {
            **super().figures(),
            "walker_gap": round(gap, 3) if gap < math.inf else None,
            "longest_wait": round(self._longest_wait, 2),
            "worst_error": round(self._worst_error, 4),
        }

    def _measure(self) -> None:
        run, gaps = self.run, self.run.walker_gaps()
        self.closest = [min(least, (gap, run.time)) for least, gap in zip(self.closest, gaps, strict=True)]
        if run.pose.distance_to(self._place) > run.robot.radius:  # the wait to set out does not count
            self._place, self._came = run.pose, run.time
        self._longest_wait = max(self._longest_wait, run.time - self._came)
        if len(run.estimate) > self._estimates:
            self._estimates, stamp = len(run.estimate), float(run.estimate.times[-1])
            self._worst_error = max(
                self._worst_error, run.truth.at(stamp).distance_to(run.estimate.at(stamp))
            )


RULE = Crowd
