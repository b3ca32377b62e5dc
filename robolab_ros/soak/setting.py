"""The way that a mission will take, so that what goes wrong is put where and when the robot meets it."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Robot
from robolab_ros.soak.floor_plan import FloorPlan, with_shapes

Entries = dict[str, list[Any]]  # to add to a mission's lists
FIRST_GOAL = 2.0  # s; when it is sent
_PACE = 0.7  # of the top speed, up to 1 m/s, that a robot makes on average
_TRIES = 40
_MAY_BE_CUT = 0.1  # share of the missions in which a change may close the only way


class Setting:
    def __init__(self, plan: FloorPlan, robot: Robot, stops: list[Pose], rng: np.random.Generator) -> None:
        self.plan, self.robot, self.stops, self.rng = plan, robot, stops, rng
        legs = [plan.route(start, goal) for start, goal in pairwise(stops)]
        self.way = shapely.LineString(np.vstack([leg for leg in legs if leg is not None]))
        self.speed = _PACE * min(robot.base.max_speed, 1.0)
        self._changed, self._may_be_cut = plan, rng.random() < _MAY_BE_CUT

    def between(self, low: float, high: float) -> float:
        return round(float(self.rng.uniform(low, high)), 2)

    def signed(self, low: float, high: float) -> float:
        return self.between(low, high) * (1 if self.rng.random() < 0.5 else -1)

    def time_at(self, along: float) -> float:
        """About when the robot has come that far (m)."""
        return round(FIRST_GOAL + along / self.speed, 2)

    def period(self, shortest: float, longest: float) -> dict[str, float]:
        """A start while the robot is under way, and an end."""
        start = self.time_at(self.between(0.5, 0.8 * self.way.length))
        return {"start": start, "end": round(start + self.between(shortest, longest), 2)}

    def pose_at(self, along: float) -> Pose:
        """Facing along the way."""
        behind, here, ahead = (
            self.way.interpolate(max(along + step, 0)).coords[0] for step in (-0.3, 0, 0.3)
        )
        return Pose(here[0], here[1], math.atan2(ahead[1] - behind[1], ahead[0] - behind[0]))

    def places(self) -> list[tuple[float, Pose]]:
        """Some places to try, at random: how far along the way each is, and its pose."""
        return [
            (along, self.pose_at(along)) for along in self.rng.uniform(0, self.way.length, _TRIES).tolist()
        ]

    def spares_stops(self, shape: Any) -> bool:
        """Whether the robot has room at the start and at each goal with that shape in the world."""
        gaps = shapely.distance(shape, shapely.points([stop[:2] for stop in self.stops]))
        return bool(gaps.min() > self.robot.radius + 0.3)

    def admit(self, shape: Any) -> bool:
        """Take a shape that stays for good, if it spares the stops and leaves a way between them."""
        if not self.spares_stops(shape):
            return False
        changed = FloorPlan(with_shapes(self._changed.grid, [shape]), self.plan.radius)
        if admitted := self._may_be_cut or changed.connects(self.stops):
            self._changed = changed
        return admitted

    def reach(self, pose: Pose, longest: float, margin: float = 0.0) -> float:
        """How far the floor goes ahead of a pose, with that margin (m) to its edge."""
        steps = np.arange(0, longest, self.plan.grid.resolution / 2)
        blocked = self.plan.room_at(pose.apply(np.column_stack([steps, 0 * steps]))) <= margin
        return float(steps[blocked.argmax()]) if blocked.any() else longest


def rounded(values: Any) -> Any:
    """As lists of plain numbers, to the centimetre."""
    return (np.round(values, 2) + 0.0).tolist()


def corners_of(shape: Any) -> list[list[float]]:
    """Of a polygon without holes, or of a ring."""
    corners: Floats = shapely.get_coordinates(shape)[:-1]
    return rounded(corners)
