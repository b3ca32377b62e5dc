"""The front end of SLAM: each scan is matched to the last keyframes, which drifts less than odometry."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping._correlative_search import correlative_search
from robolab_ros.core.mapping._icp import Match, Surface, point_to_line_icp
from robolab_ros.core.mapping._surface_points import surface_points, transformed, voxel_filter
from robolab_ros.core.scan import Beams

SPACING = 0.07  # m between the surface points that are kept
_LOCAL_MAP_KEYFRAMES = 40  # keyframes
_MIN_POINTS = 8
_POOR_FIT = 0.8  # a scan that fits worse than this share of the usual may have been put in the wrong place
_FAST_TURN = 0.1  # rad between scans, from which a spinning lidar's sweep may be bent
_MISMATCH_COVARIANCE = np.diag([0.15, 0.15, 0.07]) ** 2  # m and rad; lets a loop mend a step that went wrong
_NO_ODOMETRY = 5.0  # times the odometry's error, when the last step stands in for it
_OVERRULE = 1.25  # times as many points must fit elsewhere before the odometry is overruled


class Keyframe(NamedTuple):
    """A scan that is kept, since the robot has moved on from the last."""

    beams: Beams
    pose: Pose  # in the scan matcher's frame
    points: Floats  # its surface points, in the scan matcher's frame
    covariance: Floats  # (3, 3) of the step from the keyframe before, along the scan matcher's axes


class ScanMatcher:
    """Its frame is the odometry's at the first scan."""

    def __init__(self, max_range: float, spacing: float, turn: float, odometry_error: float) -> None:
        self._max_range, self._spacing, self._turn, self._error = max_range, spacing, turn, odometry_error
        self._recent: deque[Keyframe] = deque(maxlen=_LOCAL_MAP_KEYFRAMES)
        self._surface = Surface(np.empty((0, 6)))
        self._odometry = self._step = self.pose = Pose()
        self.fit = 0.0  # the share of a scan's points that lie on known surfaces, lately
        self.sharp = True  # False if the last scan was smeared by the robot's turning
        self._extrapolating = False  # there is no odometry
        self._mismatched = False  # a scan since the last keyframe fitted nowhere
        self._turning = 0.0  # rad for each scan, lately; a scan can be older than its stamp says

    def add(self, beams: Beams, odometry: Pose | None) -> Keyframe | None:
        """Move `pose` on to this scan, and return the scan if it is one to keep."""
        step, before = self._odometry.to(odometry) if odometry else self._step, self.pose
        self._odometry = odometry or self._odometry
        self.pose = before @ step
        points = voxel_filter(surface_points(beams, self._max_range), SPACING)
        self._turning = max(abs(step.yaw), abs(self._step.yaw), 0.6 * self._turning)
        information: Floats = np.zeros((3, 3))
        self.sharp, self._extrapolating = True, odometry is None
        if min(len(points), len(self._surface.points)) >= _MIN_POINTS:
            self.pose, information, matched = self._match(points, step._replace(yaw=self._turning))
            share = float(matched.mean())
            # Turning shows an all-round lidar nothing new, so a poor fit then is the scan's own fault.
            self.sharp = not (beams.closed and self._turning > _FAST_TURN and share < 0.95 * self.fit)
            self._mismatched |= self.sharp and share < self.fit / 2
            self.fit += (0.2 if self.sharp else 0.02) * (share - self.fit) if self.fit else share
        self._step = before.to(self.pose)
        if not self._recent:
            return self._keep(beams, points, information)
        since = self._recent[-1].pose.to(self.pose)
        first_sight = len(self._surface.points) < _MIN_POINTS <= len(points)
        travel = math.hypot(since.x, since.y) / self._spacing
        if first_sight or travel >= 2 or (self.sharp and (travel >= 1 or abs(since.yaw) >= self._turn)):
            extra, self.sharp, self._mismatched = _MISMATCH_COVARIANCE * self._mismatched, True, False
            known = positive_semidefinite(information) + self._odometry_information(since)
            return self._keep(beams, points, np.linalg.inv(known) + extra)
        return None

    def _match(self, points: Floats, step: Pose) -> Match:
        prior = self._odometry_information(step)
        best = point_to_line_icp(points, self._surface, self.pose, prior)
        if best.matched.mean() < _POOR_FIT * self.fit:  # the wheels slipped, or their readings came late
            needed = _OVERRULE * best.matched.sum() + _MIN_POINTS
            reach, turn = 0.3 + min(2 * math.hypot(step.x, step.y), 1.0), min(0.4 + abs(step.yaw), 0.75)
            for guess in correlative_search(points, self._surface.points, self.pose, reach, turn, 3):
                other = point_to_line_icp(points, self._surface, guess, prior / 100)
                # A match that slides out of reach has found the next corridor, not this one.
                if other.matched.sum() > needed and self.pose.distance_to(other.pose) <= reach:
                    best, needed = other, other.matched.sum()
        return best

    def _odometry_information(self, step: Pose) -> Floats:
        distance, turn = math.hypot(step.x, step.y), abs(step.yaw)
        position = 0.01 + self._error * (distance + 0.2 * turn)
        sigmas = np.array([position, position, 0.02 + self._error * (distance + 2 * turn)])
        return np.diag((sigmas * (_NO_ODOMETRY if self._extrapolating else 1.0)) ** -2)

    def _keep(self, beams: Beams, points: Floats, covariance: Floats) -> Keyframe:
        self._recent.append(Keyframe(beams, self.pose, transformed(points, self.pose), covariance))
        self._surface = Surface(voxel_filter(np.concatenate([kept.points for kept in self._recent]), SPACING))
        return self._recent[-1]


def positive_semidefinite(information: Floats) -> Floats:
    """The nearest matrix without negative eigenvalues."""
    values, vectors = np.linalg.eigh(information)
    return vectors * np.maximum(values, 0) @ vectors.T
