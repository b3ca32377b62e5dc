"""Success is to stand at the goal, or outside the maze. A second run must be near the shortest route seen."""

from typing import Any

import numpy as np
import shapely
from nav_msgs.msg import OccupancyGrid

from robolab_ros.core.arrays import Floats
from robolab_ros.core.planning.outline import floor_of_grid
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._floor import reachable, solids
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert

_NEAR = 1.5  # radii from the goal
_LONGEST = 1.1  # times the shortest route


class Solved(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        recorder.watch(OccupancyGrid, "map", latched=True, in_bag=False)
        self._hull = solids(run.world, 1e-3).convex_hull
        self._figures: dict[str, Any] = {}
        self.rerun: tuple[int, float] | None = None  # the track's index and the distance at its start
        self.shortest: Floats = np.empty((0, 2))

    def verdict(self) -> Verdict | None:
        run = self.run
        state, _, reason = run.state.partition(": ")
        if state in ("return", "done"):
            self._figures.setdefault("first_run", round(run.distance, 2))
        if state == "rerun" and self.rerun is None:
            self.rerun = len(run.truth) - 1, run.distance
        if state == "failed" and run.standing_for and reason.startswith("there is no way"):
            self._figures["solvable"] = self._solvable()
            return Verdict(False, f"{reason}, it says, but there is" if self._figures["solvable"] else reason)
        return self._judge(reason) if state == "done" and run.standing_for else super().verdict()

    def figures(self) -> dict[str, Any]:
        return self._figures

    def _judge(self, reason: str) -> Verdict:
        run = self.run
        if run.goal:
            self._figures["goal_error"] = error = round(run.pose.distance_to(run.goal), 3)
            if error > _NEAR * run.robot.radius:
                return Verdict(False, f"stopped {error:.2f} m from the goal")
        elif self._hull.distance(shapely.Point(run.pose[:2])) < run.robot.radius:
            return Verdict(False, "stopped inside the maze")
        if self.rerun is None:
            return Verdict(True, reason)
        try:
            self.shortest = self._shortest_seen(run.truth.points[self.rerun[0]])
        except NoPath as error:
            return Verdict(False, f"its map does not hold the route that it ran: {error.reason}")
        driven, shortest = run.distance - self.rerun[1], shapely.LineString(self.shortest).length
        self._figures.update(second_run=round(driven, 2), shortest_seen=round(shortest, 2))
        summary = f"the second run took {driven:.1f} m, and the shortest route seen is {shortest:.1f} m"
        return Verdict(driven <= _LONGEST * shortest + run.robot.radius, summary)

    def _shortest_seen(self, start: Floats) -> Floats:
        """For a body that grazes the true walls, with its centre on what the robot has mapped or passed."""
        run, grid = self.run, convert.from_grid(self.recorder.last("map"))
        seen = floor_of_grid(grid, ~grid.unknown).buffer(grid.resolution)
        seen = seen.union(shapely.LineString(run.truth.points[::5]).buffer(2 * run.robot.radius))
        floor = reachable(run.world, run.robot.radius).intersection(seen)
        return Planner(floor, PlannerParameters(robot_radius=0.0)).plan(start, run.pose.position)

    def _solvable(self) -> bool:
        floor = reachable(self.run.world, self.run.robot.radius)
        if self.run.goal:
            return floor.distance(shapely.Point(self.run.goal[:2])) < self.run.robot.radius
        return not self._hull.contains(floor)


RULE = Solved
