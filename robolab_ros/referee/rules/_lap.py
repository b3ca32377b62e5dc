"""Progress round a closed curve."""

import math
from collections.abc import Sequence

import shapely

from robolab_ros.core.geometry.pose import Pose


class Lap:
    def __init__(self, curve: shapely.LineString, share: float, reach: float) -> None:
        self.laps = 0.0  # negative against the curve's direction
        self.widest = 0.0  # m that the robot has been off the curve
        self._curve, self._share, self._reach = curve, share, reach

    @classmethod
    def begin(cls, curves: Sequence[shapely.LineString], pose: Pose, within: float) -> "Lap | None":
        """A lap of the nearest curve, once the robot is within that distance of it."""
        place = shapely.Point(pose[:2])
        curve = min(curves, key=place.distance)
        if place.distance(curve) >= within:
            return None
        return cls(curve, curve.project(place, normalized=True), 20 * within / curve.length)

    def follow(self, pose: Pose) -> None:
        place = shapely.Point(pose[:2])
        self.widest = max(self.widest, self._curve.distance(place))
        step = math.remainder(self._curve.project(place, normalized=True) - self._share, 1.0)
        if abs(step) < self._reach:  # else it is another part of a curve that crosses itself, or a short cut
            self.laps, self._share = self.laps + step, self._share + step

    def figures(self) -> dict[str, float]:
        return {"laps": round(abs(self.laps), 3), "off_course": round(self.widest, 4)}
