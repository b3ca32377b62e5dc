"""A few keyframes in a row, taken as rigid: the unit that loops are closed between."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE
from robolab_ros.core.mapping._icp import Surface, point_to_line_icp
from robolab_ros.core.mapping._scan_matcher import SPACING, Keyframe, positive_semidefinite
from robolab_ros.core.mapping._surface_points import FLAT, transformed, voxel_filter
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap

_FREE_SPACE = MapParameters(resolution=0.1, max_range=12.0)
_WEAK_PRIOR = np.diag([10.0, 10.0, 10.0])
_ERROR_FLOOR = np.diag([0.015, 0.015, 0.003]) ** 2  # m and rad; no submap is more rigid than this
_WALL_DEPTH = 0.15  # m; a point nearer than this to a wall contradicts nothing


class Overlap(NamedTuple):
    """One submap laid on another."""

    pose: Pose
    information: Floats
    inliers: int  # points that lie on the other's surfaces
    conflicting: int  # points of either that lie where the other saw free space

    @property
    def score(self) -> int:
        return self.inliers - 2 * self.conflicting


class Submap:
    """Its frame is that of its last keyframe."""

    def __init__(self, keyframes: Sequence[Keyframe]) -> None:
        self.anchor = keyframes[-1].pose  # in the scan matcher's frame
        points = transformed(
            np.concatenate([keyframe.points for keyframe in keyframes]), self.anchor.inverse()
        )
        self.surface = Surface(voxel_filter(points, SPACING))
        self.points = voxel_filter(points, 2 * SPACING)
        evidence = OccupancyMap(_FREE_SPACE)
        for keyframe in keyframes:
            evidence.add_scan(keyframe.beams, self.anchor.to(keyframe.pose))
        self._grid = evidence.grid()

    def overlap(self, other: "Submap", guess: Pose) -> Overlap:
        """The other submap, moved from the guess to where it fits this one best."""
        pose, information, matched = point_to_line_icp(other.points, self.surface, guess, _WEAK_PRIOR)
        conflicts = self._sees_through(transformed(other.points[~matched], pose)).sum()
        conflicts += other._sees_through(transformed(self.points, pose.inverse())).sum()
        information = positive_semidefinite(information)
        information = information @ np.linalg.inv(np.eye(3) + _ERROR_FLOOR @ information)
        return Overlap(pose, information, int(matched.sum()), int(conflicts))

    def _sees_through(self, points: Floats) -> Mask:
        if self._grid is None:
            return np.zeros(len(points), bool)
        probes = points[:, :2] + np.array([-1, -0.5, 0, 0.5, 1])[:, None, None] * _WALL_DEPTH * points[:, 2:4]
        # Beams pass a post on both sides, and legs walk away: only a wall can be contradicted.
        return (self._grid.values_at(probes) == FREE).all(axis=0) & (points[:, FLAT] > 0)
