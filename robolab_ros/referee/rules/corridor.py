"""Success is to keep to the middle, and leave by the first gap, on either side, that the robot fits."""

import math
from typing import Any

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run

_FITS = 2.4  # radii
_OFF_CENTRE = 0.5  # radii, at the median
_FAR = 100.0  # m


class FirstExit(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        walls, start = run.world.segments, run.world.start
        self._sides = [side for turn in (1, -1) if (side := _side(walls, start, turn * math.pi / 2))]
        solid = shapely.multilinestrings(walls.reshape(-1, 2, 2)).buffer(0.3 * run.robot.radius)
        gaps = []
        for side in self._sides:
            for gap in shapely.get_parts(
                shapely.LineString(side.apply([(0, 0), (_FAR, 0)])).difference(solid)
            ):
                begins, ends = sorted(side.inverse().apply(shapely.get_coordinates(gap))[:, 0])
                if ends - begins > (_FITS - 0.6) * run.robot.radius and ends < _FAR - 1:
                    gaps.append((begins, gap))
        first = min((begins for begins, _ in gaps), default=0.0)
        self.exits = shapely.MultiLineString([gap for at, gap in gaps if at < first + run.robot.radius])

    def verdict(self) -> Verdict | None:
        run = self.run
        if not (run.state.startswith("done") and run.standing_for):
            return super().verdict()
        if not self.exits.intersects(shapely.LineString(run.truth.points)):
            return Verdict(False, "it did not take the first exit")
        if self.exits.distance(shapely.Point(run.pose[:2])) < 2 * run.robot.radius:
            return Verdict(False, "it stopped in the exit")
        if (off_centre := self.figures().get("off_centre", 0.0)) > _OFF_CENTRE * run.robot.radius:
            return Verdict(False, f"it drove {off_centre:.2f} m from the corridor's middle")
        return Verdict(True, "left by the first exit")

    def figures(self) -> dict[str, Any]:
        """How far from the centre line it was, at the median, on the way to the exit."""
        if len(self._sides) < 2 or not self.run.truth:
            return {}
        left, right = (side.inverse().apply(self.run.truth.points)[:, 1] for side in self._sides)
        inside = np.logical_and.accumulate(left * right < 0)
        return {"off_centre": round(float(np.median(np.abs(left + right)[inside])) / 2, 3)}


def _side(walls: Floats, start: Pose, turn: float) -> Pose | None:
    """The line of the nearest wall on that side that runs more along the robot than across it."""
    ranges, owners = cast_fan(start.x, start.y, start.yaw + turn - 0.8, 0.05, 33, walls, _FAR)
    lines = (_along(walls[index], start) for index in owners[np.argsort(ranges)] if index >= 0)
    return next((line for line in lines if abs(start.to(line).yaw) < math.pi / 4), None)


def _along(wall: Floats, start: Pose) -> Pose:
    """The place on the wall's line beside the start, facing the robot's way."""
    x1, y1, x2, y2 = wall.tolist()
    line = Pose(x1, y1, math.atan2(y2 - y1, x2 - x1))
    beside = line.to(start)
    return line @ Pose(beside.x, 0.0, 0.0 if math.cos(beside.yaw) > 0 else math.pi)


RULE = FirstExit
