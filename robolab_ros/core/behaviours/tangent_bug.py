"""Tangent Bug: a bug that uses the range of its sensors to cut corners.

It heads for whichever edge of the obstacle ahead promises the shorter way. Where no edge leads nearer
to the goal it follows the boundary, until it sees a place that is nearer than any it has reached.
The further the sensors see, the more it gains on Bug2.
"""

import math

import numpy as np

from robolab_ros.core.behaviours.bugs import Bug1
from robolab_ros.core.behaviours.motion_limits import LEFT, RIGHT
from robolab_ros.core.behaviours.nearby import PoseAndObstacles
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity

_FAN = np.radians(np.arange(0, 81, 2))  # from the goal's bearing; a step along any of these gains ground


class TangentBug(Bug1):
    """States: to_goal, to_edge, to_wall (no edge helps), circle, leave, and Bug1's return."""

    _side = 0  # on which the obstacle ahead is passed; 0 until that is chosen
    _aim = (0.0, 0.0)  # the edge, or the place for which the boundary is left
    _least_distance = math.inf  # m to the goal: the least on this boundary (d_followed)

    def think(self, senses: PoseAndObstacles) -> str | None:
        self._least_distance = min(self._least_distance, senses.pose.distance_to(self.goal))
        return super().think(senses)

    def act(self, senses: PoseAndObstacles) -> Velocity:
        if self.state in ("to_edge", "leave"):
            return self._head_for(self._aim, senses)
        return super().act(senses)

    def _cross_open_floor(self, senses: PoseAndObstacles) -> str | None:
        distance = senses.pose.distance_to(self.goal)
        if self._free_distance(senses, self.goal) >= distance:
            self._side = 0
            return "to_goal"
        if self.state == "leave" and distance > self._least_distance and not self._blocked(senses, self._aim):
            return None
        following = "to_wall" if self.state == "to_wall" else self._choose_edge(senses)
        if following == "to_wall" and self._blocked(senses, self.goal):
            hand, self._side = -self._side, 0
            return self._hit(senses, hand)
        return following

    def _choose_edge(self, senses: PoseAndObstacles) -> str:
        """Once a side is chosen it is kept, or the robot would zigzag before a wide obstacle."""
        sides = [self._side] if self._side else [LEFT, RIGHT]
        edges = {side: edge for side in sides if (edge := self._edge(senses, side))}
        if not edges:
            return "to_wall"
        self._side = min(
            edges, key=lambda s: senses.pose.distance_to(edges[s]) + math.dist(edges[s], self.goal)
        )
        self._aim = edges[self._side]
        return "to_edge"

    def _edge(self, senses: PoseAndObstacles, side: int) -> tuple[float, float] | None:
        """Where the robot would graze the obstacle ahead on that side: the free distance jumps there."""
        radius, bearings = self.limits.robot_radius, senses.pose.bearing_to(self.goal) + side * _FAN
        free = np.minimum(senses.nearby.free_distances(bearings, self.limits.clearance), senses.nearby.sight)
        jumps = np.flatnonzero(np.diff(free) > 2 * radius)
        if not len(jumps) or free[jumps[0]] < radius:
            return None
        return _place(senses.pose, bearings[jumps[0] + 1], free[jumps[0]])

    def _leave_early(self, senses: PoseAndObstacles) -> str | None:
        pose, nearby, radius = senses.pose, senses.nearby, self.limits.robot_radius
        distance, offsets = pose.distance_to(self.goal), np.concatenate([_FAN[::2], -_FAN[::2]])
        seen = nearby.sight - self.limits.passing_radius
        if seen < 2 * radius:  # infrared: the directions in which nothing was seen are mostly blind ones
            offsets = offsets[:1]
        bearings = pose.bearing_to(self.goal) + offsets
        free = np.minimum(nearby.free_distances(bearings, self.limits.passing_radius), seen)
        steps = np.minimum(free, distance * np.cos(offsets))  # to the point of each ray nearest the goal
        left_over = np.hypot(distance - steps * np.cos(offsets), steps * np.sin(offsets))
        best = int(np.argmin(left_over))
        if left_over[best] > self._least_distance - 0.75 * radius or steps[best] < min(
            seen, 2 * radius, distance
        ):
            return None
        # Each departure lowers the threshold, so that the robot cannot leave at one opening for ever.
        self._least_distance -= radius / 2
        self._aim = _place(pose, bearings[best], steps[best])
        return "leave"


def _place(pose: Pose, bearing: float, distance: float) -> tuple[float, float]:
    x, y, _ = pose @ Pose(yaw=float(bearing)) @ Pose(float(distance))
    return x, y
