"""The job of waiting, well clear, until a shut door opens or someone steps out of the only way."""

import math
from dataclasses import replace

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import gaps
from robolab_ros.core.control._follow_path import FollowPath
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_CHECK_PERIOD = 0.5  # s
_BEARINGS = np.linspace(-math.pi, math.pi, 36, endpoint=False)
_SIGHT_SAMPLES = 24
_RETRY_AFTER = 10.0  # s after which it tries a gap again that had seemed too narrow
_MISPLACED = 1.0  # m by which the watched place moves on the map, if the robot was carried or lost
_RETREAT_TIME = 20.0  # s after which it waits wherever it has got to


class AwaitPassage(Job):
    """It retreats to where it has a good view of the blocked place, and hands back to the blocked job."""

    def __init__(self, blocked: FollowPath, place: Floats, obstacles: Obstacles) -> None:
        self._blocked, self._place, self._obstacles = blocked, place, obstacles
        self._retreat: FollowPath | None = None
        self._age = self._since_check = 0.0
        self._on_plan: Floats | None = None  # the place in the job's frame, when the wait began

    def steer(self, state: ControlInput) -> Velocity:
        x, y = on_plan = state.frame.inverse().apply(self._place)
        self._on_plan = on_plan if self._on_plan is None else self._on_plan
        if math.dist(on_plan, self._on_plan) > _MISPLACED:
            self._blocked.on_displacement()
            self.successor = self._blocked
        self.waiting = Outcome(Cause.PATH_BLOCKED, f"waiting for the way at ({x:.1f}, {y:.1f}) to clear")
        if self._age <= _RETREAT_TIME < self._age + state.elapsed:
            self._blocked.clear_memory(state)
        self._age, self._since_check = self._age + state.elapsed, self._since_check + state.elapsed
        if self._since_check >= _CHECK_PERIOD:
            if self._age > _RETRY_AFTER:  # no scan can show that a gap has become passable
                self._obstacles.clear_marks()
            self._since_check, self._blocked.planner.frame = 0.0, state.frame
            if self._blocked.planner.has_reopened(state.pose, state.obstacles, state.settings):
                self.successor = self._blocked
        if self._retreat is None:
            spot = _waiting_spot(self._place, state)
            facing = Pose(*spot).bearing_to(self._place)
            self._retreat = FollowPath(spot[None], facing, self._obstacles, state.settings)
        if self._retreat.outcome or self._age > _RETREAT_TIME:
            return STOP
        velocity = self._retreat.steer(replace(state, frame=Pose()))
        self.route, self.padding = self._retreat.route, self._retreat.padding
        return velocity

    def remaining(self, pose: Pose) -> float:
        return self._blocked.remaining(pose)


def _waiting_spot(place: Floats, state: ControlInput) -> Floats:
    """The roomiest spot at `wait_distance` from the place and in sight of it, or else at half of that."""
    settings = state.settings
    for distance in settings.waiting_gap, settings.waiting_gap / 2:
        spots = place + distance * np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
        sight_lines = np.linspace(place, spots, _SIGHT_SAMPLES).reshape(-1, 2)
        room = gaps(sight_lines, state.obstacles).reshape(_SIGHT_SAMPLES, -1)
        usable = (room.min(axis=0) > settings.half_width / 2) & (room[-1] > settings.preferred_clearance / 2)
        if usable.any():
            return spots[np.where(usable, room[-1], 0.0).argmax()]
    return state.pose.position
