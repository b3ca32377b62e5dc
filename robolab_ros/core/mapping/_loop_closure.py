"""The back end of SLAM: find where the newest submap overlaps old ones.

A false loop closure ruins a map, while a missed one is usually found a little later. So a submap is only
sought where the pose graph allows it to be, and must fit there far better than anywhere else. It may move
the map far only when the submaps after it say the same, or when the move plainly makes the map consistent.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping._correlative_search import correlative_search
from robolab_ros.core.mapping._submap import Overlap
from robolab_ros.core.mapping._submap_graph import NEIGHBOURHOOD, SubmapGraph
from robolab_ros.core.mapping.pose_graph import Edge, pose_difference

_SIGMAS = 4.0  # the width of a search
_CANDIDATES = 40  # the nearest submaps, whose uncertainty is worked out
_ATTEMPTS = 5  # of those, how many are matched
_SMALL = 0.3  # m; a correction that needs no search and no confirmation
_NEAR = 0.5  # m; one that needs no confirmation if the match is distinct
_MIN_INLIERS = 20
_MAX_CONFLICTS = 0.15  # for each inlier; twice that without a search, since doors and furniture move
_UNCONFIRMED_CONFLICTS = 0.12, 0.04  # the same without confirmation: for a near correction, and a far one
_CONFIRMATIONS = 3  # submaps that must ask for the same large correction
_PENDING_SUBMAPS = 8  # for how long a large correction waits for them
_CURVED = 0.03  # rad for each metre of wall
_PINNED = 0.06  # m; a match with a larger standard deviation can slide along its walls
_SMALL_TURN = 0.05  # rad within which two loop closures agree
_RECENT = 10  # submaps that are tried only after the older ones
_MAX_SEARCH_TURN = 0.75  # rad
_GUESSES = 6  # that a search gives to be refined
_MATCH_COVARIANCE = np.diag([0.05, 0.05, 0.01]) ** 2  # m and rad; of a match, whatever the graph's
_GATE = 1.5 * _SIGMAS  # from the expected pose, beyond which a match is an outlier
_DISTINCT = 8  # sigmas between two matches that are different places
_MIN_OVERLAP, _DECISIVE_OVERLAP = 0.2, 0.35  # shares of the submap's points that must be inliers
_MAX_RUNNER_UP, _DECISIVE_RUNNER_UP = 0.8, 0.6  # shares of the best score that another place may reach
_SAME_VISIT = 2  # submaps apart
_MOVED, _SETTLED, _COMPARED = 2, 4, 4  # submaps: moved with the newest; too recent to compare; compared
_CONFLICT_COST, _IMPROVEMENT = (
    2,
    2,
)  # inliers for each conflict; times the score that a lone closure must give
_DISTINCT_INLIERS, _DECISIVE_INLIERS, _CONSISTENT_INLIERS = 30, 40, 80


class _Found(NamedTuple):
    edge: Edge
    near: bool  # it needs no confirmation
    decisive: bool  # it may do without


class LoopCloser:
    def __init__(self, submaps: SubmapGraph, max_search: float) -> None:
        self._map, self._max_search = submaps, max_search
        self._pending: list[Edge] = []

    def find(self) -> list[Edge]:
        """The loop closures that the newest submap shows or confirms."""
        new, edges, decisive = len(self._map.submaps) - 1, list[Edge](), list[Edge]()
        for old, covariance in self._candidates(new):
            if found := self._match(old, new, covariance):
                (edges if found.near else self._pending).append(found.edge)
                decisive += [found.edge] * found.decisive
        return edges + self._confirmed(new, decisive)

    def forget(self, index: int) -> None:
        """That submap has left the graph."""
        self._pending = [e.renumbered(index) for e in self._pending if index not in (e.first, e.second)]

    def _candidates(self, new: int) -> list[tuple[int, Floats]]:
        """Old submaps that may overlap the new one, each with the new one's covariance as seen from it."""
        graph = self._map.graph
        nearest = dict(self._map.nearest(graph.poses[new], new - 1, _CANDIDATES))
        if not nearest:
            return []
        chosen: list[tuple[int, Floats]] = []
        for old, covariance in zip(nearest, graph.covariances(np.array(list(nearest)), new), strict=True):
            radius = _search_radius(covariance)
            within = nearest[old] < NEIGHBOURHOOD + min(radius, self._max_search)
            # Each earlier visit gets its turn, before any gets a second. A wide search tries them all.
            apart = _SAME_VISIT if radius <= _SMALL else 0
            if within and all(abs(old - other) > apart for other, _ in chosen):
                chosen.append((old, covariance))
        return sorted(chosen, key=lambda pair: new - pair[0] < _RECENT)[:_ATTEMPTS]

    def _match(self, old: int, new: int, covariance: Floats) -> _Found | None:
        target, source = self._map.submaps[old], self._map.submaps[new]
        expected = self._map.graph.poses[old].to(self._map.graph.poses[new])
        guesses = [expected]
        if searched := _search_radius(covariance) > _SMALL:
            reach = min(_search_radius(covariance), self._max_search)
            turn = min(_SIGMAS * math.sqrt(covariance[2, 2]), _MAX_SEARCH_TURN)
            guesses = correlative_search(
                source.points, target.surface.points, expected, reach, turn, _GUESSES
            )
        overlaps = [target.match(source, guess) for guess in guesses]
        allowed = np.linalg.inv(covariance + _MATCH_COVARIANCE)
        overlaps = [o for o in overlaps if _mahalanobis(o.pose, expected, allowed) < _GATE]
        overlaps = [o for o in overlaps if o.pose.distance_to(expected) <= self._max_search]
        best = max(overlaps, key=lambda overlap: overlap.score, default=None)
        if best is None or not _unambiguous(best, overlaps, len(source.points)):
            return None
        if len(best.conflicts) >= _MAX_CONFLICTS * (1 if searched else 2) * best.inliers:
            return None
        if searched and _slides_round_a_curve(best):
            return None
        likely = searched and _mahalanobis(best.pose, expected, allowed) < _SIGMAS
        edge = Edge(old, new, best.pose, best.information, is_loop_closure=True)
        distinct = likely and _distinct(best, overlaps)
        near = not searched or (distinct and best.pose.distance_to(expected) < _NEAR)
        return _Found(
            edge,
            near,
            distinct and best.inliers >= max(_DECISIVE_INLIERS, _DECISIVE_OVERLAP * len(source.points)),
        )

    def _confirmed(self, new: int, decisive: list[Edge]) -> list[Edge]:
        """Take from the pending edges those that agree, if there is evidence enough for them."""
        self._pending = [edge for edge in self._pending if new - edge.second < _PENDING_SUBMAPS]
        newest = [edge for edge in self._pending if edge.second == new]
        groups = [[other for other in self._pending if self._agree(edge, other)] for edge in newest]
        group = max(groups, key=len, default=[])
        if len({edge.second for edge in group}) < _CONFIRMATIONS:
            alone = group and all(any(edge is member for member in group) for edge in newest)
            if not (alone and any(self._makes_consistent(edge) for edge in decisive)):
                return []
        self._pending = [edge for edge in self._pending if not any(edge is taken for taken in group)]
        return group

    def _agree(self, edge: Edge, other: Edge) -> bool:
        """Whether the other edge holds once the newest submaps are moved as `edge` asks."""
        first = self._map.graph.poses[other.first]
        error = pose_difference(first.to(self._moved(other.second, edge)), other.measured)
        return bool(math.hypot(error[0], error[1]) < _SMALL and abs(error[2]) < _SMALL_TURN)

    def _makes_consistent(self, edge: Edge) -> bool:
        """Whether the last submaps, moved as the edge asks, fit all the old ones around far better.

        This closes a loop whose ends overlap too briefly for confirmations.
        """
        inliers = conflicts = score_now = 0
        for recent in range(max(edge.second - _MOVED, edge.first + 1), edge.second + 1):
            pose = self._moved(recent, edge)
            for old, distance in self._map.nearest(
                pose, max(edge.second - _SETTLED, edge.first + 1), _COMPARED
            ):
                if distance < 2 * NEIGHBOURHOOD and old != recent:
                    overlap = self._map.compare(old, recent, pose)
                    inliers, conflicts = inliers + overlap.inliers, conflicts + len(overlap.conflicts)
                    score_now += self._map.compare(old, recent).score
        # The further the correction, the more places there are that may look alike.
        correction = self._moved(edge.second, edge).distance_to(self._map.graph.poses[edge.second])
        allowed = _UNCONFIRMED_CONFLICTS[correction > NEIGHBOURHOOD] * inliers
        better = inliers - _CONFLICT_COST * conflicts > _IMPROVEMENT * score_now or correction < _SMALL / 2
        return inliers >= _CONSISTENT_INLIERS and conflicts < allowed and better

    def _moved(self, index: int, edge: Edge) -> Pose:
        """Where a recent submap lies if the edge is right."""
        poses = self._map.graph.poses
        return poses[edge.first] @ edge.measured @ poses[edge.second].to(poses[index])


