"""The Gauntlet report's potential field (Goldwater and Kelley, 2018), descended in constant steps."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import pushed_clear
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.odometry.kinematics import Velocity

_GOAL_RADIUS = 0.3048  # m; points within a foot of the goal are the bucket, and do not repel
_HEADING_TOLERANCE = 0.1  # rad


class LogField:
    """f(p) = attraction * log |p - goal| - repulsion * sum of log |p - obstacle point|"""

    def __init__(self, lines: Floats, goal: Floats, settings: DriverParameters) -> None:
        points = spaced_points(lines, settings.point_spacing)
        points = points[np.hypot(*(points - goal).T) > _GOAL_RADIUS]
        self._sources = np.vstack([goal, points])
        self._weights = np.append(settings.attraction, np.full(len(points), -settings.repulsion))

    def value(self, places: Floats) -> Floats:
        """The potential at each of the places (n, 2)."""
        return np.array([self._weights @ np.log(self._offsets(place)[1]) / 2 for place in places])

    def gradient(self, place: Floats) -> Floats:
        offsets, squared = self._offsets(place)
        return (self._weights / squared) @ offsets

    def _offsets(self, place: Floats) -> tuple[Floats, Floats]:
        offsets = place - self._sources
        return offsets, np.maximum((offsets**2).sum(axis=1), 1e-12)


class GradientSteps:
    """Turn to face downhill, drive one step, look again.

    The field knows nothing of the robot's size, so a step that would end against an obstacle is moved aside.
    """

    def __init__(self) -> None:
        self._end: Floats | None = None

    def steer(
        self, lines: Floats, obstacles: Floats, goal: Floats, pose: Pose, settings: DriverParameters
    ) -> Velocity:
        if self._end is None or pose.distance_to(self._end) < 0.2 * settings.step_length:
            slope = LogField(lines, goal, settings).gradient(pose.position)
            step = min(settings.step_length, pose.distance_to(goal))
            end = pose.position - slope * step / max(math.hypot(*slope), 1e-12)
            self._end = pushed_clear(end[None], obstacles, settings.min_clearance + settings.safety_margin)[0]
        bearing = pose.bearing_to(self._end)
        if abs(bearing) > _HEADING_TOLERANCE:
            return settings.spin(bearing)
        left = min(pose.distance_to(self._end), pose.distance_to(goal) - settings.goal_distance)
        return settings.within_speed(Velocity(settings.stopping_speed(left, settings.reaction_time), bearing))
