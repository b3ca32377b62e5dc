"""Success is standing beside the bucket."""

from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import PointCloud2

from robolab_ros.core.arrays import Floats
from robolab_ros.core.world import gap_to_circles
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._driving import complaints
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert

_WIDEST_GAP = 0.10  # m between body and bucket
_USUAL_RADIUS = 0.13  # m; without a goal, the bucket is the circle nearest this size
_LINES_EVERY = 2.0  # s, in the picture


class Gauntlet(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self.lines: list[tuple[float, Floats]] = []
        recorder.watch(PointCloud2, "segments", self._on_segments)
        recorder.watch(PointCloud2, "circles")
        recorder.watch(OccupancyGrid, "field", in_bag=False)

    def verdict(self) -> Verdict | None:
        run = self.run
        if not run.standing_for or not run.state.startswith(("done", "failed")):
            return None
        if run.state.startswith("failed"):
            return Verdict(False, complaints(run) if "reached" in run.state and run.goal else run.state[8:])
        gap = self._gap()
        if gap is None:
            return Verdict(False, "the world has no bucket")
        return Verdict(gap <= _WIDEST_GAP, f"stands {gap:.3f} m from the bucket")

    def figures(self) -> dict[str, Any]:
        return {"gap": self._gap()}

    def _gap(self) -> float | None:
        circles, goal = self.run.world.circles, self.run.goal
        if not len(circles):
            return None
        misfit = np.hypot(*(circles[:, :2] - goal[:2]).T) if goal else np.abs(circles[:, 2] - _USUAL_RADIUS)
        buckets = circles[misfit <= misfit.min() + 1e-9]
        return round(gap_to_circles(self.run.pose, self.run.robot.footprint, buckets), 4)

    def _on_segments(self, message: PointCloud2) -> None:
        time = self.run.time_of(convert.seconds(message.header.stamp))
        if not self.lines or time >= self.lines[-1][0] + _LINES_EVERY:
            self.lines.append((time, convert.from_table(message, ("x1", "y1", "x2", "y2")).reshape(-1, 2, 2)))


RULE = Gauntlet
