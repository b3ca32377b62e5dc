"""Success is to keep reaching goals until the time is up."""

from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped

from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Verdict
from robolab_ros.referee.rules.roam import Roam
from robolab_ros.referee.run import Run

_ARRIVED = 0.3  # m between the true pose and a goal that the robot says it has reached


class Wander(Roam):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self.reached: list[tuple[float, float]] = []
        self._missed = 0
        recorder.watch(PoseStamped, "goal_pose")
        recorder.watch(GoalStatus, "goal_status", self._on_status, latched=True)

    def at_time_limit(self) -> Verdict:
        roamed = super().at_time_limit()
        if not roamed.success:
            return roamed
        tally = f"reached {len(self.reached)} of {len(self.reached) + self._missed} goals"
        return Verdict(len(self.reached) >= self._missed, f"{tally}; {roamed.reason}")

    def figures(self) -> dict[str, Any]:
        fences = {"fence_gap": round(self.run.fence_gap, 3)} if self.run.fence_gap < 1e9 else {}
        return {"goals_reached": len(self.reached), "goals_missed": self._missed, **fences}

    def _on_status(self, message: GoalStatus) -> None:
        goal = self.recorder.last("goal_pose")
        if goal and message.status in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED):
            place = goal.pose.position.x, goal.pose.position.y
            if self.run.pose.distance_to(place) <= _ARRIVED:
                self.reached.append(place)
            else:
                self._missed += 1


RULE = Wander
