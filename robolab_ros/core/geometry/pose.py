"""Poses in the plane: x forward, y left, yaw counter-clockwise, in metres and radians."""

import cmath
import math
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats

_Angle = TypeVar("_Angle", float, Floats)


def wrap_angle(angle: _Angle) -> _Angle:
    """The same direction, from -pi up to pi."""
    return (angle + math.pi) % math.tau - math.pi


class Pose(NamedTuple):
    """A frame's place in its parent. `map_odom @ odom_base` is the base's pose in the map."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def __matmul__(self, child: "Pose") -> "Pose":
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(
            self.x + cos * child.x - sin * child.y,
            self.y + sin * child.x + cos * child.y,
            wrap_angle(self.yaw + child.yaw),
        )

    def inverse(self) -> "Pose":
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(-cos * self.x - sin * self.y, sin * self.x - cos * self.y, -self.yaw)

    def to(self, other: "Pose") -> "Pose":
        """The other pose as seen from this one."""
        cos, sin, dx, dy = math.cos(self.yaw), math.sin(self.yaw), other.x - self.x, other.y - self.y
        return Pose(cos * dx + sin * dy, cos * dy - sin * dx, wrap_angle(other.yaw - self.yaw))

    def apply(self, points: ArrayLike) -> Floats:
        """Points (..., 2) of this frame in the parent frame."""
        # As x + iy, a point is turned by one multiplication, which takes a third of a matrix product's time.
        moved = np.ascontiguousarray(points, float).view(complex) * cmath.rect(1.0, self.yaw)
        moved += complex(self.x, self.y)
        return moved.view(float)

    def advance(self, distance: float, turn: float) -> "Pose":
        """The pose at the end of an arc, exactly; straight lines and spins are arcs too."""
        half = turn / 2
        chord = distance * math.sin(half) / half if half else distance
        return self @ Pose(chord * math.cos(half), chord * math.sin(half), turn)

    def interpolate(self, other: "Pose", share: float) -> "Pose":
        """The pose that share of the way to the other, turning the short way round."""
        return Pose(
            self.x + share * (other.x - self.x),
            self.y + share * (other.y - self.y),
            wrap_angle(self.yaw + share * wrap_angle(other.yaw - self.yaw)),
        )

    def distance_to(self, place: Any) -> float:
        """The distance to a pose or a point."""
        return math.hypot(place[0] - self.x, place[1] - self.y)

    def bearing_to(self, place: Any) -> float:
        """The turn that would face a pose or a point."""
        return wrap_angle(math.atan2(place[1] - self.y, place[0] - self.x) - self.yaw)

    @property
    def position(self) -> Floats:
        return np.array([self.x, self.y])
