"""A map that SLAM keeps up to date while the robot drives."""

import math
import threading
from typing import NamedTuple

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.mapping.state import MapperState
from robolab_ros.core.mapping.static_returns import without
from robolab_ros.core.scan import Beams

_ARM = 4.0  # m to a typical wall, which turns an error in yaw into a distance
_KEYFRAME_WEIGHT = 4.0  # scans that a keyframe stands for, so that a redrawn map forgets as the live one does


class Redrawn(NamedTuple):
    """A map that has been drawn again from corrected poses."""

    occupancy: OccupancyMap
    poses: list[Pose]  # of the keyframes in it
    numbers: tuple[int, ...] = ()  # of those keyframes


class LiveMap:
    """Each scan is drawn at once. When a loop has moved the past by a cell, the keyframes are drawn anew.

    Only `revise` is slow, and it may run in another thread while scans are added.
    """

    def __init__(self, slam: Slam, occupancy: OccupancyMap) -> None:
        self.slam, self.occupancy = slam, occupancy
        # Where each keyframe is in the map as it stands.
        self._drawn_at = {number: pose for number, (_, pose) in slam.numbered_keyframes().items()}
        self._next = 0  # the first keyframe that has not been drawn
        self._revising = threading.RLock()

    @classmethod
    def restored(cls, state: MapperState, matching: SlamParameters, drawing: MapParameters) -> "LiveMap":
        """An earlier session's map. With keyframes to draw it from, the resolution may differ."""
        slam = Slam(matching, state.slam)
        if state.slam and state.log_odds.resolution != drawing.resolution:
            return cls(slam, _draw(slam.numbered_keyframes(), drawing).occupancy)
        return cls(slam, OccupancyMap(drawing, state.log_odds))

    def add(self, beams: Beams, odometry: Pose, stamp: float | None = None) -> Pose:
        """The base in the map frame. While the robot is not `slam.located`, nothing is drawn."""
        place = self.slam.add(beams, odometry, stamp)
        located = self.slam.located
        pose = self.slam.locate(place)
        if located and place.undistorted:
            self.occupancy.add_scan(without(beams, self.slam.movers), pose)
        if located and place.keyframe == self._next:
            self._drawn_at[self._next], self._next = pose, self._next + 1
        return pose

    def revise(self) -> Redrawn | None:
        """Close the loops that are due. If that calls for a new map, return it for `adopt`."""
        with self._revising:
            self.slam.close_loops()
            keyframes = self.slam.numbered_keyframes()
        return self._redraw(keyframes)

    def finish(self) -> None:
        """Close the last loops and bring the map up to date, once any `revise` has ended."""
        with self._revising:
            self.slam.finish()
            self.adopt(self.revise())

    def earlier_map(self) -> OccupancyMap:
        """The earlier session's part of the map, moved as the loops closed since then ask."""
        redrawn = self._redraw({n: scan for n, scan in self.slam.numbered_keyframes().items() if n < 0})
        return redrawn.occupancy if redrawn else self.occupancy

    def adopt(self, redrawn: Redrawn | None) -> None:
        """Take the new map over, and draw the keyframes that it lacks."""
        if redrawn:
            self.occupancy = redrawn.occupancy
            self._drawn_at = dict(zip(redrawn.numbers, redrawn.poses, strict=True))
            self._next = max(redrawn.numbers[-1] + 1, 0)
        keyframes = self.slam.numbered_keyframes()
        for number, (beams, pose) in keyframes.items():
            if number >= self._next:
                self.occupancy.add_scan(beams, pose, _KEYFRAME_WEIGHT)
                self._drawn_at[number], self._next = pose, number + 1
        self._drawn_at = {number: self._drawn_at.get(number, pose) for number, (_, pose) in keyframes.items()}

    def state(self) -> MapperState | None:
        """None while nothing has been mapped. It waits for a `revise` that is running."""
        with self._revising:
            log_odds = self.occupancy.log_odds()
            return MapperState(log_odds, self.slam.state()) if log_odds else None

    def _redraw(self, keyframes: dict[int, tuple[Beams, Pose]]) -> Redrawn | None:
        drawn_at = dict(self._drawn_at)
        shifts = (drawn_at[number].to(new) for number, (_, new) in keyframes.items() if number in drawn_at)
        if all(math.hypot(x, y, _ARM * yaw) < self.occupancy.parameters.resolution for x, y, yaw in shifts):
            return None
        return _draw(keyframes, self.occupancy.parameters)


def _draw(keyframes: dict[int, tuple[Beams, Pose]], parameters: MapParameters) -> Redrawn:
    occupancy = OccupancyMap(parameters)
    for beams, pose in keyframes.values():
        occupancy.add_scan(beams, pose, _KEYFRAME_WEIGHT)
    return Redrawn(occupancy, [pose for _, pose in keyframes.values()], tuple(keyframes))
