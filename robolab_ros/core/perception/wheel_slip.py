"""Notices that the wheels spin: the odometry says that the robot has moved, and its scans that it has not."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scan import Beams

_BASELINE = 0.15, 0.3  # m or rad by the odometry between the scans that are compared
_SAME_SURFACE = 0.04, 0.01  # m, and share of the range
_LARGEST_STEP = 0.3  # m between two beams on one surface
_LEAST_SHARE, _LEAST_RETURNS = 0.12, 10  # that must speak for standing; someone who keeps pace gives fewer
_ODDS = 4  # how many times as many must speak for standing as for moving


class SlipDetector:
    """For one lidar. Along a bare corridor both stories fit the scans, and it says nothing."""

    def __init__(self) -> None:
        self._earlier: tuple[Pose, Beams] | None = None

    def observe(self, beams: Beams, odometry: Pose) -> Pose | None:
        """The motion that the wheels have claimed since an earlier scan, if it did not happen."""
        pose, earlier = self._earlier = self._earlier or (odometry, beams)
        claimed = pose.to(odometry)
        driven = math.hypot(claimed.x, claimed.y) >= _BASELINE[0]
        if not driven and abs(claimed.yaw) < _BASELINE[1]:
            return None
        self._earlier, points = (odometry, beams), beams.points
        if min(len(points), len(earlier.points)) < _LEAST_RETURNS:
            return None
        moved = _on_surfaces(claimed.apply(points), earlier)
        for motion in (Pose(), Pose(yaw=claimed.yaw))[
            : 1 + driven
        ]:  # a round body that is caught still turns
            stood = _on_surfaces(motion.apply(points), earlier)
            least = max(_LEAST_RETURNS, _LEAST_SHARE * len(points), _ODDS * int(np.sum(moved & ~stood)))
            if np.count_nonzero(stood & ~moved) >= least and stood.mean() > 0.5:
                return claimed
        return None


def _on_surfaces(points: Floats, beams: Beams) -> Mask:
    """Which points (n, 2) lie on what those beams hit."""
    bearings = np.arctan2(*beams.directions[beams.hit].T[::-1])
    order = np.argsort(bearings)
    ranges, (x, y) = beams.ranges[beams.hit][order], (points - beams.origin).T
    after = np.searchsorted(bearings[order], np.arctan2(y, x)) % len(ranges)
    sides, distances = np.array([ranges[after - 1], ranges[after]]), np.hypot(x, y)
    slack = _SAME_SURFACE[0] + _SAME_SURFACE[1] * distances
    between = (
        (sides.min(axis=0) < distances)
        & (distances < sides.max(axis=0))
        & (np.ptp(sides, axis=0) < _LARGEST_STEP)
    )
    return between | (np.abs(sides - distances).min(axis=0) < slack)
