"""The part of a scan that belongs in a map: not the robot's own body, and not people who walk."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from robolab_ros.core.arrays import Ints
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.perception.self_filter import SelfFilter
from robolab_ros.core.perception.tracking import ObstacleTracker, TrackerParameters
from robolab_ros.core.scan import Beams, Scan

_MOVERS = TrackerParameters(min_mover_speed=0.1, track_timeout=2.0)  # also one who strolls beside the robot
_FAST, _SLOW_FOR = 0.4, 2.0  # m/s of the robot, and s below it after which the robot is slow again
_NEAR = 2.0  # m up to which a fast robot's beam without a return shows free space


class StaticReturns:
    """One lidar's filter. Give it every scan in order."""

    def __init__(self) -> None:
        self._own, self._tracker = SelfFilter(), ObstacleTracker(_MOVERS)
        self._last: tuple[Pose, float] | None = None  # the base, and the stamp
        self._fast_at = -math.inf  # s

    def beams(self, scan: Scan, body: Footprint, pose: Pose | None) -> Beams:
        """`pose` is the base in a frame that does not jump; without one, movers cannot be told."""
        beams = self.without_body(scan, body)
        return without(beams, self.movers(beams, pose, scan.stamp))

    def without_body(self, scan: Scan, body: Footprint) -> Beams:
        if not body.circumscribed_radius:
            return scan.beams()
        return scan.beams(body=partial(self._own.own_returns, body, np.array(scan.mount.translation[:2])))

    def movers(self, beams: Beams, pose: Pose | None, stamp: float) -> Ints:
        """The numbers of the beams that end on something that moves."""
        if pose is None or not all(abs(value) <= MAX_COORDINATE for value in pose):
            return np.empty(0, np.int64)
        (last_pose, last_stamp), self._last = self._last or (pose, stamp), (pose, stamp)
        if pose.distance_to(last_pose) > _FAST * abs(stamp - last_stamp):
            self._fast_at = stamp
        if abs(stamp - self._fast_at) < _SLOW_FOR:
            # Far things that are dark or thin show from one place and not from the next, as if they moved.
            beams = replace(
                beams, ranges=np.where(beams.no_return, np.minimum(beams.ranges, _NEAR), beams.ranges)
            )
        return np.flatnonzero(self._tracker.update(beams, pose, stamp))


def without(beams: Beams, numbers: Ints) -> Beams:
    """The same scan, in which those beams tell nothing."""
    if not len(numbers):
        return beams
    mask = np.zeros(len(beams.ranges), bool)
    mask[numbers] = True
    return beams.without(mask)
