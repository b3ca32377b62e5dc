"""A few keyframes in a row, taken as rigid: the unit that loops are closed between."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE
from robolab_ros.core.mapping._matching import Surface
from robolab_ros.core.mapping._surface import FLAT, moved, thinned
from robolab_ros.core.mapping._tracker import SPACING, Keyframe, without_negatives
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap

_FREE_SPACE = MapParameters(resolution=0.1, max_range=12.0)
_WEAK_PRIOR = np.diag([10.0, 10.0, 10.0])
_ERROR_FLOOR = np.diag([0.015, 0.015, 0.003]) ** 2  # m and rad; no submap is more rigid than this
_WALL_DEPTH = 0.15  # m; a point nearer than this to a wall contradicts nothing


class Overlap(NamedTuple):
    """One submap laid on another."""

    pose: Pose
    information: Floats
    agreeing: int  # points that lie on the other's surfaces
    conflicting: int  # points of either that lie where the other saw free space

    @property
    def score(self) -> int:
        return self.agreeing - 2 * self.conflicting


class Submap:
    """Its frame is that of its last keyframe."""

    def __init__(self, keyframes: Sequence[Keyframe]) -> None:
        self.anchor = keyframes[-1].pose  # in the tracker's frame
        points = moved(np.concatenate([keyframe.points for keyframe in keyframes]), self.anchor.inverse())
        self.surface = Surface(thinned(points, SPACING))
        self.points = thinned(points, 2 * SPACING)
        evidence = OccupancyMap(_FREE_SPACE)
        for keyframe in keyframes:
            evidence.add_scan(keyframe.beams, self.anchor.to(keyframe.pose))
        self._grid = evidence.grid()

    def overlap(self, other: "Submap", guess: Pose) -> Overlap:
        """The other submap, moved from the guess to where it fits this one best."""
        pose, information, matched = self.surface.match(other.points, guess, _WEAK_PRIOR)
        conflicts = self._sees_through(moved(other.points[~matched], pose)).sum()
        conflicts += other._sees_through(moved(self.points, pose.inverse())).sum()
        information = without_negatives(information)
        information = information @ np.linalg.inv(np.eye(3) + _ERROR_FLOOR @ information)
        return Overlap(pose, information, int(matched.sum()), int(conflicts))

    def _sees_through(self, points: Floats) -> Mask:
        if self._grid is None:
            return np.zeros(len(points), bool)
        probes = points[:, :2] + np.array([-1, -0.5, 0, 0.5, 1])[:, None, None] * _WALL_DEPTH * points[:, 2:4]
        # Beams pass a post on both sides, and legs walk away: only a wall can be contradicted.
        return (self._grid.values_at(probes) == FREE).all(axis=0) & (points[:, FLAT] > 0)
