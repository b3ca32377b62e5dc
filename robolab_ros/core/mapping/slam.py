"""Simultaneous localization and mapping: scan matching, then loop closure over a pose graph."""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from robolab_ros.core.arrays import Ints
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.mapping._back_end import BackEnd
from robolab_ros.core.mapping._relocalization import Relocalizer
from robolab_ros.core.mapping._scan_matcher import Keyframe, ScanMatcher
from robolab_ros.core.mapping._submap_graph import SubmapFrame
from robolab_ros.core.mapping.quality import MapQuality, OdometryFault
from robolab_ros.core.mapping.state import SlamState
from robolab_ros.core.odometry.jumps import OdometryJumpDetector
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scan import Beams

_SUBMAP = 10  # keyframes
_SHORT_SUBMAP = 4  # keyframes that make one when the robot has stopped, so that its last loop is closed
_STOPPED = 30  # scans without a keyframe
_SEARCHED_WITH = 10  # the latest keyframes, which are sought in an old map
_SEARCH_EVERY = 5  # keyframes


@dataclass(frozen=True)
class SlamParameters(Parameters):
    """Which scans SLAM keeps, and how it matches them."""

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
    undistorted: bool = True  # False for a scan that a quick turn has smeared: leave it out of the map


class _Correction(NamedTuple):
    """From the scan matcher's frame to the map's, at a submap's last keyframe."""

    frame: SubmapFrame
    anchor: Pose  # that keyframe, by scan matching alone
    after_gap: bool  # nothing ties the submap to the one before

    def apply(self, tracked: Pose) -> Pose:
        return self.frame.in_map() @ self.anchor.to(tracked)


