"""The obstacles that move: tracked, and kept out of the memory of those that stand."""

from dataclasses import replace

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.control._seen_space import in_view
from robolab_ros.core.perception.observations import Observation
from robolab_ros.core.perception.tracking import ObstacleTracker, Track

_LEAST_BEAMS = 90  # a ring of range sensors is too coarse to track by
_HIDDEN_FOR = 3.0  # s for which someone is expected to walk on behind the robot, or behind another
_SMOOTHING = 0.6  # s
_TRAIL = np.array([0.0, 0.2, 0.4, 0.6])  # s before a track is confirmed, in which its returns were remembered


class Movers:
    def __init__(self) -> None:
        self._tracker = ObstacleTracker()
        self._returns: dict[str, Floats] = {}
        self._known: set[int] = set()
        self._last_seen: dict[int, Track] = {}
        self._hidden: list[Track] = []  # dropped by the tracker, but not seen to have gone

    @property
    def returns(self) -> Floats:
        """Where each lidar last saw them (n, 2), in odom."""
        return np.concatenate([np.empty((0, 2)), *self._returns.values()])

    def at(self, time: float) -> Floats:
        """x, y, vx, vy and radius (n, 5), predicted to that time."""
        return np.concatenate([self._tracker.moving(time), _predicted(self._hidden, time)])

    def observe(self, observation: Observation, enabled: bool) -> Mask:
        """Which of its beams end on a mover."""
        source, beams, pose = observation.source, observation.beams, observation.pose
        self._returns.pop(source, None)
        if not enabled or observation.kind != "scan" or len(beams.ranges) < _LEAST_BEAMS:
            return np.zeros(len(beams.ranges), bool)
        moving = self._tracker.update(beams, pose, observation.stamp, source)
        self._follow_hidden(observation)
        if moving.any():
            self._returns[source] = pose.apply(beams.ends[moving & beams.hit])
        return moving

    def new_trails(self) -> list[tuple[Floats, float]]:
        """For each mover that is new since the last call: the places that it just passed, and its radius."""
        tracks = self._tracker.tracks
        new, self._known = [t for t in tracks if t.id not in self._known], {t.id for t in tracks}
        return [((t.x, t.y) - np.outer(_TRAIL, (t.vx, t.vy)), t.radius) for t in new]

    def _follow_hidden(self, observation: Observation) -> None:
        before = self._last_seen
        self._last_seen = {t.id: _smoothed(t, before.get(t.id, t)) for t in self._tracker.tracks}
        hidden = self._hidden + [track for key, track in before.items() if key not in self._last_seen]
        self._hidden = [track for track in hidden if observation.stamp - track.time < _HIDDEN_FOR]
        if self._hidden:
            x, y, _, _, radius = _predicted(self._hidden, observation.stamp).T
            places = observation.pose.inverse().apply(np.column_stack([x, y]))
            # Its near side, which a lidar sees whether the mover is there or not.
            away = places - observation.beams.origin
            places -= away * np.minimum(2 * radius / np.maximum(np.hypot(*away.T), 1e-9), 0.9)[:, None]
            visible = in_view(places, observation.beams)
            self._hidden = [track for track, seen in zip(self._hidden, visible, strict=True) if not seen]


def _smoothed(track: Track, before: Track) -> Track:
    """A copy with a steadier velocity: the last measurements, of someone half hidden, are the worst."""
    share = min(max(track.time - before.time, 0.0) / _SMOOTHING, 1.0)
    vx, vy = before.vx + share * (track.vx - before.vx), before.vy + share * (track.vy - before.vy)
    return replace(track, vx=vx, vy=vy)


def _predicted(tracks: list[Track], time: float) -> Floats:
    rows = [
        (t.x + t.vx * (time - t.time), t.y + t.vy * (time - t.time), t.vx, t.vy, t.radius) for t in tracks
    ]
    return np.array(rows).reshape(-1, 5)
