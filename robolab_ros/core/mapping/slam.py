"""Simultaneous localization and mapping: scan matching, then loop closure over a pose graph."""

import bisect
from dataclasses import dataclass
from typing import NamedTuple

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.mapping._loop_closure import LoopCloser
from robolab_ros.core.mapping._scan_matcher import Keyframe, ScanMatcher
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scan import Beams

_SUBMAP = 10  # keyframes


@dataclass(frozen=True)
class SlamParameters(Parameters):
    match_range: float = parameter(30.0, "Returns are matched up to this distance", "m", 0.1, 1e3, fixed=True)
    keyframe_distance: float = parameter(0.25, "Keep a scan after this much travel", "m", 0.01, 5, fixed=True)
    keyframe_turn: float = parameter(0.35, "Keep a scan after this much turning", "rad", 0.01, 3, fixed=True)
    odometry_error: float = parameter(
        0.1, "The odometry's error, as a share of the motion", "", 0, 10, fixed=True
    )
    max_loop_error: float = parameter(20.0, "The most drift that a loop can close", "m", 0, 100, fixed=True)


class Place(NamedTuple):
    """Where a scan was taken, in a form that stays true when loops close. `Slam.locate` gives the pose."""

    keyframe: int  # the number of the latest keyframe at the time
    tracked: Pose  # by scan matching alone
    sharp: bool = True  # False for a scan that a quick turn has smeared: leave it out of the map


class Slam:
    """Give `add` every scan in order, call `close_loops` now and then, and `finish` after the last.

    `add` is quick. `close_loops` may take a while, and may run in one other thread meanwhile.
    The map frame is the odometry's at the first scan.
    """

    def __init__(self, parameters: SlamParameters | None = None) -> None:
        p = parameters or SlamParameters()
        self._matcher = ScanMatcher(p.match_range, p.keyframe_distance, p.keyframe_turn, p.odometry_error)
        self._closer = LoopCloser(p.max_loop_error)
        self._keyframes: list[Keyframe] = []
        self._ends: list[int] = []  # each submap's last keyframe
        self._corrections: list[Pose] = []  # from the scan matcher's frame to the map's, at each of those

    def add(self, beams: Beams, odometry: Pose | None) -> Place:
        """Track one more scan. Without odometry, the robot is taken to keep its speed."""
        if not all(abs(value) <= MAX_COORDINATE for value in odometry or ()):
            raise InputError(f"an odometry pose must be finite and on Earth, not {odometry}")
        if keyframe := self._matcher.add(beams, odometry):
            self._keyframes.append(keyframe)
        return Place(len(self._keyframes) - 1, self._matcher.pose, self._matcher.sharp)

    @property
    def loops_due(self) -> bool:
        """Whether `close_loops` has work to do."""
        return len(self._keyframes) - self._grouped >= _SUBMAP

    def close_loops(self) -> None:
        while self.loops_due:
            self._add_submap(self._grouped + _SUBMAP)

    def finish(self) -> None:
        """Close the loops that the last few scans show, too."""
        self.close_loops()
        if self._grouped < len(self._keyframes):
            self._add_submap(len(self._keyframes))

    def locate(self, place: Place) -> Pose:
        """The base in the map frame, by all that is known now."""
        corrections = self._corrections
        after = bisect.bisect_right(self._ends, place.keyframe, hi=len(corrections))
        if after in (0, len(corrections)):
            return corrections[after - 1] @ place.tracked if after else place.tracked
        # Blending the two nearest submaps' corrections keeps the path smooth.
        share = (place.keyframe - self._ends[after - 1]) / (self._ends[after] - self._ends[after - 1])
        return (corrections[after - 1] @ place.tracked).interpolate(corrections[after] @ place.tracked, share)

    def keyframes(self, first: int = 0) -> list[tuple[Beams, Pose]]:
        """The kept scans from that number on, each with its pose in the map frame."""
        kept = enumerate(self._keyframes[first:], first)
        return [(keyframe.beams, self.locate(Place(number, keyframe.pose))) for number, keyframe in kept]

    @property
    def fit(self) -> float:
        """The share of the latest scans' points that lay on surfaces seen before."""
        return self._matcher.fit

    @property
    def loops(self) -> int:
        """How many times a submap has been matched to an earlier one."""
        return sum(edge.is_loop_closure for edge in self._closer.graph.edges)

    @property
    def _grouped(self) -> int:
        return self._ends[-1] + 1 if self._ends else 0

    def _add_submap(self, end: int) -> None:
        self._closer.add(self._keyframes[self._grouped : end])
        self._ends.append(end - 1)
        anchors = zip(self._closer.graph.poses, self._ends, strict=True)
        # One assignment, so that another thread sees the old corrections or the new, never a mix.
        self._corrections = [pose @ self._keyframes[last].pose.inverse() for pose, last in anchors]