class Slam:
    """Give `add` every scan in order, call `close_loops` now and then, and `finish` after the last.

    `add` is quick. `close_loops` may take a while, and may run in one other thread meanwhile.
    The map frame is the odometry's at the first scan. With a `state` it is that of the earlier session,
    and poses mean nothing until `close_loops` has found the robot there and `located` is true.
    """

    def __init__(self, parameters: SlamParameters | None = None, state: SlamState | None = None) -> None:
        p = parameters or SlamParameters()
        self._matcher = ScanMatcher(p.match_range, p.keyframe_distance, p.keyframe_turn, p.odometry_error)
        self._back_end = BackEnd(p.match_range, p.max_loop_error)
        self._jumps = OdometryJumpDetector()
        self._odometry: Pose | None = None
        self._ungrouped: list[Keyframe] = []  # in no submap yet
        self._scans_since_keyframe = 0
        self._ends: list[int] = []  # each submap's last keyframe
        self._corrections: list[_Correction] = []  # at each of those
        self._origin = Pose()  # the scan matcher's frame in the map, before the first submap
        self._relocalizer: Relocalizer | None = None  # while the robot is sought
        self._guess: tuple[Pose, bool] | None = None  # from `set_pose`
        self._hint: Pose | None = None  # a guess of `_origin`
        self._next_search = 1  # keyframes
        self.odometry_fault: OdometryFault | None = None  # at the last scan
        if state:
            self._back_end.restore(state)
            old = [keyframe._replace(pose=pose) for keyframe, pose in self._posed_keyframes()]
            self._relocalizer = Relocalizer(old, p.match_range)

    def add(self, beams: Beams, odometry: Pose | None, stamp: float | None = None) -> Place:
        """Track one more scan. Without odometry, the robot is taken to keep its speed.

        With the scan's `stamp` (s), odometry that no robot can have driven is refused, and `movers` are told.
        """
        if not all(abs(value) <= MAX_COORDINATE for value in odometry or ()):
            raise InputError(f"an odometry pose must be finite and {WITHIN_LIMIT}, not {odometry}")
        if odometry and not self._matcher.keyframes:
            self._matcher.pose = odometry
        step = (self._odometry or odometry).to(odometry) if odometry else None
        jumped = odometry is not None and stamp is not None and self._jumps.step(stamp, odometry) is None
        self._odometry = odometry or self._odometry
        keyframe = self._matcher.add(beams, None if jumped else step, jumped, stamp)
        if self._guess:
            (pose, certain), self._guess = self._guess, None
            self._hint, self._next_search = pose @ self._matcher.pose.inverse(), 1
            self._origin = self._hint if certain else self._origin
        self._scans_since_keyframe = 0 if keyframe else self._scans_since_keyframe + 1
        if keyframe:
            self._ungrouped.append(keyframe)
        self.odometry_fault = None
        if step and (jumped or self._matcher.odometry_rejected):
            self.odometry_fault = OdometryFault(step, jumped, not (keyframe and keyframe.after_gap))
        return Place(self._matcher.keyframes - 1, self._matcher.pose, self._matcher.undistorted)

    @property
    def movers(self) -> Ints:
        """The numbers of the last scan's beams that ended on something that moves."""
        return self._matcher.movers

    @property
    def located(self) -> bool:
        """False while the robot has not been found in an earlier session's map."""
        return self._relocalizer is None

    def set_pose(self, pose: Pose, certain: bool = False) -> None:
        """Say about where in the earlier session's map the next scan is taken."""
        if not self.located:
            self._guess = pose, certain
            if certain:
                self._relocalizer = None

    @property
    def loops_due(self) -> bool:
        """Whether `close_loops` has work to do."""
        stopped = self._scans_since_keyframe >= _STOPPED
        needed = (_SHORT_SUBMAP if stopped else _SUBMAP) if self.located else self._next_search
        return len(self._ungrouped) >= needed

    def close_loops(self) -> None:
        if self._relocalizer and self.loops_due:
            self._relocalize(self._relocalizer)
        while self.located and self.loops_due:
            self._add_submap()

    def finish(self) -> None:
        """Close the loops that the last few scans show, too, and check the whole map."""
        if self._relocalizer and self._ungrouped:
            self._relocalize(self._relocalizer)
        while self.located and self._ungrouped:
            self._add_submap()
        self._back_end.check_consistency(everything=True)

    def locate(self, place: Place) -> Pose:
        """The base in the map frame, by all that is known now."""
        corrections, ends, count = self._corrections, self._ends, len(self._corrections)
        after = bisect.bisect_right(ends, place.keyframe, hi=count)
        if after == 0 or after == count:
            return (
                corrections[max(after - 1, 0)].apply(place.tracked) if count else self._origin @ place.tracked
            )
        if corrections[after].after_gap:
            return corrections[after - (place.keyframe == ends[after - 1])].apply(place.tracked)
        # Blending the two nearest submaps' corrections keeps the path smooth.
        share = (place.keyframe - ends[after - 1]) / (ends[after] - ends[after - 1])
        return (
            corrections[after - 1]
            .apply(place.tracked)
            .interpolate(corrections[after].apply(place.tracked), share)
        )

    def keyframes(self, first: int = 0) -> list[tuple[Beams, Pose]]:
        """The kept scans from that number on, each with its pose in the map frame."""
        return [scan for number, scan in self.numbered_keyframes().items() if number >= first]

    def numbered_keyframes(self) -> dict[int, tuple[Beams, Pose]]:
        """All that a map is drawn from, the oldest first. An earlier session's have negative numbers."""
        return {keyframe.number: (keyframe.beams, pose) for keyframe, pose in self._posed_keyframes()}

    def state(self) -> SlamState | None:
        """What a later session needs; None before the first scan. Not while `close_loops` runs."""
        latest = list(self._ungrouped) if self.located else []
        return self._back_end.state([(k.beams, self.locate(Place(k.number, k.pose))) for k in latest])

    @property
    def fit(self) -> float:
        """The share of the latest scans' points that lay on surfaces seen before."""
        return self._matcher.fit

    @property
    def loops(self) -> int:
        """How many times a submap has been matched to an earlier one."""
        return self._back_end.matches

    @property
    def quality(self) -> MapQuality:
        return self._back_end.quality

    def _posed_keyframes(self) -> Iterator[tuple[Keyframe, Pose]]:
        submaps = self._back_end.map
        for submap, frame in zip(submaps.submaps, submaps.graph.poses, strict=False):
            for k in () if submap.superseded else submap.keyframes:
                yield k, frame @ k.pose if k.number < 0 else self.locate(Place(k.number, k.pose))
        for k in list(self._ungrouped) if self.located else ():
            yield k, self.locate(Place(k.number, k.pose))

    def _relocalize(self, relocalizer: Relocalizer) -> None:
        count, hint = len(self._ungrouped), self._hint
        self._next_search = count + min(count, _SEARCH_EVERY)
        keyframes = self._ungrouped[max(count - _SEARCHED_WITH, 0) : count]
        near_hint = relocalizer.find(keyframes, hint @ keyframes[-1].pose) if hint else None
        if pose := near_hint or relocalizer.find(keyframes):
            self._origin, self._relocalizer = pose @ keyframes[-1].pose.inverse(), None

    def _add_submap(self) -> None:
        keyframes = self._ungrouped[:_SUBMAP]
        keyframes = keyframes[: next((i for i, k in enumerate(keyframes) if i and k.after_gap), None)]
        frame = self._back_end.add(keyframes, self._origin)
        self._ends.append(keyframes[-1].number)
        self._corrections.append(_Correction(frame, keyframes[-1].pose, keyframes[0].after_gap))
        del self._ungrouped[: len(keyframes)]
