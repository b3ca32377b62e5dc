"""The obstacles that move: tracked, and kept out of the memory of those that stand."""

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.perception.observations import Observation
from robolab_ros.core.perception.tracking import ObstacleTracker

_LEAST_BEAMS = 90  # a ring of range sensors is too coarse to track by
_TRAIL = np.array([0.0, 0.2, 0.4, 0.6])  # s before a track is confirmed, in which its returns were remembered


class Movers:
    def __init__(self) -> None:
        self._tracker = ObstacleTracker()
        self._returns: dict[str, Floats] = {}
        self._known: set[int] = set()

    @property
    def returns(self) -> Floats:
        """Where each lidar last saw them (n, 2), in odom."""
        return np.concatenate([np.empty((0, 2)), *self._returns.values()])

    def at(self, time: float) -> Floats:
        """x, y, vx, vy and radius (n, 5), predicted to that time."""
        return self._tracker.moving(time)

    def observe(self, observation: Observation, enabled: bool) -> Mask:
        """Which of its beams end on a mover."""
        source, beams, pose = observation.source, observation.beams, observation.pose
        self._returns.pop(source, None)
        if not enabled or observation.kind != "scan" or len(beams.ranges) < _LEAST_BEAMS:
            return np.zeros(len(beams.ranges), bool)
        moving = self._tracker.update(beams, pose, observation.stamp, source)
        if moving.any():
            self._returns[source] = pose.apply(beams.ends[moving & beams.hit])
        return moving

    def new_trails(self) -> list[tuple[Floats, float]]:
        """For each mover that is new since the last call: the places that it just passed, and its radius."""
        tracks = self._tracker.tracks
        new, self._known = [t for t in tracks if t.id not in self._known], {t.id for t in tracks}
        return [((t.x, t.y) - np.outer(_TRAIL, (t.vx, t.vy)), t.radius) for t in new]