def _unambiguous(best: Overlap, overlaps: Sequence[Overlap], points: int) -> bool:
    alternatives = [
        o.score for o in overlaps if _mahalanobis(o.pose, best.pose, best.information) > _DISTINCT
    ]
    return (
        best.inliers >= max(_MIN_INLIERS, _MIN_OVERLAP * points)
        and max(alternatives, default=0) < _MAX_RUNNER_UP * best.score
    )


def _distinct(best: Overlap, overlaps: Sequence[Overlap]) -> bool:
    """Whether the submap fits here, cannot slide, and fits nowhere else nearly as well."""
    elsewhere = [o.score for o in overlaps if o.pose.distance_to(best.pose) > _SMALL]
    return (
        best.inliers >= _DISTINCT_INLIERS
        and max(elsewhere, default=0) < _DECISIVE_RUNNER_UP * best.score
        and _search_radius(np.linalg.inv(best.information + 1e-6 * np.eye(3))) < _SIGMAS * _PINNED
    )


def _slides_round_a_curve(overlap: Overlap) -> bool:
    """Such a match says nothing of the heading, where one that slides along a straight wall does."""
    values, vectors = np.linalg.eigh(overlap.information)
    return bool(values[0] < _PINNED**-2 and abs(vectors[2, 0]) > _CURVED)


def _search_radius(covariance: Floats) -> float:
    """How far from its estimate a position may be."""
    return _SIGMAS * math.sqrt(max(np.linalg.eigvalsh(covariance[:2, :2])[-1], 0.0))


def _mahalanobis(a: Pose, b: Pose, information: Floats) -> float:
    error = pose_difference(a, b)
    return math.sqrt(max(float(error @ information @ error), 0.0))
