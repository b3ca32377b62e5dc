"""Deskews a recording. It reads ahead, so that what a later turn reveals serves the first scans too."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from robolab_ros.core.timing.deskew import SweepTiming, sweep_motion
from robolab_ros.core.timing.freshness import Freshness
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.core.timing.sweep_estimator import SweepEstimator, stated_timing
from robolab_ros.formats.recordings._reading import Reading, Source

_ODOMETRY_LEAD = 1.0  # s of the recording that are read before a scan is compared
_LEAST_AHEAD, _MOST_AHEAD = 200, 3000  # scans held back once the timing has settled, and before
_MOST_HELD = 5_000_000  # beams


class Deskewer:
    def __init__(self, mode: str) -> None:
        self.timing = SweepTiming()  # as applied to the last scan
        self._mode = mode
        self._estimator, self._rhythm = SweepEstimator(), Freshness()

    @property
    def measured(self) -> bool:
        """Whether the robot has turned enough for the scans to settle the timing."""
        return self._estimator.settled

    def __call__(self, readings: Iterable[Reading], source: Source) -> Iterator[Reading]:
        unseen: deque[tuple[Reading, PoseHistory]] = deque()  # by the estimator
        held: deque[tuple[Reading, PoseHistory]] = deque()
        for reading in readings:
            unseen.append((reading, source.odometry))
            while len(unseen) > 100 or abs(reading.scan.stamp - unseen[0][0].scan.stamp) > _ODOMETRY_LEAD:
                held.append(self._learn(*unseen.popleft()))
            ahead = _LEAST_AHEAD if self._estimator.settled or self._mode != "auto" else _MOST_AHEAD
            while len(held) > min(ahead, _MOST_HELD / max(len(reading.scan.ranges), 1)):
                yield self._corrected(*held.popleft())
        held.extend([self._learn(*each) for each in unseen])
        yield from (self._corrected(*each) for each in held)

    def _learn(self, reading: Reading, odometry: PoseHistory) -> tuple[Reading, PoseHistory]:
        self._rhythm.arrived(reading.scan.stamp, reading.scan.stamp)
        if self._mode == "auto":
            self._estimator.add(reading.scan, odometry, self._rhythm.period)
            self._estimator.learn(odometry)
        return reading, odometry

    def _corrected(self, reading: Reading, odometry: PoseHistory) -> Reading:
        scan, period = reading.scan, self._rhythm.period
        self.timing = (
            self._estimator.timing(scan, period) if self._mode == "auto" else stated_timing(scan, period)
        )
        motion = sweep_motion(odometry, scan.stamp, self.timing)
        return Reading(replace(scan, motion=motion, sweep=self.timing), reading.odometry)
