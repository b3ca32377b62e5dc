"""A person in a world. Where they are depends on the time alone: they do not see the robot."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose

# In the walker's radii. At 0.25 m: legs 12 cm thick and 20 cm apart, and two steps in 1.2 m.
_LEG_RADIUS, _LEG_ASIDE, _LEG_SWING, _STRIDE = 0.24, 0.4, 0.6, 4.8


@dataclass(frozen=True, eq=False)
class Walker:
    """Goes round a route for ever, and so to and fro if it has two points."""

    route: Floats  # (n, 2); the walk starts at the first point, and returns there from the last
    speed: float = 0.8  # m/s
    radius: float = 0.25  # m; of the disc that the robot must not touch
    legs: bool = False  # sensors see two legs within that disc, instead of the disc

    def pose(self, time: float) -> Pose:
        """Facing along the route."""
        loop, marks = self._loop
        if not marks[-1]:
            return Pose(*loop[0].tolist())
        along = self.speed * time % marks[-1]
        index = min(int(np.searchsorted(marks, along, side="right")), len(marks) - 1) - 1
        (x, y), (next_x, next_y) = loop[index : index + 2].tolist()
        return Pose(x, y, math.atan2(next_y - y, next_x - x)) @ Pose(float(along - marks[index]))

    def circles(self, time: float) -> Floats:
        """What a sensor sees, as rows of x, y and radius: the body, or the left and the right leg."""
        return seen_circles(self.pose(time), self.radius, self.legs, self.speed * time)

    @cached_property
    def _loop(self) -> tuple[Floats, Floats]:
        loop = np.vstack([self.route, self.route[:1]])
        return loop, np.append(0.0, np.cumsum(np.hypot(*np.diff(loop, axis=0).T)))


def seen_circles(pose: Pose, radius: float, legs: bool, walked: float) -> Floats:
    """Someone's body, or their two legs as they stand after walking that far (m)."""
    if not legs:
        return np.array([[pose.x, pose.y, radius]])
    swing = _LEG_SWING * math.sin(math.tau * walked / (_STRIDE * radius))
    places = pose.apply(radius * np.array([[swing, _LEG_ASIDE], [-swing, -_LEG_ASIDE]]))
    return np.column_stack([places, [_LEG_RADIUS * radius] * 2])
