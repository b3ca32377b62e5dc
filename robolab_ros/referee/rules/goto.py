"""Success is stopping at the goal."""

from typing import Any

from nav_msgs.msg import Path

from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._driving import complaints
from robolab_ros.referee.run import Run

_NEAR_ENOUGH = 0.25  # m, or 1.5 radii for a small robot


class Goto(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self.plans: list[Path] = []
        recorder.watch(Path, "plan", self.plans.append)

    def verdict(self) -> Verdict | None:
        run = self.run
        if not run.standing_for or not run.state.startswith(("done", "failed")):
            return None
        if run.state.startswith("failed"):
            return Verdict(False, complaints(run))
        miss = run.pose.distance_to(run.goal)
        return Verdict(
            miss <= min(_NEAR_ENOUGH, 1.5 * run.robot.radius), f"stopped {miss:.3f} m from the goal"
        )

    def figures(self) -> dict[str, Any]:
        return {"miss": round(self.run.pose.distance_to(self.run.goal), 4), "plans": len(self.plans)}


RULE = Goto
