"""The front end of SLAM: each scan is matched to the last keyframes, which drifts less than odometry."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping._correlative_search import correlative_search
from robolab_ros.core.mapping._icp import POST_WEIGHT, Match, Surface, point_to_line_icp
from robolab_ros.core.mapping._surface_points import FLAT, surface_points, transformed, voxel_filter
from robolab_ros.core.mapping.static_returns import StaticReturns, without
from robolab_ros.core.odometry.jumps import scans_contradict
from robolab_ros.core.scan import Beams

SPACING = 0.07  # m between the surface points that are kept
_LOCAL_MAP_KEYFRAMES = 40
_MIN_POINTS = 8
_POOR_FIT = 0.8  # a scan that fits worse than this share of the usual may have been put in the wrong place
_FAILED_FIT = 0.6  # and one that fits worse than this after a short step surely has
_FAST_TURN = 0.1  # rad between scans, from which a spinning lidar's sweep may be bent
_MISMATCH_COVARIANCE = np.diag([0.15, 0.15, 0.07]) ** 2  # m and rad; lets a loop mend a step that went wrong
_LOST_COVARIANCE = np.diag([1.5, 1.5, 0.5]) ** 2  # of a jump of the odometry that no match has bridged
_NO_ODOMETRY = 5.0  # times the odometry's error, when the last step stands in for it
_OVERRULE = 1.25  # times as many points must fit elsewhere before the odometry is overruled
_NOISE_INFORMATION = 20.0  # 1/m^2; a single point that faces along a corridor gives 20 times this
_JUMP_SEARCH = 2.0  # m round the last pose in which the robot is sought after a jump
_SEARCH_REACH, _SEARCH_TURN = (0.3, 1.3), (0.5, 0.75)  # m and rad sought after a poor fit: least and most
_SEARCH_STEPS = 2  # times the step, by which that reach grows
_GUESSES, _JUMP_GUESSES = 3, 2  # from a search: after a poor fit; for each quarter turn after a jump
_BRIDGED = 0.5  # share of the usual fit from which a scan has found its place
_OVERDUE = 2  # keyframe distances after which even a distorted scan is kept
_WEAK_PRIOR = 100  # times less information from the odometry, for a match that starts elsewhere
_DISTORTED_FIT = 0.95  # share of the usual fit below which a scan in a fast turn counts as distorted
_FIT_GAIN, _DISTORTED_FIT_GAIN = 0.2, 0.02  # of one scan in the usual fit
_TURN_DECAY = 0.6  # for each scan
_STANDING_SIGMAS = 0.01, 0.02  # m and rad of the odometry's error for no motion at all
_TURN_AS_TRAVEL = 0.2, 2.0  # m of travel that a radian counts as, in the errors of position and of heading


class Keyframe(NamedTuple):
    """A scan that is kept, since the robot has moved on from the last."""

    number: int
    beams: Beams
    pose: Pose  # in the scan matcher's frame
    covariance: Floats = np.zeros((3, 3))  # of the step from the keyframe before, along that frame's axes
    odometry_turn: float = math.nan  # rad over that step by the odometry, if that was sound
    after_gap: bool = False  # the step is a guess


class ScanMatcher:
    """Its frame is that of the first `pose`, which the caller sets."""

    def __init__(self, max_range: float, spacing: float, turn: float, odometry_error: float) -> None:
        self._max_range, self._spacing, self._turn, self._error = max_range, spacing, turn, odometry_error
        self._local_map: deque[Floats] = deque(maxlen=_LOCAL_MAP_KEYFRAMES)  # each keyframe's points
        self._surface = Surface(np.empty((0, 6)))
        self._keyframe_pose: Pose | None = None
        self._step = self.pose = Pose()
        self.keyframes = 0  # the number of the next one
        self.fit = 0.0  # the share of a scan's points that lie on known surfaces, lately
        self.last_fit = 0.0  # the same for the last scan alone
        self.information: Floats = np.zeros((3, 3))  # that its match gave
        self.undistorted = True  # False if the last scan was smeared by the robot's turning
        self.odometry_rejected = False  # the last scan contradicted the odometry
        self.movers: Ints = np.empty(0, np.int64)  # the last scan's beams that ended on something that moves
        self._static = StaticReturns()
        self._extrapolating = False  # there is no odometry
        self._slipping = False  # the last scan that could be matched contradicted the odometry
        self._mismatched = False  # a scan since the last keyframe fitted nowhere
        self._odometry_turn = 0.0  # rad since the last keyframe
        self._turning = 0.0  # rad for each scan, lately; a scan can be older than its stamp says

    def add(
        self, beams: Beams, odometry_step: Pose | None, jumped: bool = False, stamp: float | None = None
    ) -> Keyframe | None:
        """Move `pose` on to this scan, and return the scan if it is one to keep.

        Without a step, the robot is taken to keep its speed. After a jump it is also sought further off.
        With the stamp (s), movers are told and left out of the keyframe.
        """
        step, before = odometry_step or self._step, self.pose
        self.pose = before @ step
        points = voxel_filter(surface_points(beams, self._max_range), SPACING)
        self._turning = max(abs(step.yaw), abs(self._step.yaw), _TURN_DECAY * self._turning)
        self.information, self.last_fit = np.zeros((3, 3)), 0.0
        self.undistorted, self._extrapolating, bridged = True, odometry_step is None, False
        can_match = min(len(points), len(self._surface.points)) >= _MIN_POINTS
        if can_match:
            self.pose, self.information, matched = self._match(points, before, step, jumped)
            share = self.last_fit = float(matched.mean())
            bridged = share >= _BRIDGED * self.fit
            # Turning shows an all-round lidar nothing new, so a poor fit then is the scan's own fault.
            spinning = beams.closed and self._turning > _FAST_TURN
            self.undistorted = not (spinning and share < _DISTORTED_FIT * self.fit)
            self._mismatched |= self.undistorted and not bridged
            gain = _FIT_GAIN if self.undistorted else _DISTORTED_FIT_GAIN
            self.fit += gain * (share - self.fit) if self.fit else share
        found = before.to(self.pose)
        self.odometry_rejected = odometry_step is not None and scans_contradict(step, found)
        if can_match:
            self._slipping = self.odometry_rejected
        self._odometry_turn += math.nan if self._extrapolating or self.odometry_rejected else step.yaw
        self._step = Pose() if jumped else found
        # By the matched pose: when the wheels slip, the whole room moves in the odometry's frame.
        self.movers = self.movers[:0] if stamp is None else self._static.movers(beams, self.pose, stamp)
        if len(self.movers):
            beams = without(beams, self.movers)
            points = voxel_filter(surface_points(beams, self._max_range), SPACING)
        if jumped and not bridged:
            self._local_map.clear()
            return self._keep(beams, points, _LOST_COVARIANCE, after_gap=True)
        return self._keep_if_due(beams, points)

    def _match(self, points: Floats, before: Pose, step: Pose, jumped: bool) -> Match:
        prior = self._odometry_information(step._replace(yaw=self._turning))
        best = point_to_line_icp(points, self._surface, self.pose, prior)
        # The wheels slipped, or their readings were late.
        poor_fit = best.matched.mean() < _POOR_FIT * self.fit
        guesses = [before @ self._step] if scans_contradict(step, self._step) else []
        reach = min(_SEARCH_REACH[0] + _SEARCH_STEPS * math.hypot(step.x, step.y), _SEARCH_REACH[1])
        turn = min(_SEARCH_TURN[0] + abs(step.yaw), _SEARCH_TURN[1])
        if poor_fit:
            guesses += [
                before,
                *correlative_search(points, self._surface.points, self.pose, reach, turn, _GUESSES),
            ]
        for quarter in range(4 if poor_fit and jumped else 0):
            around, reach = before @ Pose(yaw=quarter * math.pi / 2), _JUMP_SEARCH
            guesses += correlative_search(
                points, self._surface.points, around, reach, math.pi / 4, _JUMP_GUESSES
            )
        # Wheels that have just slipped get no benefit of the doubt.
        factor = 1.0 if self._slipping else _OVERRULE
        # A match must win by all points, and again by the walls: a crowd fits anywhere by chance.
        votes = np.array([np.ones(len(points)), np.where(points[:, FLAT] > 0, 1.0, POST_WEIGHT)])
        needed = factor * (votes @ best.matched) + _MIN_POINTS
        same_view = math.hypot(step.x, step.y) < self._spacing and abs(step.yaw) < self._turn
        if same_view and best.matched.mean() < _FAILED_FIT * self.fit:
            # A sparse scan cannot pay both margins.
            needed = np.maximum(needed - _MIN_POINTS, votes @ best.matched + _MIN_POINTS)
        for guess in guesses:
            other = point_to_line_icp(points, self._surface, guess, prior / _WEAK_PRIOR)
            # A match that slides out of reach has found the next corridor, not this one.
            near = min(other.pose.distance_to(self.pose), other.pose.distance_to(before)) <= reach
            if near and (votes @ other.matched > needed).all():
                best, needed = other, votes @ other.matched * (_OVERRULE if jumped else 1.0)
        return best

    def _odometry_information(self, step: Pose) -> Floats:
        distance, turn = math.hypot(step.x, step.y), abs(step.yaw)
        sigmas = np.add(_STANDING_SIGMAS, self._error * (distance + np.multiply(_TURN_AS_TRAVEL, turn)))[
            [0, 0, 1]
        ]
        return np.diag((sigmas * (_NO_ODOMETRY if self._extrapolating else 1.0)) ** -2)

    def _keep_if_due(self, beams: Beams, points: Floats) -> Keyframe | None:
        if self._keyframe_pose is None:
            return self._keep(beams, points, np.zeros((3, 3)))
        since = self._keyframe_pose.to(self.pose)
        first_sight = len(self._surface.points) < _MIN_POINTS <= len(points)
        travel = math.hypot(since.x, since.y) / self._spacing
        if (
            first_sight
            or travel >= _OVERDUE
            or (self.undistorted and (travel >= 1 or abs(since.yaw) >= self._turn))
        ):
            known = without_noise(self.information) + self._odometry_information(since)
            return self._keep(beams, points, np.linalg.inv(known) + _MISMATCH_COVARIANCE * self._mismatched)
        return None

    def _keep(self, beams: Beams, points: Floats, covariance: Floats, after_gap: bool = False) -> Keyframe:
        keyframe = Keyframe(self.keyframes, beams, self.pose, covariance, self._odometry_turn, after_gap)
        self._local_map.append(transformed(points, self.pose))
        self._surface = Surface(voxel_filter(np.concatenate(self._local_map), SPACING))
        self.keyframes, self._keyframe_pose, self._odometry_turn = self.keyframes + 1, self.pose, 0.0
        self.undistorted, self._mismatched = True, False
        return keyframe


def without_noise(information: Floats) -> Floats:
    """A match's information, with none in a direction where it has only what noise gives."""
    values, vectors = np.linalg.eigh(information)
    return vectors * np.where(values > _NOISE_INFORMATION, values, 0) @ vectors.T
