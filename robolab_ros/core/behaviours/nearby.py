"""The obstacles round the robot, as points.

A ring of infrared sensors has blind gaps wider than its beams. So the points are remembered for a few
seconds, and odometry carries them along: a corner that has slipped between two beams is still there.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.robot import Sensor

_KEPT_WITHIN = 5.0  # radii; what is further off will be seen again before it matters
_CELL = 0.1  # radii; one point is remembered in each square of this size


@dataclass(frozen=True, eq=False)
class Nearby:
    """Obstacle points round the robot, and how far it can go among them."""

    points: Floats  # (n, 2) m in the base frame
    sight: float = math.inf  # m from the centre that the sensors see

    @cached_property
    def distances(self) -> Floats:
        return np.hypot(*self.points.T)

    @cached_property
    def bearings(self) -> Floats:
        return np.arctan2(self.points[:, 1], self.points[:, 0])

    def free_distance(self, bearing: float, radius: float) -> float:
        """How far a disc of that radius can go along a bearing (m); inf if nothing is in its way."""
        return float(self.free_distances([bearing], radius)[0])

    def free_distances(self, bearings: ArrayLike, radius: float) -> Floats:
        """`free_distance` for each of several bearings."""
        cos, sin, (x, y) = np.cos(bearings)[:, None], np.sin(bearings)[:, None], self.points.T
        along, overlap = x * cos + y * sin, radius**2 - (y * cos - x * sin) ** 2
        free = np.where((along > 0) & (overlap > 0), along - np.sqrt(np.abs(overlap)), math.inf)
        return np.maximum(free.min(axis=1, initial=math.inf), 0.0)

    def nearest(self, x: float = 0.0, y: float = 0.0) -> tuple[float, float]:
        """The robot's distance and bearing to the point that is nearest to a place; inf if there is none."""
        if not len(self.points):
            return math.inf, 0.0
        index = np.argmin(np.hypot(*(self.points - (x, y)).T))
        return float(self.distances[index]), float(self.bearings[index])

    def first_opening(self, start: float, side: int, step: float, clearance: float) -> float | None:
        """From a bearing to one side: the first bearing at which a step ends clear of every point."""
        # By the law of cosines, each point forbids the bearings within an angle of its own.
        cosines = (step**2 + self.distances**2 - clearance**2) / (2 * step * self.distances + 1e-12)
        if (cosines <= -1).any():
            return None
        forbidden = np.arccos(np.minimum(cosines, 1))
        swept = 0.0
        while swept < math.tau:
            offsets = wrap_angle(side * (self.bearings - start) - swept)
            in_the_way = np.abs(offsets) < forbidden
            if not in_the_way.any():
                return wrap_angle(start + side * swept)
            swept += float((offsets + forbidden)[in_the_way].max()) + 1e-6
        return None


class PoseAndObstacles(NamedTuple):
    """The senses of a behaviour that goes to a place."""

    pose: Pose
    nearby: Nearby


@dataclass(frozen=True)
class MemoryParameters(Parameters):
    """Which obstacles a behaviour remembers, and for how long."""

    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    infrared_reach: float = parameter(
        1.5, "Longer infrared readings count as nothing seen", "radii", 0.3, 20.0
    )
    memory: float = parameter(6.0, "How long an obstacle that is out of sight is remembered", "s", 0.25, 60.0)


class ObstacleMemory:
    """Collects range readings and scans, and gives them back as a `Nearby`."""

    def __init__(self, settings: MemoryParameters) -> None:
        self.settings = settings
        self._cells: dict[tuple[int, int], tuple[float, float, float]] = {}  # x, y in the odom frame; time
        self._scanned: Floats = np.empty((0, 2))
        self._sight = 0.0

    def add_range(self, time: float, base: Pose, sensor: Sensor, distance: float) -> None:
        """Take an infrared sensor's reading (m), with the base's pose in the odom frame."""
        cone, radius = sensor.settings, self.settings.robot_radius
        # Near the end of its range an infrared sensor reports its own noise as distances.
        reach = min(self.settings.infrared_reach * radius, 0.85 * cone.range_max)
        self._sight = radius + reach
        if distance < reach:
            x, y, _ = base @ sensor.pose @ Pose(max(distance, cone.range_min))
            self._remember(x, y, time)

    def add_scan(self, time: float, base: Pose, points: Floats, range_max: float) -> None:
        """Take a scan's points (n, 2) in the base frame."""
        near = np.hypot(*points.T) < _KEPT_WITHIN * self.settings.robot_radius
        self._scanned, self._sight = base.apply(points[~near]), range_max
        for x, y in base.apply(points[near]).tolist():
            self._remember(x, y, time)

    def around(self, time: float, base: Pose) -> Nearby:
        """All that is remembered, as seen from the base's pose."""
        oldest = time - self.settings.memory
        self._cells = {cell: entry for cell, entry in self._cells.items() if entry[2] >= oldest}
        kept = np.array(list(self._cells.values())).reshape(-1, 3)[:, :2]
        return Nearby(base.inverse().apply(np.vstack([kept, self._scanned])), self._sight)

    def _remember(self, x: float, y: float, time: float) -> None:
        size = _CELL * self.settings.robot_radius
        self._cells[round(x / size), round(y / size)] = x, y, time
