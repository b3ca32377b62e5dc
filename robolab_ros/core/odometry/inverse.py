"""Inverse kinematics: the wheel turns that bring a differential drive to a place."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity


class Move(NamedTuple):
    """An arc, as `Pose.advance` takes it. A spin has no distance, and a straight line no turn."""

    distance: float = 0.0  # m
    turn: float = 0.0  # rad, to the left

    def wheel_angles(self, wheel_radius: float, wheel_separation: float) -> tuple[float, float]:
        """How far the left and the right wheel turn (rad), at whatever speed."""
        left, right = Velocity(*self).wheels(wheel_separation)
        return left / wheel_radius, right / wheel_radius


def spin_then_forward(pose: Pose, place: Sequence[float]) -> tuple[Move, Move]:
    """The shorter spin that faces the place, and the straight line to it."""
    distance = pose.distance_to(place)
    return Move(turn=pose.bearing_to(place) if distance else 0.0), Move(distance)


def arc_to(pose: Pose, place: Sequence[float]) -> Move:
    """The one arc that ends at the place, driven backward if the place lies behind."""
    chord, bearing = pose.distance_to(place), pose.bearing_to(place)
    if abs(bearing) > math.pi / 2:
        chord, bearing = -chord, bearing - math.copysign(math.pi, bearing)
    return Move(chord * bearing / math.sin(bearing), 2 * bearing) if bearing and chord else Move(chord)


def moves_along(pose: Pose, route: Iterable[Sequence[float]]) -> Iterator[Move]:
    """A spin and a straight line for each place of the route."""
    for place in route:
        for move in spin_then_forward(pose, place):
            pose = pose.advance(*move)
            yield move
