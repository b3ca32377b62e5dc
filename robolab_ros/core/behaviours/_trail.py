"""The track that a bug leaves as it goes round an obstacle."""

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.motion_limits import LEFT
from robolab_ros.core.geometry.pose import Pose

_STEPS = 4  # points to one clearance
_SHORTEST_LOOP = 4 * _STEPS  # points; the loop round a mere post is 2 pi clearances long
_SAME_PLACE = 0.5  # clearances; the far side of the thinnest wall is 2 away


class Trail:
    """Evenly spaced points. The loop may close at any of them, for the hit point is easily missed."""

    def __init__(self, pose: Pose, clearance: float) -> None:
        self.points: Floats = pose.position[None]
        self.closed = False  # once it is, the points are the loop and no more
        self._clearance = clearance

    def extend(self, pose: Pose) -> None:
        if self.closed or pose.distance_to(self.points[-1]) < self._clearance / _STEPS:
            return
        self.points = np.vstack([self.points, pose.position])
        old, steps = self.points[:-_SHORTEST_LOOP], np.diff(self.points, axis=0)
        near = np.hypot(*(old - pose.position).T) < _SAME_PLACE * self._clearance
        # Going into a narrow passage and coming out of it, the robot passes one place in both directions.
        again = near & (steps[: len(old)] @ steps[-1] > 0.7 * steps[-1] @ steps[-1])
        if again.any():
            self.points, self.closed = self.points[np.argmax(again) :], True

    def walls_off(self, place: tuple[float, float], hand: int) -> bool:
        """Whether the place is on the wall's side of the loop: in an island, or outside a room."""
        loop = shapely.Polygon(self.points)
        x, y = (self.points - self.points[0]).T
        counter_clockwise = x[:-1] @ y[1:] > y[:-1] @ x[1:]
        return bool(shapely.contains_xy(loop, *place)) == (counter_clockwise == (hand == LEFT))

    def nearest_to(self, place: tuple[float, float]) -> tuple[Floats, bool]:
        """The point that is nearest to a place, and whether the shorter way there is to go on round."""
        index = int(np.argmin(np.hypot(*(self.points - place).T)))
        return self.points[index], 2 * index <= len(self.points)
