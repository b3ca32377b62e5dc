"""Finding the robot in a map of an earlier day: correlative search over all of it, at every heading."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping._correlative_search import correlative_search
from robolab_ros.core.mapping._icp import point_to_line_icp
from robolab_ros.core.mapping._scan_matcher import Keyframe
from robolab_ros.core.mapping._submap import WEAK_PRIOR, Overlap, Submap

_TILE = 16.0  # m, the side of the square that one search covers
_VIEW = 12.0  # m; further returns are left out of the search, though not of the verdict
_MAX_POINTS = 150  # that are searched with
_SHORTLIST = 0.6  # share of the best match's inliers from which a place is checked against free space
_PEAKS = 4  # taken from each search
_HINT = 1.5, 0.6  # m and rad by which a given pose may be wrong
_MIN_INLIERS = 25
_MIN_SHARE = 0.6, 0.3  # of the points that must lie on the old map: without a hint, and with one
_MAX_CONFLICTS = 0.15, 0.5  # for each inlier, likewise
_RUNNER_UP = 0.75  # another place that scores this share of the best makes it ambiguous


class Relocalizer:
    def __init__(self, keyframes: Sequence[Keyframe], max_range: float) -> None:
        """`keyframes` are the old map's, with poses in the map frame."""
        self._map, self._max_range = Submap(keyframes, max_range, Pose()), max_range

    def find(self, keyframes: Sequence[Keyframe], hint: Pose | None = None) -> Pose | None:
        """The last keyframe's pose in the map, if it fits one place well and no other nearly as well."""
        source = Submap(keyframes, self._max_range)
        points = _within(source.points, Pose(), _VIEW)
        if len(points) < _MIN_INLIERS:
            return None
        points = np.ascontiguousarray(points[:: 1 + len(points) // _MAX_POINTS])
        guesses = [hint, *self._search(points, hint, *_HINT)] if hint else self._everywhere(points)
        matches = [point_to_line_icp(points, self._map.surface, guess, WEAK_PRIOR) for guess in guesses]
        most = max((match.matched.sum() for match in matches), default=0)
        overlaps = [self._map.match(source, m.pose) for m in matches if m.matched.sum() >= _SHORTLIST * most]
        best = max(overlaps, key=lambda overlap: overlap.score, default=None)
        if best is None or best.inliers < max(_MIN_INLIERS, _MIN_SHARE[bool(hint)] * len(source.points)):
            return None
        if len(best.conflicts) > _MAX_CONFLICTS[bool(hint)] * best.inliers:
            return None
        good = [overlap for overlap in overlaps if overlap.score > _RUNNER_UP * best.score]
        if hint:
            return min(good or [best], key=lambda overlap: overlap.pose.distance_to(hint)).pose
        return best.pose if _pinned(best) and all(_same_place(best, other) for other in good) else None

    def _everywhere(self, points: Floats) -> Iterator[Pose]:
        for x, y in (np.unique(np.floor(self._map.points[:, :2] / _TILE), axis=0) + 0.5) * _TILE:
            for quarter in range(4):
                centre = Pose(float(x), float(y), quarter * math.pi / 2)
                yield from self._search(points, centre, _TILE / 2, math.pi / 4)

    def _search(self, points: Floats, centre: Pose, reach: float, turn: float) -> list[Pose]:
        target = _within(self._map.points, centre, math.sqrt(2) * reach + _VIEW)
        return correlative_search(points, target, centre, reach, turn, _PEAKS)


def _within(points: Floats, centre: Pose, distance: float) -> Floats:
    return points[np.hypot(points[:, 0] - centre.x, points[:, 1] - centre.y) < distance]


def _same_place(a: Overlap, b: Overlap) -> bool:
    return a.pose.distance_to(b.pose) < 0.4 and abs(a.pose.to(b.pose).yaw) < 0.2


def _pinned(overlap: Overlap) -> bool:
    """False in a bare corridor, where the match can slide."""
    return bool(np.linalg.eigvalsh(overlap.information)[0] > 0.05**-2)
