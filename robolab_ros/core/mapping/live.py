"""A map that SLAM keeps up to date while the robot drives."""

import math
from typing import NamedTuple

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import OccupancyMap
from robolab_ros.core.mapping.slam import Slam
from robolab_ros.core.scan import Beams

_ARM = 4.0  # m to a typical wall, which turns an error in yaw into a distance


class Redrawn(NamedTuple):
    occupancy: OccupancyMap
    poses: list[Pose]  # of the keyframes in it


class LiveMap:
    """Each scan is drawn at once. When a loop has moved the past by a cell, the keyframes are drawn anew.

    Only `revise` is slow, and it may run in another thread while scans are added.
    """

    def __init__(self, slam: Slam, occupancy: OccupancyMap) -> None:
        self.slam, self.occupancy = slam, occupancy
        self._drawn_at: list[Pose] = []  # where each keyframe is in the map as it stands

    def add(self, beams: Beams, odometry: Pose) -> Pose:
        """The base in the map frame."""
        place = self.slam.add(beams, odometry)
        pose = self.slam.locate(place)
        if place.keyframe == len(self._drawn_at):
            self._drawn_at.append(pose)
        if place.sharp:
            self.occupancy.add_scan(beams, pose)
        return pose

    def revise(self) -> Redrawn | None:
        """Close the loops that are due. If that calls for a new map, return it for `adopt`."""
        self.slam.close_loops()
        keyframes, parameters = self.slam.keyframes(), self.occupancy.parameters
        shifts = (old.to(new) for old, (_, new) in zip(self._drawn_at, keyframes, strict=False))
        if all(math.hypot(x, y, _ARM * yaw) < parameters.resolution for x, y, yaw in shifts):
            return None
        occupancy = OccupancyMap(parameters)
        for beams, pose in keyframes:
            occupancy.add_scan(beams, pose)
        return Redrawn(occupancy, [pose for _, pose in keyframes])

    def adopt(self, redrawn: Redrawn | None) -> None:
        """Take the new map over, with the keyframes that came while it was drawn."""
        if redrawn:
            late = self.slam.keyframes(first=len(redrawn.poses))
            for beams, pose in late:
                redrawn.occupancy.add_scan(beams, pose)
            self.occupancy, self._drawn_at = redrawn.occupancy, redrawn.poses + [pose for _, pose in late]
