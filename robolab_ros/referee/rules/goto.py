"""Success is stopping at the goal, and facing its way if it has one."""

from typing import Any

from nav_msgs.msg import Path

from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._driving import HEADING_TOLERANCE, complaints, goal_tolerance
from robolab_ros.referee.run import Run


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
        turn = abs(wrap_angle(run.pose.yaw - run.goal[2])) if len(run.goal) > 2 else 0.0
        if miss <= goal_tolerance(run) and turn > HEADING_TOLERANCE:
            return Verdict(False, f"stopped at the goal, but {turn:.2f} rad off its heading")
        return Verdict(miss <= goal_tolerance(run), f"stopped {miss:.3f} m from the goal")

    def figures(self) -> dict[str, Any]:
        return {"miss": round(self.run.pose.distance_to(self.run.goal), 4), "plans": len(self.plans)}


RULE = Goto
