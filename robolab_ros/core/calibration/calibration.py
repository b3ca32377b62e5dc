"""Calibration of odometry and lidar together: the values under which odometry best lays scan on scan."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.calibration._scan_pairs import MOUNT_YAW, OFFSET, SWEEP, UNKNOWNS, Keyframe, ScanPairs
from robolab_ros.core.calibration._solver import solve
from robolab_ros.core.calibration._surfaces import flat_surfaces
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.pose_history import PoseHistory

_KEYFRAME = 0.12, 0.15  # m and rad between the scans that are kept
_PAIR = 0.35, 0.45  # m and rad between the scans of a pair, at least
_FEWEST_POINTS, _FEWEST_PAIRS, _MOST_PAIRS, _COARSE_PAIRS = 15, 10, 400, 40
_MOST_KEYFRAMES = 20_000  # 2 km or so; the rest of a longer drive is left out
_MIN_OVERLAP = 0.25
_CLEARLY_BETTER = 0.9  # times the misfit, for which the fit starts from another offset or yaw
# The deviation above which an estimate is of no use, unless it is far from the recorded value.
_USEFUL = np.array([0.01, 0.01, 0.01, 0.015, 0.015, math.radians(1), 0.025, 0.04])


class Estimate(NamedTuple):
    """One calibrated value, with its standard deviation."""

    value: float  # the recorded one if the drive does not reveal it
    deviation: float
    recorded: float
    revealed: bool


class OdometryError(NamedTuple):
    """The mean of what scan matching adds to odometry's step from one scan of a pair to the other."""

    position: float  # m
    heading: float  # rad


@dataclass(frozen=True)
class Calibration:
    """The values that a drive revealed, with odometry's error before and after them."""

    pairs: int
    before: OdometryError
    after: OdometryError  # each stretch of the drive under values fitted to the others
    distance_scale: Estimate  # true distance over odometry's
    turn_scale: Estimate  # true turn over odometry's
    turn_per_metre: Estimate  # rad/m to the left that odometry misses: unequal wheels
    mount_x: Estimate  # m, the lidar in the base frame
    mount_y: Estimate
    mount_yaw: Estimate  # rad
    clock_offset: Estimate  # s from a scan's stamp to its earliest beam, on odometry's clock
    sweep_time: Estimate  # s from the message's first beam to its last; negative if that came first


class Calibrator:
    """Give it each scan of a drive with `add`, not deskewed, then call `solve`."""

    def __init__(self) -> None:
        self._keyframes: list[Keyframe] = []
        self._last: tuple[Scan, Pose] | None = None

    def add(self, scan: Scan, odometry: Pose) -> None:
        if self._last and not _is_apart(self._last[1].to(odometry), _KEYFRAME):
            return
        surfaces = flat_surfaces(scan)
        if len(surfaces.points) >= _FEWEST_POINTS and len(self._keyframes) < _MOST_KEYFRAMES:
            self._keyframes.append(Keyframe(scan.stamp, surfaces))
            self._last = scan, odometry

    def solve(self, odometry: PoseHistory) -> Calibration:
        """Raises JobFailed if the drive is too short, or if no values make its scans agree."""
        pairs = ScanPairs(self._pairs(odometry, 0.0, _COARSE_PAIRS), odometry)
        assert self._last  # there are pairs
        scan = self._last[0]
        mount, stated = scan.mount.pose, scan.time_increment * (len(scan.ranges) - 1)
        stated = stated if abs(stated) < 1.0 else 0.0
        recorded = np.array([1.0, 1.0, 0.0, mount.x, mount.y, 0.0, stated / 2, stated])
        start = _coarse_search(pairs, recorded)
        pairs = ScanPairs(self._pairs(odometry, start[OFFSET], _MOST_PAIRS), odometry)
        joint = solve(pairs, start, np.ones(UNKNOWNS, bool))
        if joint.overlap < _MIN_OVERLAP:
            raise JobFailed(
                f"no calibration makes the scans agree: only {joint.overlap:.0%} of their points overlap. "
                "Are the clocks over a second apart, is the lidar upside down, or does the scene move?"
            )
        deviations = np.sqrt(np.diag(joint.covariance))
        revealed = deviations < np.maximum(_USEFUL, np.abs(joint.values - recorded) / 4)
        final = (
            joint
            if revealed.all()
            else solve(pairs, np.where(revealed, joint.values, recorded), revealed, joint.slips)
        )
        before = solve(pairs, recorded, np.zeros(UNKNOWNS, bool))

        values = np.where(revealed, final.values, recorded)
        by_earliest_beam = np.array([1.0, -0.5 * np.sign(values[SWEEP]) * revealed[SWEEP]])
        deviations[OFFSET] = math.sqrt(
            by_earliest_beam @ joint.covariance[OFFSET:, OFFSET:] @ by_earliest_beam
        )
        for each in (values, recorded):
            each[MOUNT_YAW] = wrap_angle(each[MOUNT_YAW] + mount.yaw)
            each[OFFSET] -= abs(each[SWEEP]) / 2
        estimates = map(Estimate, values.tolist(), deviations.tolist(), recorded.tolist(), revealed.tolist())
        return Calibration(
            len(pairs), _mean_error(before.slips), _mean_error(final.held_out_slips), *estimates
        )

    def _pairs(self, odometry: PoseHistory, offset: float, most: int) -> list[tuple[Keyframe, Keyframe]]:
        """Each keyframe with the first later one that is far enough, but not across a jump of odometry."""
        frames = [each for each in self._keyframes if odometry.start < each.stamp + offset < odometry.end]
        poses, pairs = [odometry.pose(each.stamp + offset) for each in frames], []
        for first, pose in enumerate(poses):
            later = range(first + 1, min(first + 8, len(poses)))
            last = next((k for k in later if _is_apart(pose.to(poses[k]), _PAIR)), None)
            if last and not _is_apart(pose.to(poses[last]), (3 * _PAIR[0], 3 * _PAIR[1])):
                pairs.append((frames[first], frames[last]))
        if len(pairs) < _FEWEST_PAIRS:
            raise JobFailed(
                "the drive is too short: it needs a few metres and some turns, with walls in view"
            )
        return [pairs[k] for k in np.linspace(0, len(pairs) - 1, min(most, len(pairs))).astype(int)]


def _coarse_search(pairs: ScanPairs, recorded: Floats) -> Floats:
    """A start for Gauss-Newton where the clock is far off, or the lidar faces another way."""
    values = recorded
    for unknown, changes in ((MOUNT_YAW, np.arange(12) * math.tau / 12), (OFFSET, np.linspace(-1, 1, 21))):
        trials = values + np.outer(changes, np.eye(UNKNOWNS)[unknown])
        misfits = np.array([pairs.misfit(trial) for trial in trials])
        if misfits.min() < _CLEARLY_BETTER * pairs.misfit(values):
            values = trials[misfits.argmin()]
    return values


def _is_apart(step: Pose, least: tuple[float, float]) -> bool:
    return math.hypot(step.x, step.y) >= least[0] or abs(step.yaw) >= least[1]


def _mean_error(slips: Floats) -> OdometryError:
    return OdometryError(float(np.hypot(slips[:, 0], slips[:, 1]).mean()), float(np.abs(slips[:, 2]).mean()))
