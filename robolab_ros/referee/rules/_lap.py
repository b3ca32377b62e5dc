"""Progress round a closed curve."""

import math

import shapely

from robolab_ros.core.geometry.pose import Pose


class Lap:
    def __init__(self, curve: shapely.LineString, pose: Pose) -> None:
        self.curve = curve
        self.laps = 0.0  # negative against the curve's direction
        self.widest = 0.0  # m that the robot has been off the curve
        self._share = curve.project(shapely.Point(pose[:2]), normalized=True)

    def follow(self, pose: Pose) -> None:
        place = shapely.Point(pose[:2])
        share = self.curve.project(place, normalized=True)
        self.laps += math.remainder(share - self._share, 1.0)
        self._share, self.widest = share, max(self.widest, self.curve.distance(place))
