"""The Gauntlet's mission: explore until the bucket is seen, go to it, and confirm it from close by."""

import math
from typing import Protocol

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.bucket import BucketFinder, BucketParameters
from robolab_ros.core.behaviours.exploration import Exploration, Mission
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap

_RESEND_DISTANCE = 0.015  # m that the bucket's estimate must move for a new goal
_TIMEOUT = 2.0  # s without a frontier, or at a bucket that the lidar does not confirm


class FiniteMission(Mission, Protocol):
    """Its `goals` also have `succeeded` and `failed`."""

    def finish(self, success: bool, reason: str) -> None: ...


class BucketSearch:
    """Give `finder` each scan's circles and `seen` its beams, and call `step` regularly."""

    def __init__(self, mission: FiniteMission, settings: BucketParameters) -> None:
        self.finder = BucketFinder(settings)
        # Only what was near enough to show its shape counts as seen.
        self.seen = OccupancyMap(
            MapParameters(resolution=settings.robot_radius / 3.4, max_range=settings.sight)
        )
        self._mission, self._exploration = mission, Exploration(mission, settings.robot_radius)
        self._sent: Floats | None = None
        self._waited = 0.0

    def step(self, pose: Pose, elapsed: float) -> None:
        bucket, goals = self.finder.bucket, self._mission.goals
        if bucket is None:
            self._explore(pose, elapsed)
        elif self._sent is not None and goals.failed:
            self._mission.finish(False, "the bucket cannot be reached")
        elif self._sent is not None and goals.succeeded:
            self._confirm(elapsed)
        else:
            self._approach(bucket, pose)

    def _explore(self, pose: Pose, elapsed: float) -> None:
        self._sent, grid = None, self.seen.grid()
        self._waited = 0.0 if grid and self._exploration.carry_on(grid, pose) else self._waited + elapsed
        if self._waited > _TIMEOUT:
            self._mission.finish(False, "there is no bucket in all that can be reached")

    def _approach(self, bucket: Floats, pose: Pose) -> None:
        # A bucket wider than expected is as if its centre were nearer.
        toward_robot = (pose.position - bucket[:2]) / max(pose.distance_to(bucket), 1e-6)
        goal = bucket[:2] + toward_robot * (bucket[2] - self.finder.settings.bucket_radius)
        if self._sent is None or math.dist(goal, self._sent) > _RESEND_DISTANCE:
            self._sent, self._waited = goal, 0.0
            self._exploration.interrupt()
            self._mission.go(goal)
            self._mission.state.say("approaching")

    def _confirm(self, elapsed: float) -> None:
        self._waited += elapsed
        if self.finder.certain:
            self._mission.finish(True, "at the bucket")
        elif self._waited > _TIMEOUT:
            self.finder.reject()
            self._sent, self._waited = None, 0.0
