"""Fixes keep odometry from drifting: a Kalman filter for where the odom frame lies in the map."""

import bisect
import cmath
import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry._drift_states import DriftStates
from robolab_ros.core.odometry.wheels import carried, lever
from robolab_ros.core.parameters import Parameters, parameter

UNKNOWN = 1e6  # the variance of what a fix does not tell

_LEAST_VARIANCE = 1e-10
_HISTORY = 2000  # poses kept for fixes that come late: 20 s at 100 Hz
_AHEAD = 1.0  # s by which a fix may come before the wheels' reading of the same time
_WAITING = 100
_MIN_OUTLIERS = 3  # fixes in a row that disagree, before they are believed rather than the estimate
_LOST_HEADING = 0.5  # rad
_YAW = 2


@dataclass(frozen=True)
class CorrectionParameters(Parameters):
    """How a fix from outside corrects the odometry."""

    fix_mode: str = parameter(
        "blend", "Weigh a fix against the estimate, or take it as it is", choices=("blend", "replace")
    )
    fix_gate: float = parameter(5.0, "A fix this many deviations off is left out", "", 1.0)
    fix_patience: float = parameter(1.0, "Fixes that disagree for this long are believed after all", "s", 0.0)


class Fix(NamedTuple):
    """What a sensor says of the robot's pose in the map at one time."""

    stamp: float  # s
    pose: Pose
    covariance: Floats  # (3, 3); UNKNOWN on the diagonal for what it does not tell
    offset: tuple[float, ...] = (0.0, 0.0)  # the point whose position it gives, in the base frame

    @classmethod
    def position(
        cls, stamp: float, place: ArrayLike, covariance: ArrayLike, offset: tuple[float, ...] = (0.0, 0.0)
    ) -> "Fix":
        """A position with its covariance (2, 2), and no heading."""
        whole = np.diag([0.0, 0.0, UNKNOWN])
        whole[:2, :2] = covariance
        return cls(stamp, Pose(*np.asarray(place, float).tolist()), whole, offset)

    @classmethod
    def heading(cls, stamp: float, yaw: float, variance: float) -> "Fix":
        return cls(stamp, Pose(yaw=yaw), np.diag([UNKNOWN, UNKNOWN, variance]))

    @property
    def told(self) -> list[int]:
        """Which of x, y and yaw it tells."""
        return [axis for axis in range(3) if not self.covariance[axis, axis] >= UNKNOWN]


class Sample(NamedTuple):
    """What the wheels said at one time, in the odom frame."""

    stamp: float
    pose: Pose
    covariance: Floats
    by_drift: Floats = np.zeros((3, 3))  # the pose's Jacobian in the drift states; the filter fills it in


@dataclass
class _Outliers:
    """A run of fixes that disagree with the estimate."""

    first: Fix
    odometry: Pose  # at the first
    fixes: int = 0


