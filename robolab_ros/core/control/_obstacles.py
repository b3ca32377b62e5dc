"""All that the driver keeps clear of, as points: what it has seen, fences, and gaps found too narrow."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._fencing import Fencing
from robolab_ros.core.control._memory import ObstacleMemory
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scan import Scan


class Obstacles:
    """The driver's counterpart of a local costmap. Poses and points are in the odom frame."""

    def __init__(self) -> None:
        self.memory, self.fencing = ObstacleMemory(), Fencing(Fences())
        self.sensor_reach = math.inf  # m ahead of the body
        self.too_narrow = np.empty((0, 2))  # gaps that looked wide enough and were not

    def observe(self, scan: Scan, pose: Pose, pressing: bool, settings: DriverParameters) -> bool:
        beams = scan.beams(settings.robot_radius)
        self.memory.observe(beams, pose, float(scan.range_min), pressing, settings)
        self.sensor_reach = scan.range_max + float(beams.origin[0]) - settings.min_clearance
        if self.fencing.touched(pose, settings):  # a fenced scan shows the fence, which must not trap it
            fence = around(self.fencing.points(pose, settings), pose.position, settings.window)
            self.memory.keep(gaps(self.memory.points, fence) > settings.cell_size / 2)
        return bool((beams.hit | beams.no_return | beams.too_close).any())

    def points(self, pose: Pose, settings: DriverParameters) -> Floats:
        """Beyond a fence, the borders that it has to cross on the way out are left out."""
        fences = self.fencing.wall_points if self.fencing.trespassing(pose) else self.fencing.points
        return np.concatenate([self.memory.points, fences(pose, settings), self.too_narrow])

    def mark_too_narrow(self, route: Floats, pose: Pose, settings: DriverParameters) -> None:
        """Block a route just ahead of the robot, so that the next search finds another."""
        beyond = [point for point in route if pose.distance_to(point) > settings.min_clearance]
        self.too_narrow = np.vstack([self.too_narrow, *beyond[:1]])

    def clear_marks(self) -> None:
        self.too_narrow = np.empty((0, 2))
