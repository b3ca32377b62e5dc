"""The obstacles that move: tracked, and kept out of the memory of those that stand."""

import math
from itertools import compress
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.control._seen_space import in_view
from robolab_ros.core.perception.observations import Observation
from robolab_ros.core.perception.tracking import ObstacleTracker, Track

_LEAST_BEAMS = 90  # a ring of range sensors is too coarse to track by
_HIDDEN_FOR = 3.0  # s for which someone is expected to walk on behind the robot, or behind another
_NOBODY = np.empty((0, 5))
_SMOOTHING = 0.6  # s
_TRAIL = np.array([0.0, 0.2, 0.4, 0.6])  # s before a track is confirmed, in which its returns were remembered


class _Mover(NamedTuple):
    x: float
    y: float
    vx: float
    vy: float
    radius: float
    time: float  # s; when it was there


class Movers:
    def __init__(self) -> None:
        self._tracker = ObstacleTracker()
        self._returns: dict[str, Floats] = {}
        self._known: set[int] = set()
        self._last_seen: dict[int, _Mover] = {}
        self._hidden: list[_Mover] = []  # dropped by the tracker, but not seen to have gone
        self._untracked: Observation | None = None

    @property
    def returns(self) -> Floats:
        """Where each lidar last saw them (n, 2), in odom."""
        return np.concatenate(list(self._returns.values())) if self._returns else _NOBODY[:, :2]

    @property
    def suspects(self) -> Floats:
        """x, y and speed (n, 3) of all that may be a mover, as last measured."""
        return np.array([(t.x, t.y, math.hypot(t.vx, t.vy)) for t in self._tracker.suspects]).reshape(-1, 3)

    def at(self, time: float) -> Floats:
        """x, y, vx, vy and radius (n, 5), predicted to that time."""
        if not (self._last_seen or self._hidden):
            return _NOBODY
        return np.concatenate([self._tracker.moving(time), _predicted(self._hidden, time)])

    def observe(self, observation: Observation, enabled: bool) -> Mask:
        """Which of its beams end on a mover."""
        source, beams, pose = observation.source, observation.beams, observation.pose
        self.catch_up()
        self._returns.pop(source, None)
        if not enabled or observation.kind != "scan" or len(beams.ranges) < _LEAST_BEAMS:
            return np.zeros(len(beams.ranges), bool)
        if self._tracker.is_idle and not (self._last_seen or self._hidden):
            self._untracked = observation  # one scan confirms nobody, so the command need not wait for it
            return np.zeros(len(beams.ranges), bool)
        moving = self._tracker.update(beams, pose, observation.stamp, source)
        self._follow_hidden(observation)
        if moving.any():
            self._returns[source] = pose.apply(
                beams.origin + beams.directions[moving] * beams.ranges[moving, None]
            )
        return moving

    def catch_up(self) -> None:
        """Show the tracker the scan that `observe` has kept back, if there is one."""
        seen, self._untracked = self._untracked, None
        if seen is not None:
            self._tracker.update(seen.beams, seen.pose, seen.stamp, seen.source)

    def new_trails(self) -> list[tuple[Floats, float]]:
        """For each mover that is new since the last call: the places that it just passed, and its radius."""
        tracks = self._tracker.tracks
        new, self._known = [t for t in tracks if t.id not in self._known], {t.id for t in tracks}
        return [((t.x, t.y) - np.outer(_TRAIL, (t.vx, t.vy)), t.radius) for t in new]

    def _follow_hidden(self, observation: Observation) -> None:
        before, self._last_seen = self._last_seen, {}
        for track in self._tracker.tracks:
            self._last_seen[track.id] = _smoothed(track, before.pop(track.id, None))
        hidden = [*self._hidden, *before.values()]
        self._hidden = [mover for mover in hidden if observation.stamp - mover.time < _HIDDEN_FOR]
        if self._hidden:
            movers, beams = _predicted(self._hidden, observation.stamp), observation.beams
            places = observation.pose.inverse().apply(movers[:, :2])
            # Just short of the mover: a lidar sees that place whether the mover is there or not.
            away = places - beams.origin
            places -= away * np.minimum(2 * movers[:, 4] / np.maximum(np.hypot(*away.T), 1e-9), 0.9)[:, None]
            self._hidden = list(compress(self._hidden, ~in_view(places, beams)))


def _smoothed(track: Track, before: _Mover | None) -> _Mover:
    """With a steadier velocity: the last measurements, of someone half hidden, are the worst."""
    vx, vy = track.vx, track.vy
    if before:
        share = min((track.time - before.time) / _SMOOTHING, 1.0)
        vx, vy = before.vx + share * (vx - before.vx), before.vy + share * (vy - before.vy)
    return _Mover(track.x, track.y, vx, vy, track.radius, track.time)


def _predicted(movers: list[_Mover], time: float) -> Floats:
    rows = [
        (x + vx * (time - at), y + vy * (time - at), vx, vy, radius) for x, y, vx, vy, radius, at in movers
    ]
    return np.array(rows).reshape(-1, 5)
