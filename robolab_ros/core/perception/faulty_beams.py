"""Finds the beams of a lidar that give false ranges, as Gazebo's do at 45 degrees, and drops their readings.

One scan cannot tell a false return from a chair leg: each stands alone between neighbours that agree.
But as the robot moves, the leg stays in its place and the false return stays in its beam.
"""

from dataclasses import replace

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scan import Scan

_AGREEMENT = 0.05  # m, and share of the range, within which two readings are of one surface
_BASELINE = 0.1  # m of travel, or rad of turn, between the scans that are compared
_FAULTY_AT, _MOST_EVIDENCE = 12.0, 50.0  # log odds; about four false returns in a row make a beam faulty
_GOOD_READING = 2.0  # takes this much away; a faulty beam is often right by chance
_RAREST = 0.02  # share of the beams that have a lone return by chance; more among many thin things
_WIDEST_STEP = 0.05  # rad; beams farther apart say nothing of each other


class FaultyBeamFilter:
    """For one lidar. A faulty beam's reading is still kept where a neighbour confirms it."""

    def __init__(self) -> None:
        self.faulty: Mask = np.zeros(0, bool)  # by beam
        self._evidence = np.zeros(0)
        self._pose = Pose()  # of the last scan that was compared
        self._lone_points = np.zeros((0, 2))  # its lone returns in the odometry's frame; NaN for the others

    def filter(self, scan: Scan, odometry: Pose) -> Scan:
        """The scan with NaN in place of false readings."""
        count = len(scan.ranges)
        if count < 3 or abs(scan.angle_increment) > _WIDEST_STEP:
            return scan
        if count != len(self.faulty):
            self.faulty, self._evidence = np.zeros(count, bool), np.zeros(count)
            self._pose, self._lone_points = odometry, np.full((count, 2), np.nan)
        moved = self._pose.to(odometry)
        if max(np.hypot(moved.x, moved.y), abs(moved.yaw)) >= _BASELINE:
            self._learn(scan, odometry)
        if not self.faulty.any():
            return scan
        before, own, after = _with_neighbours(scan)
        false = self.faulty & ~_agree(own, before) & ~_agree(own, after)
        return replace(scan, ranges=np.where(false, np.nan, scan.ranges))

    def _learn(self, scan: Scan, odometry: Pose) -> None:
        before, own, after = _with_neighbours(scan)
        confirmed = _agree(own, before) | _agree(own, after)
        lone = scan.returned & _agree(before, after) & ~confirmed
        points, angles = np.full((len(own), 2), np.nan), scan.angles[lone]
        seen = own[lone, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        points[lone] = odometry.apply(seen @ scan.mount.plane + scan.mount.translation[:2])
        shift = np.hypot(*(points - self._lone_points).T)
        wandered = shift > _AGREEMENT + 2 * own * abs(scan.angle_increment)
        surprise = -np.log(max(lone.mean(), _RAREST))
        change = surprise * wandered - _GOOD_READING * (confirmed & scan.returned)
        self._evidence = np.clip(self._evidence + change, 0.0, _MOST_EVIDENCE)
        self.faulty = (self._evidence >= _FAULTY_AT) | (self.faulty & (self._evidence > 0))
        self._pose, self._lone_points = odometry, points


def _with_neighbours(scan: Scan) -> tuple[Floats, Floats, Floats]:
    """The ranges before, at and after each beam. No return counts as the longest range; the ends confirm."""
    farthest = np.where(scan.ranges >= 0, min(scan.range_max, 1e3), np.nan)
    padded = np.pad(np.where(scan.returned, scan.ranges, farthest), 1, mode="edge")
    return padded[:-2], padded[1:-1], padded[2:]


def _agree(first: Floats, second: Floats) -> Mask:
    return np.abs(first - second) <= _AGREEMENT * (1 + np.minimum(first, second))
