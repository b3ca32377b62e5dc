"""A few keyframes in a row, taken as rigid: the unit that loops are closed between."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, Grid
from robolab_ros.core.mapping._icp import Surface, point_to_line_icp, points_on_surface
from robolab_ros.core.mapping._scan_matcher import SPACING, Keyframe, without_noise
from robolab_ros.core.mapping._surface_points import FLAT, surface_points, transformed, voxel_filter
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap

_FREE_SPACE = MapParameters(resolution=0.1, max_range=12.0)
WEAK_PRIOR = np.diag([10.0, 10.0, 10.0])
_ERROR_FLOOR = np.diag([0.015, 0.015, 0.003]) ** 2  # m and rad; no submap is more rigid than this
_WALL_DEPTH = 0.15  # m; a point nearer than this to a wall contradicts nothing


class Overlap(NamedTuple):
    """One submap laid on another."""

    pose: Pose
    information: Floats
    inliers: int  # points that lie on the other's surfaces
    conflicts: Floats  # (n, 2) points of either that lie where the other saw free space

    @property
    def score(self) -> int:
        return self.inliers - 2 * len(self.conflicts)


class Submap:
    """Its frame is `anchor`, by default the pose of its last keyframe."""

    def __init__(self, keyframes: Sequence[Keyframe], max_range: float, anchor: Pose | None = None) -> None:
        self.keyframes, self._max_range = list(keyframes), max_range
        self.anchor = anchor or keyframes[-1].pose  # in the scan matcher's frame
        self.first_visit = False  # it was the first to see much of its floor
        self.superseded = False  # later submaps have seen all that it saw, so it is no longer drawn

    @cached_property
    def surface(self) -> Surface:
        scans = [
            transformed(
                voxel_filter(surface_points(k.beams, self._max_range), SPACING), self.anchor.to(k.pose)
            )
            for k in self.keyframes
        ]
        points = voxel_filter(np.concatenate(scans), SPACING)
        return Surface(points[~self._sees_through(points)])  # what it saw through itself has moved

    @cached_property
    def points(self) -> Floats:
        """Fewer of the surface's points, to lay on other submaps."""
        return voxel_filter(self.surface.points, 2 * SPACING)

    @cached_property
    def _free_space(self) -> Grid | None:
        """FREE where beams with a return have passed, and passed more often than they ended."""
        evidence = OccupancyMap(_FREE_SPACE)
        for keyframe in self.keyframes:
            beams = keyframe.beams.without(keyframe.beams.no_return)
            evidence.add_scan(beams, self.anchor.to(keyframe.pose))
        return evidence.grid()

    def floor(self) -> Floats:
        """Points (n, 2) in the free space that it saw, 0.2 m apart."""
        if (grid := self._free_space) is None:
            return np.empty((0, 2))
        return grid.to_map(2 * np.argwhere(grid.cells[::2, ::2] == FREE)[:, ::-1] + 0.5)

    def match(self, other: "Submap", guess: Pose) -> Overlap:
        """The other submap, moved from the guess to where it fits this one best."""
        pose, information, matched = point_to_line_icp(other.points, self.surface, guess, WEAK_PRIOR)
        information = without_noise(information)
        information = information @ np.linalg.inv(np.eye(3) + _ERROR_FLOOR @ information)
        return Overlap(pose, information, int(matched.sum()), self._conflicts(other, pose, matched))

    def compare(self, other: "Submap", pose: Pose) -> Overlap:
        """The other submap, left at the pose."""
        matched = points_on_surface(other.points, self.surface, pose)
        return Overlap(pose, np.zeros((3, 3)), int(matched.sum()), self._conflicts(other, pose, matched))

    def _conflicts(self, other: "Submap", pose: Pose, matched: Mask) -> Floats:
        theirs = transformed(other.points[~matched], pose)
        ours = other._sees_through(transformed(self.points, pose.inverse()))
        return np.vstack([theirs[self._sees_through(theirs), :2], self.points[ours, :2]])

    def _sees_through(self, points: Floats) -> Mask:
        if self._free_space is None:
            return np.zeros(len(points), bool)
        probes = points[:, :2] + np.array([-1, -0.5, 0, 0.5, 1])[:, None, None] * _WALL_DEPTH * points[:, 2:4]
        # Beams pass a post on both sides, and legs walk away: only a wall can be contradicted.
        return (self._free_space.values_at(probes) == FREE).all(axis=0) & (points[:, FLAT] > 0)