class PoseKalmanFilter:
    """Call `follow` with each odometry pose, which costs next to nothing, and `add` with each fix."""

    def __init__(self, parameters: CorrectionParameters, start: Pose = Pose()) -> None:
        self.parameters = parameters
        self.odom_in_map = Pose()
        self.anchor = Sample(-math.inf, start, np.zeros((3, 3)))  # the odometry at the newest fix
        self.anchor_covariance: Floats = np.zeros((3, 3))  # of the pose in the map, at the anchor
        self.used = self.left_out = 0
        self.drift: DriftStates | None = None  # while a DriftLearner is at work
        self._history: deque[Sample] = deque(maxlen=_HISTORY)
        self._waiting: deque[Fix] = deque(maxlen=_WAITING)
        self._outliers: dict[tuple[int, ...], _Outliers | None] = {}  # for each kind of fix that has come

    def follow(self, sample: Sample) -> None:
        """Take the next odometry pose; stamps must rise."""
        self._history.append(
            sample._replace(by_drift=self.drift.follow(sample.pose)) if self.drift else sample
        )
        for _ in range(len(self._waiting)):
            self._apply_or_wait(self._waiting.popleft())

    def add(self, fix: Fix) -> None:
        """A fix counts at its own stamp, whether it comes late or a little early."""
        noise = fix.covariance[np.ix_(fix.told, fix.told)]
        if not fix.told:
            raise InputError(f"the fix tells nothing: every variance is {UNKNOWN:g} or more")
        if not (np.isfinite(fix.pose).all() and np.isfinite(noise).all()):
            raise InputError("a fix must be finite")
        if not np.allclose(noise, noise.T) or np.linalg.eigvalsh(noise)[0] < -_LEAST_VARIANCE / 2:
            raise InputError("a fix's covariance must be symmetric and positive")
        if not self._history:
            return
        first, last = self._history[0].stamp, self._history[-1].stamp
        if not first - _AHEAD <= fix.stamp <= last + _AHEAD:
            raise InputError(f"the fix is of {fix.stamp:.2f} s, the wheels of {first:.2f} to {last:.2f} s")
        self._apply_or_wait(fix)

    def forget_stamps(self) -> None:
        """Time has jumped back. The correction stays."""
        self._history.clear()
        self._waiting.clear()
        self._outliers = dict.fromkeys(self._outliers)
        self.anchor = self.anchor._replace(stamp=-math.inf)

    def estimate(self, sample: Sample) -> tuple[Pose, Floats]:
        """The pose in the map, and its covariance."""
        newest = self._history[-1] if self._history else sample
        return self._predict(newest if newest.pose is sample.pose else sample)[:2]

    def _predict(self, sample: Sample) -> tuple[Pose, Floats, Floats]:
        """The pose, its covariance, and its covariance with the drift states."""
        pose, anchor = self.odom_in_map @ sample.pose, self.anchor
        by_anchor = lever(self.odom_in_map @ anchor.pose, pose)
        by_drift: Floats = np.zeros((3, 3))
        covariance, with_drift = by_anchor @ self.anchor_covariance @ by_anchor.T, by_drift
        if sample.stamp > anchor.stamp:
            # What the wheels have added since the anchor, turned from the odom frame into the map.
            since = lever(anchor.pose, sample.pose)
            cos, sin = math.cos(self.odom_in_map.yaw), math.sin(self.odom_in_map.yaw)
            turn = np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])
            covariance = (
                covariance + turn @ (sample.covariance - since @ anchor.covariance @ since.T) @ turn.T
            )
            by_drift = turn @ (sample.by_drift - since @ anchor.by_drift) if self.drift else by_drift
        if self.drift:
            added, with_drift = self.drift.predict(by_anchor, by_drift)
            covariance = covariance + added
        return pose, (covariance + covariance.T) / 2 + _LEAST_VARIANCE * np.eye(3), with_drift

    def _apply_or_wait(self, fix: Fix) -> None:
        after = bisect.bisect_left(self._history, fix.stamp - 1e-6, key=lambda sample: sample.stamp)
        if after == len(self._history):
            self._waiting.append(fix)
            return
        sample = self._history[after]
        if after and sample.stamp > fix.stamp:
            before = self._history[after - 1]
            share = (fix.stamp - before.stamp) / (sample.stamp - before.stamp)
            pose = before.pose.interpolate(sample.pose, share)
            sample = Sample(fix.stamp, pose, carried(sample.covariance, sample.pose, pose), sample.by_drift)
        self._apply(fix, sample)

    def _apply(self, fix: Fix, sample: Sample) -> None:
        pose, covariance, with_drift = self._predict(sample)
        innovation, seen, noise = _compare(fix, pose)
        weight = np.linalg.inv(seen @ covariance @ seen.T + noise)
        plausible = innovation @ weight @ innovation <= self.parameters.fix_gate**2
        gain = np.eye(3)[:, fix.told]  # this one takes the fix as it is
        if self.parameters.fix_mode == "blend":
            if plausible:
                gain = covariance @ seen.T @ weight
            elif not self._lost(fix, sample):
                self.left_out += 1
                return
            elif _YAW not in fix.told:
                pose, covariance = self._with_new_heading(fix, sample, pose, covariance)
                innovation, seen, noise = _compare(fix, pose)
        self._outliers[tuple(fix.told)] = None
        kept = np.eye(3) - gain @ seen
        x, y, yaw = (pose + gain @ innovation).tolist()
        pose = Pose(x, y, yaw)
        self._settle(sample, pose, kept @ covariance @ kept.T + gain @ noise @ gain.T)
        if self.drift:  # a robot that was moved teaches nothing about its wheels
            if plausible:
                self.drift.update(seen @ with_drift, weight, innovation)
            to_anchor = lever(pose, self.odom_in_map @ self.anchor.pose)
            self.drift.with_pose = to_anchor @ kept @ with_drift * plausible

    def _lost(self, fix: Fix, sample: Sample) -> bool:
        """Whether a fix that disagrees is right after all. The first of its kind is: the start is a guess."""
        kind = tuple(fix.told)
        if kind not in self._outliers:
            return True
        outliers = self._outliers[kind] = self._outliers[kind] or _Outliers(fix, sample.pose)
        outliers.fixes += 1
        return (
            outliers.fixes >= _MIN_OUTLIERS
            and fix.stamp - outliers.first.stamp >= self.parameters.fix_patience
        )

    def _with_new_heading(
        self, fix: Fix, sample: Sample, pose: Pose, covariance: Floats
    ) -> tuple[Pose, Floats]:
        """Positions that disagree cast doubt on the heading. The way that they went tells a better one."""
        outliers, variance = self._outliers.get(tuple(fix.told)), _LOST_HEADING**2
        if outliers and len(fix.told) == 2:
            by_fixes = complex(*fix.pose[:2]) - complex(*outliers.first.pose[:2])
            receiver = Pose(*fix.offset)
            by_wheels = complex(*(sample.pose @ receiver)[:2]) - complex(*(outliers.odometry @ receiver)[:2])
            blur = fix.covariance[0, 0] + fix.covariance[1, 1] + (abs(by_fixes) - abs(by_wheels)) ** 2
            if blur < variance * abs(by_wheels) ** 2:
                pose = pose._replace(yaw=wrap_angle(sample.pose.yaw + cmath.phase(by_fixes / by_wheels)))
        return pose, covariance + np.diag([0.0, 0.0, variance])

    def _settle(self, sample: Sample, pose: Pose, covariance: Floats) -> None:
        self.used += 1
        self.odom_in_map = pose @ sample.pose.inverse()
        if sample.stamp >= self.anchor.stamp:
            self.anchor = sample
        self.anchor_covariance = carried(covariance, pose, self.odom_in_map @ self.anchor.pose)


def _compare(fix: Fix, pose: Pose) -> tuple[Floats, Floats, Floats]:
    """For what the fix tells: how it differs from the pose, how it depends on the pose, and its noise."""
    told, point = fix.told, pose @ Pose(*fix.offset)
    innovation = np.array([fix.pose.x - point.x, fix.pose.y - point.y, wrap_angle(fix.pose.yaw - pose.yaw)])
    noise = fix.covariance[np.ix_(told, told)] + _LEAST_VARIANCE * np.eye(len(told))
    return innovation[told], lever(pose, point)[told], noise
