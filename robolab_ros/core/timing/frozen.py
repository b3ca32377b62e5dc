"""Tells a lidar that repeats its last scan from one whose view really stays the same."""

import math

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scan import Scan

_VISIBLE = 0.02  # m; a surface that should have shifted this far would have changed a reading
_LEAST_RETURNS = 8


class FrozenDetector:
    """A scan is a stale copy if it equals the one before although the robot's motion must have changed it."""

    def __init__(self) -> None:
        self._first: tuple[Scan, Pose] | None = None  # of the run of equal scans, with its odometry

    def is_copy(self, scan: Scan, odometry: Pose) -> bool:
        if self._first is None or scan.ranges.tobytes() != self._first[0].ranges.tobytes():
            self._first = scan, odometry
            return False
        return must_have_changed(scan, self._first[1].to(odometry))


def must_have_changed(scan: Scan, motion: Pose) -> bool:
    """Whether a working lidar could not give the very same ranges after the base's motion."""
    if motion == Pose() or scan.returned.sum() < _LEAST_RETURNS:
        return False
    points = scan.beams().points
    if len(points) < _LEAST_RETURNS:
        return False
    shifts = motion.apply(points) - points
    if _is_noisy(scan):  # noise never repeats
        return bool(np.median(np.hypot(*shifts.T)) > _VISIBLE)
    # Sliding along a surface, as in a bare corridor, changes nothing: only a shift across it counts.
    before, after = points[1:-1] - points[:-2], points[2:] - points[1:-1]
    along = before + after
    lengths = np.hypot(*along.T)
    straight = np.hypot(*(after - before).T) < 0.3 * lengths
    across = np.abs(along[:, 0] * shifts[1:-1, 1] - along[:, 1] * shifts[1:-1, 0])
    # Odometry's heading drifts, and a normal from rounded ranges is only roughly right.
    slack = _VISIBLE + 0.35 * math.hypot(motion.x, motion.y)
    return int((straight & (across > slack * lengths)).sum()) >= _LEAST_RETURNS // 2


def _is_noisy(scan: Scan) -> bool:
    """Whether the ranges scatter about straight lines by more than rounding explains."""
    returned = scan.returned
    triples = np.flatnonzero(returned[:-2] & returned[1:-1] & returned[2:])
    if len(triples) < _LEAST_RETURNS or abs(scan.angle_increment) > 0.05:
        return False
    before, middle, after = (scan.ranges[triples + step].astype(float) for step in range(3))
    on_the_chord = 2 * math.cos(scan.angle_increment) / (1 / before + 1 / after)
    rounding = np.diff(np.unique(scan.ranges[returned])).min(initial=1.0)
    return bool(np.median(np.abs(middle - on_the_chord)) > max(rounding, 1e-3))
