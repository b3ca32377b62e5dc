"""Finds the beams of a lidar that give false ranges, as Gazebo's do at 45 degrees, and drops their readings.

One scan cannot tell a false return from a chair leg: each stands alone between neighbours that agree.
But as the robot moves, the leg stays in its place and the false return stays in its beam.
"""

import math
from dataclasses import replace

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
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
        if max(math.hypot(moved.x, moved.y), abs(moved.yaw)) >= _BASELINE:
            self._learn(scan, odometry)
        if not np.count_nonzero(self.faulty):
            return scan
        confirmed, _ = _by_neighbours(scan)
        return replace(scan, ranges=np.where(self.faulty & ~confirmed, np.nan, scan.ranges))

    def _learn(self, scan: Scan, odometry: Pose) -> None:
        confirmed, lone = _by_neighbours(scan)
        points, beams = np.full((len(lone), 2), np.nan), lone.nonzero()[0]
        change = -_GOOD_READING * (confirmed & scan.returned)
        if len(beams):
            ranges, angles = scan.ranges[beams, None], scan.angles[beams]
            seen = ranges * np.column_stack([np.cos(angles), np.sin(angles)])
            points[beams] = odometry.apply(seen @ scan.mount.plane + scan.mount.translation[:2])
            shift = np.hypot(*(points[beams] - self._lone_points[beams]).T)
            wandered = shift > _AGREEMENT + 2 * ranges[:, 0] * abs(scan.angle_increment)
            change[beams] = -math.log(max(len(beams) / len(lone), _RAREST)) * wandered
        _add_evidence(self._evidence, self.faulty, change)
        self._pose, self._lone_points = odometry, points


def _by_neighbours(scan: Scan) -> tuple[Mask, Mask]:
    """The readings that a neighbour confirms, and the returns that stand alone between two that agree."""
    return _compare(np.array(scan.ranges, float), scan.returned, float(min(scan.range_max, 1e3)))


@kernel
def _compare(ranges: Floats, returned: Mask, farthest: float) -> tuple[Mask, Mask]:
    """No return counts as the longest range, and the beams at the ends confirm themselves."""
    for i in range(len(ranges)):
        ranges[i] = ranges[i] if returned[i] else farthest if ranges[i] >= 0 else math.nan
    confirmed, lone = np.empty_like(returned), np.empty_like(returned)
    for i in range(len(ranges)):
        before, after = ranges[max(i - 1, 0)], ranges[min(i + 1, len(ranges) - 1)]
        confirmed[i] = _agree(ranges[i], before) or _agree(ranges[i], after)
        lone[i] = returned[i] and _agree(before, after) and not confirmed[i]
    return confirmed, lone


@kernel
def _agree(first: float, second: float) -> bool:
    return abs(first - second) <= _AGREEMENT * (1 + min(first, second))


@kernel
def _add_evidence(evidence: Floats, faulty: Mask, change: Floats) -> None:
    for i in range(len(evidence)):
        evidence[i] = min(max(evidence[i] + change[i], 0.0), _MOST_EVIDENCE)
        faulty[i] = evidence[i] >= _FAULTY_AT or (faulty[i] and evidence[i] > 0)
