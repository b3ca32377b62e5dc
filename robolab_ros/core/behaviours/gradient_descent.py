"""The Gauntlet as its report has it: scan, build the potential, turn downhill, drive one step, repeat."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import MotionLimits
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.control.textbook_potential import FLAT
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import parameter

_GOAL_RADIUS = 0.3048  # m; what lies within a foot of the goal is the bucket, and does not repel
_MARGIN = 0.025  # m between the body and an obstacle
_DRIFT = 0.08  # m by which the bucket may lie beside where it is believed to be
_NOISE = 0.02  # m by which the nearest of many returns falls short
_FACING = 0.05  # rad
_SETTLING = 0.3  # s until the robot stands, and a sweep of its lidar is true
_SHORTEST_STEP = 0.025  # m
_REVISITS = 3  # earlier scans within one step of here that show that it is stuck
_BEARINGS = np.linspace(-math.pi, math.pi, 72, endpoint=False)


@dataclass(frozen=True)
class DescentParameters(MotionLimits):
    """The weights of the potential, and the steps down it."""

    attraction: float = parameter(12.0, "Weight of the bucket's logarithm", "", 0.001, 1000.0)
    repulsion: float = parameter(0.1, "Weight of each obstacle point's logarithm", "", 0.0, 1000.0)
    point_spacing: float = parameter(0.02, "Distance between the points on a line", "m", 0.002, 1.0)
    step_length: float = parameter(0.15, "Length of each step down the gradient", "m", 0.02, 2.0)
    stop_gap: float = parameter(0.05, "Gap between the body and the bucket at the end", "m", 0.03, 2.0)
    escape: str = parameter(
        "virtual_obstacles", "What it does in a local minimum", choices=("virtual_obstacles", "none")
    )
    when_blocked: str = parameter(
        "slide",
        "Where the body does not fit downhill: take the lowest free step, or stop as at the report's bumper",
        choices=("slide", "stop"),
    )


class Surroundings(NamedTuple):
    """All but `nearby` are in the map frame."""

    pose: Pose
    nearby: Nearby
    lines: Floats  # (n, 4), from the newest scan
    scan_age: float  # s since that scan began
    bucket: Floats | None  # x, y and radius


class GradientDescent(StateMachine[Surroundings]):
    """States: scan, turn, drive."""

    state = "scan"

    def __init__(self, limits: DescentParameters) -> None:
        self.limits = limits
        self.potential = FLAT  # as of the last scan
        self.minima: list[Floats] = []  # the places where it has stuck, which then repel it
        self._scanned_at: list[Floats] = []
        self._step_end: Floats = np.zeros(2)

    def think(self, senses: Surroundings) -> str | None:
        if self.state == "scan":
            return self._choose_step(senses) if senses.scan_age < self.time_in_state - _SETTLING else None
        if self.state == "turn":
            return "drive" if abs(senses.pose.bearing_to(self._step_end)) < _FACING else None
        return "scan" if self._left_to_drive(senses) < 0.01 else None

    def act(self, senses: Surroundings) -> Velocity:
        if self.state == "scan":
            return STOP
        if self.state == "turn":
            return self.limits.spin(senses.pose.bearing_to(self._step_end))
        return self.limits.towards(0.0, self._left_to_drive(senses))

    def _choose_step(self, senses: Surroundings) -> str:
        limits, pose, here = self.limits, senses.pose, senses.pose.position
        step, gap = limits.step_length, self._gap_to_bucket(senses)
        if gap < limits.stop_gap + 0.025:
            if len(self._on_bucket(senses)):
                return self.done("at the bucket")
            return self.fail("the lidar sees no bucket where odometry says that it is")
        step = min(step, gap - limits.stop_gap)

        self._build_potential(senses)
        downhill = -self.potential.gradient(here)
        bearing = wrap_angle(math.atan2(downhill[1], downhill[0]) - pose.yaw)

        revisits = sum(math.dist(here, place) < 0.9 * limits.step_length for place in self._scanned_at[-12:])
        self._scanned_at.append(here)
        blocked = self._free(senses.nearby, np.array([bearing]))[0] < step
        self._step_end = pose.apply([step * math.cos(bearing), step * math.sin(bearing)])
        if blocked and limits.when_blocked == "stop":
            return self.fail(f"an obstacle blocks the way downhill at ({pose.x:.2f}, {pose.y:.2f})")
        if limits.escape == "none":
            return self._slide(senses, step, revisits) if blocked or revisits > 2 * _REVISITS else "turn"
        if revisits >= _REVISITS:
            self.minima.append(here)
        if blocked or revisits >= _REVISITS:
            if not len(ends := self._free_steps(senses, step, step)):
                return self.fail("there is no room for a step in any direction")
            self._step_end = ends[self.potential.value(ends).argmin()]
        return "turn"

    def _slide(self, senses: Surroundings, step: float, revisits: int) -> str:
        """Go on downhill along the obstacle. Only where no free step leads down is there a minimum."""
        pose, ends = senses.pose, self._free_steps(senses, _SHORTEST_STEP, step)
        heights, where = self.potential.value(ends), f"at ({pose.x:.2f}, {pose.y:.2f})"
        if heights.min(initial=math.inf) >= self.potential.value(pose.position):
            return self.fail(f"stuck in a local minimum {where}: every free step leads uphill")
        if revisits > 2 * _REVISITS:
            return self.fail(f"it goes to and fro {where}: each scan leads it back to the last place")
        self._step_end = ends[heights.argmin()]
        return "turn"

    def _free_steps(self, senses: Surroundings, shortest: float, longest: float) -> Floats:
        """The ends (n, 2) of a step in each direction, as long as the body is free to make it."""
        lengths = np.minimum(self._free(senses.nearby, _BEARINGS), longest)
        steps = lengths[:, None] * np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
        return senses.pose.apply(steps[lengths >= shortest])

    def _build_potential(self, senses: Surroundings) -> None:
        limits, points = self.limits, spaced_points(senses.lines, self.limits.point_spacing)
        if senses.bucket is None:  # nothing attracts yet, so its own trail drives the robot on
            self.potential = FLAT.plus(np.reshape(self._scanned_at[:-1], (-1, 2)), -limits.attraction / 4)
        else:
            points = points[np.hypot(*(points - senses.bucket[:2]).T) > _GOAL_RADIUS]
            self.potential = FLAT.plus(senses.bucket[None, :2], limits.attraction)
        self.potential = self.potential.plus(points, -limits.repulsion)
        self.potential = self.potential.plus(np.reshape(self.minima, (-1, 2)), -limits.attraction / 8)

    def _gap_to_bucket(self, senses: Surroundings) -> float:
        if senses.bucket is None:
            return math.inf
        # Odometry drifts. Where the lidar sees the bucket nearer, it must not pass for an obstacle.
        seen = float(self._on_bucket(senses).min(initial=math.inf)) + _NOISE
        return min(seen, senses.pose.distance_to(senses.bucket) - senses.bucket[2]) - self.limits.robot_radius

    def _on_bucket(self, senses: Surroundings) -> Floats:
        """The distances of the returns that lie where the bucket is believed to be."""
        assert senses.bucket is not None
        offsets = senses.nearby.points - senses.pose.inverse().apply(senses.bucket[:2])
        return senses.nearby.distances[np.hypot(*offsets.T) < senses.bucket[2] + _DRIFT]

    def _free(self, nearby: Nearby, bearings: Floats) -> Floats:
        """The potential knows nothing of the robot's size. This is how far the body can really go."""
        return nearby.free_distances(bearings, self.limits.robot_radius + _MARGIN)

    def _left_to_drive(self, senses: Surroundings) -> float:
        ahead = senses.pose.inverse().apply(self._step_end)[0]
        return float(min(ahead, senses.nearby.free_distance(0.0, self.limits.robot_radius + _MARGIN / 2)))
