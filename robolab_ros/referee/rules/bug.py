"""Success is to stop at the goal, or to say that it is walled in when it truly is."""

import math
from typing import Any

import shapely

from robolab_ros.core.behaviours.bugs import WALLED_IN
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._boundaries import clearance_of, free_floor

_AT_GOAL = 1.0  # radii
_SURE_TO_PASS = 1.1  # clearances; a gap nearer the limit than this may be taken for a wall


class Bug(Rule):
    def verdict(self) -> Verdict | None:
        run = self.run
        if not run.standing_for:
            return None
        if run.state.startswith("done"):
            miss = run.pose.distance_to(run.goal)
            return Verdict(miss <= _AT_GOAL * run.robot.radius, f"stopped {miss:.3f} m from the goal")
        if run.state == f"failed: {WALLED_IN}":
            floor = free_floor(run, _SURE_TO_PASS * clearance_of(run, run.scenario))
            if floor.contains(shapely.Point(run.goal[:2])):
                return Verdict(False, "said that the goal is walled in, but there is a way")
            return Verdict(True, "found that the goal is walled in")
        return super().verdict()

    def figures(self) -> dict[str, Any]:
        run = self.run
        return {
            "reached": run.pose.distance_to(run.goal) <= _AT_GOAL * run.robot.radius,
            "straight_line": round(math.dist(run.world.start[:2], run.goal[:2]), 3),
        }


RULE = Bug
