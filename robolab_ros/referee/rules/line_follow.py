"""Success is a full lap, in either direction, of the first closed line that the robot comes to."""

from typing import Any

import numpy as np
import shapely

from robolab_ros.core.errors import InputError
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._lap import Lap
from robolab_ros.referee.run import Run

_MET, _LOST = 0.5, 1.0  # radii between the robot's centre and the line's


class LineFollow(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        lines = run.world.floor.lines
        self._loops = [
            shapely.LineString(ln.points) for ln in lines if np.allclose(ln.points[0], ln.points[-1])
        ]
        if not self._loops:
            raise InputError("this world has no line on the floor that ends where it begins")
        self._lap: Lap | None = None

    def verdict(self) -> Verdict | None:
        pose, radius = self.run.pose, self.run.robot.radius
        self._lap = self._lap or Lap.begin(self._loops, pose, _MET * radius)
        if self._lap:
            self._lap.follow(pose)
            if self._lap.widest > _LOST * radius:
                return Verdict(False, f"left the line at ({pose.x:.2f}, {pose.y:.2f})")
            if abs(self._lap.laps) >= 1:
                return Verdict(True, "a full lap of the line")
        return super().verdict()

    def figures(self) -> dict[str, Any]:
        return self._lap.figures() if self._lap else {}


RULE = LineFollow
