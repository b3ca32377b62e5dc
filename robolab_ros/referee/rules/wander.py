"""Success is to reach, in good time, every goal that can be reached, and to keep on until the time is up."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped

from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Verdict
from robolab_ros.referee.rules._driving import goal_tolerance
from robolab_ros.referee.rules._floor import reachable
from robolab_ros.referee.rules.roam import Roam
from robolab_ros.referee.run import Run

_SURE_TO_PASS = 1.5  # radii; a goal behind a tighter gap may be given up
_SLOWEST = 0.25  # of top speed, along the length and the width of the floor, gives the time for a goal


class Wander(Roam):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self.reached: list[tuple[float, float]] = []
        self._missed: list[tuple[float, float]] = []
        self._goal: tuple[float, float] | None = None  # the one that is under way
        self._sent_at = 0.0
        recorder.watch(PoseStamped, "goal_pose", self._on_goal)
        recorder.watch(GoalStatus, "goal_status", self._on_status, latched=True)

    def verdict(self) -> Verdict | None:
        if self.run.time - self._sent_at > self._time_for_a_goal:
            return Verdict(False, f"came to the end of no goal in {self._time_for_a_goal:.0f} s")
        return super().verdict()

    def at_time_limit(self) -> Verdict:
        roamed = super().at_time_limit()
        if not roamed.success:
            return roamed
        tally = f"reached {len(self.reached)} of {len(self.reached) + len(self._missed)} goals"
        if self.run.fences and self.run.fence_gap == math.inf:
            return Verdict(False, "it never was inside the fences")
        if wrongly := self._missed_though_reachable():
            return Verdict(
                False, "{}: it missed ({:.2f}, {:.2f}), which it could reach".format(tally, *wrongly[0])
            )
        return Verdict(bool(self.reached), f"{tally}; {roamed.reason}")

    def figures(self) -> dict[str, Any]:
        fences = {"fence_gap": round(self.run.fence_gap, 3)} if self.run.fence_gap < 1e9 else {}
        return {
            "goals_reached": len(self.reached),
            "goals_missed": len(self._missed),
            "goals_blocked": len(self._missed) - len(self._missed_though_reachable()),
            **fences,
        }

    @cached_property
    def _floor(self) -> shapely.Geometry:
        run = self.run
        fenced = replace(run.world, walls=(*run.world.walls, *run.fences.segments.reshape(-1, 2, 2)))
        return reachable(fenced, _SURE_TO_PASS * run.robot.radius)

    @cached_property
    def _time_for_a_goal(self) -> float:
        corners = np.vstack([self.run.world.segments.reshape(-1, 2), self.run.world.start[:2]])
        extent = max(float(np.ptp(corners, axis=0).sum()), 50 * self.run.robot.radius)
        return extent / (_SLOWEST * self.run.robot.base.max_speed)

    def _missed_though_reachable(self) -> list[tuple[float, float]]:
        return [goal for goal in self._missed if shapely.contains_xy(self._floor, *goal)]

    def _on_goal(self, message: PoseStamped) -> None:
        goal = message.pose.position.x, message.pose.position.y
        if goal != self._goal:  # else it is only sent again
            self._end_goal()
            self._goal, self._sent_at = goal, self.run.time

    def _on_status(self, message: GoalStatus) -> None:
        if message.status in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED):
            self._end_goal()

    def _end_goal(self) -> None:
        if self._goal is not None:
            there = self.run.pose.distance_to(self._goal) <= goal_tolerance(self.run)
            (self.reached if there else self._missed).append(self._goal)
        self._goal = None


RULE = Wander
