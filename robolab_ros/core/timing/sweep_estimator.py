"""Lets the scans settle when their beams were taken, since lidar drivers often misstate it.

The duration shows in the scans' shape: two scans from a turning robot fit each other only if both are
deskewed by the right amount. The offset shows in the turn between them, which equals odometry's only if
odometry is read at the right times. The message is believed until the evidence against it is clear.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing._scan_pair import deskewed, match
from robolab_ros.core.timing.deskew import SweepTiming, relative_poses
from robolab_ros.core.timing.pose_history import PoseHistory

_SHARES_OF_PERIOD = (0.0, 1.0, -1.0, 0.5, -0.5)  # the durations tried, beside the message's and its negative
_OFFSETS = np.linspace(-0.4, 0.4, 161)  # s
_TURN_SCALES = np.linspace(0.7, 1.3, 25)  # the true turn over odometry's
_SCALE_PRIOR = np.log1p(((_TURN_SCALES - 1) / 0.04) ** 2)[:, None]
_LEAST_SKEW = 0.03  # rad by which a full sweep would bend two scans differently; less shows nothing
_FARTHEST_PARTNER = 0.7, 0.7, 1.5  # m, rad and s between the scans of a pair
_STALL = 2.5  # periods without a scan
_LEAST_RETURNS, _MAX_RETURNS = 40, 360
_SHAPE_MARGIN = 0.15  # summed cost by which another duration must beat the message's
_TURN_MARGIN = 3.0  # the same for the offset
_UNEXPLAINED = 3.0  # deviations by which a turn misses the odometry's at every offset
_FORGETTING = 0.98  # for each pair
_SETTLED_AFTER = 12  # pairs
_RECHECK = 1.0, 8.0  # s between pairs from then on: it doubles up to the second while the result stays


class _Kept(NamedTuple):
    scan: Scan
    pose: Floats  # (3,) by odometry, at the stamp
    turn: float  # rad in one period


def stated_timing(scan: Scan, period: float) -> SweepTiming:
    """What the message says, unless that sweep would far outlast the time from one scan to the next."""
    duration = scan.time_increment * (len(scan.ranges) - 1)
    possible = abs(duration) <= 1.4 * (period or 0.3)
    return SweepTiming.stamped_at_first_beam(duration if possible else 0.0)


class SweepEstimator:
    """Feed it one lidar's scans in order, with `add` and then `learn`."""

    def __init__(self) -> None:
        self.pairs = 0  # compared so far
        self._recent: deque[_Kept] = deque(maxlen=60)
        self._pair: tuple[Scan, Scan] | None = None  # to be compared
        self._period, self._compared, self._stamp = 0.0, -math.inf, math.inf
        self._recheck = _RECHECK[0]
        self._shape_costs = np.zeros(2 + len(_SHARES_OF_PERIOD))  # by duration
        self._turn_costs = np.zeros((len(_TURN_SCALES), len(_OFFSETS)))
        self._choice = 0  # among the durations; 0 is the message's
        self._offset: float | None = None  # None while the message's is believed

    @property
    def settled(self) -> bool:
        return self.pairs >= _SETTLED_AFTER

    @property
    def can_learn(self) -> bool:
        """Whether `learn` has work to do. That takes a few milliseconds."""
        return self._pair is not None

    def timing(self, scan: Scan, period: float) -> SweepTiming:
        """The best timing known for a scan of this lidar. The period (s) is 0 if it is not known."""
        stated = stated_timing(scan, period)
        duration = _durations(scan, period)[self._choice] if self._choice else stated.duration
        return SweepTiming(duration, stated.offset if self._offset is None else self._offset)

    def forget_scans(self) -> None:
        """For when time or odometry has jumped. What is known about the lidar stays."""
        self._recent.clear()
        self._pair = None

    def add(self, scan: Scan, odometry: PoseHistory, period: float) -> None:
        # Many drivers stamp a scan when it arrives, so one that follows a stall has a doubtful stamp.
        stalled, self._stamp = scan.stamp - self._stamp > _STALL * period, scan.stamp
        if (
            period
            and not stalled
            and len(scan.ranges) >= _LEAST_RETURNS
            and odometry.start <= scan.stamp <= odometry.end + 0.1
        ):
            middle = scan.stamp + self.timing(scan, period).offset
            first, pose, last = odometry.at([middle - period / 2, middle, middle + period / 2])
            self._recent.append(_Kept(scan, pose, float(last[2] - first[2])))
            self._period = period
            due = not self.settled or abs(scan.stamp - self._compared) >= self._recheck
            if due and (partner := self._partner()) is not None:
                self._pair, self._compared = (partner, scan), scan.stamp

    def learn(self, odometry: PoseHistory) -> None:
        """Compare the newest scan with an earlier one, if the robot's motion lets that show something."""
        scans, self._pair = self._pair, None
        if scans is None:
            return
        target, source = _returns(scans[0], _MAX_RETURNS), _returns(scans[1], _MAX_RETURNS // 2)
        if min(len(target), 2 * len(source)) < _LEAST_RETURNS:
            return
        durations, offsets = _durations(scans[1], self._period), [self.timing(scans[1], self._period).offset]
        if not self.settled:  # the stamp may be at either end of the sweep, or in its middle
            usual = (share * self._period for share in (-0.5, 0.0, 0.5))
            offsets += [offset for offset in usual if abs(offset - offsets[0]) > 0.2 * self._period]
        fits = {
            duration: min(_fit(target, source, scans, odometry, SweepTiming(duration, o)) for o in offsets)
            for duration in set(durations)
        }
        costs = np.array([fits[duration][0] for duration in durations])
        self.pairs += 1
        before = self._choice, self._offset
        self._shape_costs = _FORGETTING * self._shape_costs + np.minimum(costs - costs.min(), 1.0)
        best = int(self._shape_costs.argmin())
        self._choice = best if self._shape_costs[0] - self._shape_costs[best] > _SHAPE_MARGIN else 0
        self._weigh_offsets(scans, odometry, durations[self._choice], fits[durations[self._choice]][1])
        confirmed = self.settled and before == (self._choice, self._offset)
        self._recheck = min(2 * self._recheck, _RECHECK[1]) if confirmed else _RECHECK[0]

    def _partner(self) -> Scan | None:
        """The earlier scan that a sweep would bend most unlike the newest."""
        if len(self._recent) < 2:
            return None
        newest, partner, most = self._recent[-1], None, _LEAST_SKEW
        (x, y, yaw), (distance, angle, age) = newest.pose.tolist(), _FARTHEST_PARTNER
        for back in range(2, len(self._recent) + 1):
            scan, pose, turn = self._recent[-back]
            turned = abs(yaw - pose[2])
            too_far = math.hypot(x - pose[0], y - pose[1]) > distance or turned > angle
            if too_far or not 0 < newest.scan.stamp - scan.stamp <= age:
                break
            # At a steady turn both are bent alike, but for the part that has crossed the seam.
            skew = abs(newest.turn - turn) + abs(turn) * turned / 2
            if skew > most:
                partner, most = scan, skew
        return partner

    def _weigh_offsets(
        self, scans: tuple[Scan, Scan], odometry: PoseHistory, duration: float, turn: float
    ) -> None:
        before, after = (
            odometry.at(SweepTiming(duration).times(scan.stamp)[1::3] + _OFFSETS[:, None])[..., 2].mean(
                axis=1
            )
            for scan in scans
        )
        errors = (turn - _TURN_SCALES[:, None] * (after - before)) / (0.01 + 0.02 * abs(turn))
        if np.abs(errors).min() > _UNEXPLAINED:  # it was pushed, or its wheels spun
            self._recent.clear()  # no later pair may span that
            return
        self._turn_costs = _FORGETTING * self._turn_costs + np.log1p(errors**2)
        stated = stated_timing(scans[1], self._period).offset
        costs = (self._turn_costs + _SCALE_PRIOR).min(axis=0) + np.abs(_OFFSETS - stated) / self._period / 2
        best = int(costs.argmin())
        beaten = np.interp(stated, _OFFSETS, costs) - costs[best] > _TURN_MARGIN
        self._offset = float(_OFFSETS[best]) if beaten else None


def _durations(scan: Scan, period: float) -> list[float]:
    stated = stated_timing(scan, period).duration
    whole = period * min(abs(scan.angle_increment) * (len(scan.ranges) - 1) / math.tau, 1.0)
    others = [share * whole for share in _SHARES_OF_PERIOD]
    # One that hardly differs from the message's is the message's, and costs no second fit.
    return [stated, -stated] + [
        math.copysign(stated, other) if abs(abs(other) - abs(stated)) < 0.1 * abs(stated) else other
        for other in others
    ]


def _returns(scan: Scan, most: int) -> Floats:
    """Some of the returns (n, 3): x and y in the base frame, and the share of the way through the message."""
    chosen = np.flatnonzero(scan.returned)
    chosen = chosen[:: len(chosen) // (most + 2) + 1]
    angles, ranges = scan.angle_min + scan.angle_increment * chosen, scan.ranges[chosen]
    points = np.column_stack([ranges * np.cos(angles), ranges * np.sin(angles)]) @ scan.mount.plane
    return np.column_stack([points + scan.mount.translation[:2], chosen / (len(scan.ranges) - 1)])


def _fit(
    target: Floats, source: Floats, scans: tuple[Scan, Scan], odometry: PoseHistory, timing: SweepTiming
) -> tuple[float, float]:
    """The cost of matching the two scans under that timing, and the turn between their mean poses."""
    motions = odometry.at([timing.times(scan.stamp) for scan in scans])
    means = motions[:, 1::3].mean(axis=1)
    x, y, yaw = relative_poses(means[1:], means[0])[0].tolist()
    before, after = (relative_poses(motion, mean) for motion, mean in zip(motions, means, strict=True))
    return match(deskewed(target, before), deskewed(source, after), x, y, yaw)
