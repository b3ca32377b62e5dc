"""The back end of SLAM: find where a new submap overlaps old ones, and optimise the pose graph.

A false loop closure ruins a map, while a missed one is usually found a little later. So a submap is only
sought where the pose graph allows it to be, must fit there far better than anywhere else, and may move
the map far only when the submaps after it say the same.
"""

import math
from collections.abc import Sequence

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping._correlative_search import correlative_search
from robolab_ros.core.mapping._icp import difference
from robolab_ros.core.mapping._scan_matcher import Keyframe
from robolab_ros.core.mapping._submap import Overlap, Submap
from robolab_ros.core.mapping.pose_graph import Edge, PoseGraph

_DRIFT = np.diag([0.006, 0.006, 0.0015]) ** 2  # m and rad for each keyframe, beyond what its match admits
_SIGMAS = 4.0  # the width of a search
_NEIGHBOURHOOD = 4.0  # m; submaps further apart than this overlap too little
_CANDIDATES = 40  # the nearest submaps, whose uncertainty is worked out
_ATTEMPTS = 5  # of those, how many are matched
_SMALL = 0.3  # m; a correction that needs no search and no confirmation
_MIN_INLIERS = 20
_CONFIRMATIONS = 3  # submaps that must ask for the same large correction
_PENDING_SUBMAPS = 8  # submaps for which a large correction waits for its confirmations


class LoopCloser:
    def __init__(self, max_search: float) -> None:
        self._max_search = max_search
        self._submaps: list[Submap] = []
        self._pending: list[Edge] = []
        self.graph = PoseGraph()  # one pose for each submap

    def add(self, keyframes: Sequence[Keyframe]) -> None:
        """Make a submap of the next keyframes, and close the loops that it shows."""
        submap = Submap(keyframes)
        if self._submaps:
            last = self._submaps[-1].anchor
            self.graph.extend(last.to(submap.anchor), np.linalg.inv(_step_covariance(last, keyframes)))
        else:
            self.graph = PoseGraph(submap.anchor)
        self._submaps.append(submap)

        new, edges = len(self._submaps) - 1, list[Edge]()
        for old, covariance in self._candidates(new):
            if edge := self._match(old, new, covariance):
                (edges if _search_radius(covariance) <= _SMALL else self._pending).append(edge)
        edges += self._confirmed(new)
        for edge in edges:
            self.graph.connect(edge)
        if edges:
            self.graph.optimise(trusted=len(edges))

    def _candidates(self, new: int) -> list[tuple[int, Floats]]:
        """Old submaps that may overlap the new one, each with the new one's covariance as seen from it."""
        if new < 2:
            return []
        poses = np.array(self.graph.poses)
        distances = np.hypot(*(poses[: new - 1, :2] - poses[new, :2]).T)
        nearest = np.argsort(distances)[:_CANDIDATES]
        chosen: list[tuple[int, Floats]] = []
        for old, covariance in zip(nearest.tolist(), self.graph.covariances(nearest, new), strict=True):
            within = distances[old] < _NEIGHBOURHOOD + min(_search_radius(covariance), self._max_search)
            # Each earlier visit gets its turn, before any gets a second.
            if within and all(abs(old - other) > 2 for other, _ in chosen):
                chosen.append((old, covariance))
        return sorted(chosen, key=lambda pair: new - pair[0] < 10)[:_ATTEMPTS]

    def _match(self, old: int, new: int, covariance: Floats) -> Edge | None:
        target, source = self._submaps[old], self._submaps[new]
        expected = self.graph.poses[old].to(self.graph.poses[new])
        guesses = [expected]
        if _search_radius(covariance) > _SMALL:
            reach = min(_search_radius(covariance), self._max_search)
            turn = min(_SIGMAS * math.sqrt(covariance[2, 2]), 0.75)
            guesses = correlative_search(source.points, target.surface.points, expected, reach, turn, 6)
        overlaps = [target.overlap(source, guess) for guess in guesses]
        allowed = np.linalg.inv(covariance + np.diag([0.05, 0.05, 0.01]) ** 2)
        overlaps = [o for o in overlaps if _mahalanobis(o.pose, expected, allowed) < 1.5 * _SIGMAS]
        overlaps = [o for o in overlaps if o.pose.distance_to(expected) <= self._max_search]
        best = max(overlaps, key=lambda overlap: overlap.score, default=None)
        if best is None or not _unambiguous(best, overlaps, len(source.points)):
            return None
        return Edge(old, new, best.pose, best.information, is_loop_closure=True)

    def _confirmed(self, new: int) -> list[Edge]:
        """Take from the pending edges those that enough submaps agree on."""
        self._pending = [edge for edge in self._pending if new - edge.second < _PENDING_SUBMAPS]
        groups = [
            [e for e in self._pending if self._agree(edge, e)] for edge in self._pending if edge.second == new
        ]
        group = max(groups, key=len, default=[])
        if len({edge.second for edge in group}) < _CONFIRMATIONS:
            return []
        self._pending = [edge for edge in self._pending if not any(edge is taken for taken in group)]
        return group

    def _agree(self, edge: Edge, other: Edge) -> bool:
        """Whether the other edge holds once the newest submaps are moved as `edge` asks."""
        poses = self.graph.poses
        second = poses[edge.first] @ edge.measured @ poses[edge.second].to(poses[other.second])
        error = difference(poses[other.first].to(second), other.measured)
        return bool(math.hypot(error[0], error[1]) < _SMALL and abs(error[2]) < 0.05)


def _unambiguous(best: Overlap, overlaps: Sequence[Overlap], points: int) -> bool:
    alternatives = [o.score for o in overlaps if _mahalanobis(o.pose, best.pose, best.information) > 8]
    return (
        best.inliers >= max(_MIN_INLIERS, 0.2 * points)
        and best.conflicting < 0.15 * best.inliers
        and max(alternatives, default=0) < 0.8 * best.score
    )


def _search_radius(covariance: Floats) -> float:
    """How far from its estimate a position may be."""
    return _SIGMAS * math.sqrt(np.linalg.eigvalsh(covariance[:2, :2])[-1])


def _mahalanobis(a: Pose, b: Pose, information: Floats) -> float:
    error = difference(a, b)
    return math.sqrt(max(float(error @ information @ error), 0.0))


def _step_covariance(start: Pose, keyframes: Sequence[Keyframe]) -> Floats:
    """The covariance of the last keyframe as seen from `start`: each step's error, carried to the end."""
    end, total = keyframes[-1].pose, np.zeros((3, 3))
    for keyframe in keyframes:
        carry = np.eye(3)
        carry[:2, :2] = Pose(yaw=start.yaw).apply(np.eye(2))
        carry[:2, 2] = carry[:2, :2] @ (keyframe.pose.y - end.y, end.x - keyframe.pose.x)
        total += carry @ (keyframe.covariance + _DRIFT) @ carry.T
    return total
