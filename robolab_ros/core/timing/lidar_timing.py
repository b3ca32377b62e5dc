"""All that is known about one lidar's timing, behind the few calls that a node needs."""

import math
from dataclasses import dataclass, replace

from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.deskew import SweepTiming, sweep_motion
from robolab_ros.core.timing.freshness import Freshness
from robolab_ros.core.timing.frozen import FrozenDetector
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.core.timing.sweep_estimator import SweepEstimator, stated_timing

DESKEW_MODES = ("auto", "message", "off")
_REPEATS = 0.3  # s for which a driver may publish one scan again before that is called frozen
FROZEN = "the lidar is frozen: its readings do not change while the robot moves"


@dataclass(frozen=True)
class SweepOptions(Parameters):
    """How a scan is corrected for the robot's motion during its sweep."""

    deskew: str = parameter(
        "auto",
        "Correct each beam for the motion during the sweep: timed as the scans show, as stated, or as given",
        choices=(*DESKEW_MODES, "given"),
    )
    sweep_time: float = parameter(
        0.0,
        "For deskew given: a sweep's length; negative if the message's last beam is first",
        "s",
        -1.0,
        1.0,
    )
    clock_offset: float = parameter(
        0.0, "For deskew given: from the stamp to the earliest beam", "s", -1.0, 1.0
    )


class LidarTiming:
    """`correct` learns from a scan before it deskews it, so the result does not depend on the machine's load.

    One that `defers` holds no command up: call `remember`, and then `estimator.learn` when there is time.
    """

    def __init__(self, defers: bool = False) -> None:
        self._defers = defers
        self._unremembered: Scan | None = None
        self.freshness = Freshness()
        self.estimator = SweepEstimator()
        self.sweep = SweepTiming()  # as applied to the last scan
        self.frozen = False
        self._detector = FrozenDetector()
        self._changed = -math.inf  # the stamp of the last scan that was no copy

    def time_jumped(self) -> None:
        self.freshness, self._detector, self.frozen = Freshness(), FrozenDetector(), False
        self._changed, self._unremembered = -math.inf, None
        self.estimator.forget_scans()

    def correct(
        self, scan: Scan, odometry: PoseHistory, now: float, options: SweepOptions | str = "auto"
    ) -> Scan:
        """The scan with its `motion`. Options may be just a mode. Raises InputError if it is frozen."""
        period, deskew = self.freshness.period, options if isinstance(options, str) else options.deskew
        covered = odometry.start - 1.0 <= scan.stamp <= odometry.end + 1.0
        if covered and self._detector.is_copy(scan, odometry.pose(scan.stamp)):
            self.frozen = scan.stamp - self._changed > _REPEATS
            if self.frozen:
                raise InputError(FROZEN)
            return self._deskewed(scan, odometry, self._changed)
        is_new, self._changed, self.frozen = scan.stamp != self._changed, scan.stamp, False
        if deskew == "auto":
            if is_new:
                self._unremembered = scan
            if not self._defers:
                self.remember(odometry)
                self.estimator.learn(odometry)
            self.sweep = self.estimator.timing(scan, period)
        elif deskew == "given" and not isinstance(options, str):
            self.sweep = SweepTiming(options.sweep_time, options.clock_offset + abs(options.sweep_time) / 2)
        else:
            self.sweep = stated_timing(scan, period) if deskew == "message" else SweepTiming()
        if not scan.is_blank:
            end = self.sweep.end if deskew != "off" else stated_timing(scan, period).end
            self.freshness.used((scan.stamp or now) + end, now)
        return self._deskewed(scan, odometry, scan.stamp)

    def remember(self, odometry: PoseHistory) -> None:
        """Hand the last corrected scan to the estimator."""
        scan, self._unremembered = self._unremembered, None
        if scan is not None:
            self.estimator.add(scan, odometry, self.freshness.period)

    def complaint(self, now: float, timeout: float = 0.0) -> str | None:
        """None if the lidar can be driven by; else the cause, which is empty if it has just gone silent."""
        if self.frozen:
            return FROZEN
        return None if self.freshness.is_fresh(now, timeout) else self.freshness.diagnosis(now)

    def _deskewed(self, scan: Scan, odometry: PoseHistory, measured: float) -> Scan:
        """A copy of an earlier scan has the stamp of that one as `measured`."""
        timing = SweepTiming(self.sweep.duration, self.sweep.offset + (measured - scan.stamp))
        if not any(timing):
            return scan
        return replace(scan, motion=sweep_motion(odometry, scan.stamp, timing), sweep=timing)
