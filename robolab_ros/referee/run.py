"""All that is known about a run, the truth included."""

import array
import bisect
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import nearest_on_segments
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.robot import Robot
from robolab_ros.core.world import TOUCHING, World

_LONGEST_STEP = 1.0  # s; a longer one is a jump of the clock


class Track:
    """Poses over time, packed."""

    def __init__(self) -> None:
        self._times, self._values = array.array("d"), array.array("d")

    def __len__(self) -> int:
        return len(self._times)

    def add(self, time: float, pose: Pose) -> None:
        self._times.append(time)
        self._values.extend(pose)

    def at(self, time: float) -> Pose:
        """The first pose at or after the time, or else the last."""
        index = min(bisect.bisect_left(self._times, time - 1e-6), len(self) - 1)
        return Pose(*self._values[3 * index : 3 * index + 3])

    @property
    def times(self) -> Floats:
        return np.array(self._times)

    @property
    def poses(self) -> Floats:
        """(n, 3)"""
        return np.array(self._values).reshape(-1, 3)

    @property
    def points(self) -> Floats:
        return self.poses[:, :2]


@dataclass
class Run:
    """What the referee has recorded of a run, for a rule to score."""

    scenario: str
    world: World
    robot: Robot
    fences: Fences
    goal: tuple[float, ...]  # x, y and perhaps yaw; empty if the user gave none
    map_file: str  # empty if there is none
    options: Mapping[str, Any]
    seed: int
    out: Path

    truth: Track = field(default_factory=Track)
    odometry: Track = field(default_factory=Track)  # from `odom`
    estimate: Track = field(default_factory=Track)  # from `amcl_pose`
    time: float = 0.0  # s; it runs on evenly when the clock jumps
    pose: Pose = Pose()
    velocity: Velocity = STOP
    distance: float = 0.0  # m driven
    standing_for: float = 0.0  # s
    contacts: int = 0
    fence_gap: float = math.inf  # m; the least between the body and a fence, since it was first clear of them
    state: str = ""  # the last word on `state`
    goal_status: int = 0  # the last action_msgs/GoalStatus
    health: dict[str, str] = field(default_factory=dict)  # each node's message on `diagnostics`
    _clock_offset: float = 0.0

    def time_of(self, stamp: float) -> float:
        """The run's time for a recent message's stamp."""
        return stamp - self._clock_offset

    def record(self, stamp: float, pose: Pose, velocity: Velocity) -> None:
        """Take the next true pose."""
        step = self.time_of(stamp) - self.time
        if not 0 < step <= _LONGEST_STEP:
            step = 0.05
            self._clock_offset = stamp - self.time - step
        self.distance += self.pose.distance_to(pose) if self.truth else 0.0
        self.time, self.pose, self.velocity = self.time_of(stamp), pose, velocity
        self.standing_for = self.standing_for + step if velocity == STOP else 0.0
        self.truth.add(self.time, pose)
        if self.fences:
            gap = self._gap_to_fences(pose)
            # A robot that starts on the wrong side may leave; only then do the fences count.
            if self.fence_gap < math.inf or (
                gap >= 2 * TOUCHING and not self.fences.forbidden(pose.position)
            ):
                self.fence_gap = min(self.fence_gap, gap)

    def walker_gaps(self) -> list[float]:
        """From the body to each walker now (m)."""
        walkers, body = self.world.walkers, self.robot.footprint
        return [float(body.distance(self.pose.to(w.pose(self.time))[:2])) - w.radius for w in walkers]

    def _gap_to_fences(self, pose: Pose) -> float:
        centre = nearest_on_segments(pose.x, pose.y, self.fences.segments)[0]
        gap, body = centre - self.robot.radius, self.robot.footprint
        if body.is_disc or self.fence_gap <= gap:  # no heading could set a new least
            return gap
        return body.gap(pose, shapely.multilinestrings(self.fences.segments.reshape(-1, 2, 2)))
