"""The visibility graph among convex obstacles, which may overlap, and Dijkstra's algorithm on it."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask

_TOUCH = 1e-8  # m; a line that enters an obstacle no deeper than this only touches it

Neighbours = list[list[tuple[int, float]]]  # for each node, the nodes that it sees and how far they are


class ConvexObstacles:
    """Convex polygons that block the line of sight between two points."""

    def __init__(self, polygons: list[Floats]) -> None:
        """Each polygon is convex and counter-clockwise."""
        self.polygons = sorted(polygons, key=lambda p: -np.ptp(p, axis=0).sum())  # the large ones hide most
        vertices, before, after = (np.vstack([np.roll(p, k, axis=0) for p in polygons]) for k in (0, 1, -1))
        # Parts that share a corner share vertices too, and a vertex within another obstacle is of no use.
        kept = np.unique(vertices.round(9), axis=0, return_index=True)[1]
        kept = kept[self.are_clear(vertices[kept], vertices[kept])]
        self.vertices, self._before, self._after = vertices[kept], before[kept], after[kept]

    def supports(self, s: Floats, nodes: Ints | slice | int = slice(None)) -> Mask:
        """Which vertices are support vertices from s: both their neighbours lie on one side of the line."""
        p = self.vertices[nodes]
        t1, t2 = _left_of(s, p, self._after[nodes]), _left_of(s, p, self._before[nodes])
        return (np.maximum(t1, t2) <= _TOUCH) | (np.minimum(t1, t2) >= -_TOUCH)

    def are_clear(self, a: Floats, b: Floats) -> Mask:
        """Which segments a-b (n, 2) enter no obstacle: one of its sides, or their own line, parts the two."""
        clear = np.arange(len(a))
        boxes = np.hstack([np.minimum(a, b), -np.maximum(a, b)]).T
        for polygon in self.polygons:
            (left, bottom), (right, top) = polygon.min(axis=0), polygon.max(axis=0)
            near = np.flatnonzero(
                (boxes[0] < right) & (boxes[1] < top) & (boxes[2] < -left) & (boxes[3] < -bottom)
            )
            if not len(near):
                continue
            start, end, following = a[clear[near], None], b[clear[near], None], np.roll(polygon, -1, axis=0)
            depth = np.maximum(_left_of(polygon, following, start), _left_of(polygon, following, end))
            sides = _left_of(start, end, polygon)
            cuts = (sides.min(axis=1) < -_TOUCH) & (sides.max(axis=1) > _TOUCH) | (start == end).all(
                axis=(1, 2)
            )
            if len(blocked := near[cuts & (depth > _TOUCH).all(axis=1)]):
                clear, boxes = np.delete(clear, blocked), np.delete(boxes, blocked, axis=1)
        return np.isin(np.arange(len(a)), clear)

    def visible_supports(self, s: Floats) -> Ints:
        nodes = np.flatnonzero(self.supports(s))
        return nodes[self.are_clear(np.tile(s, (len(nodes), 1)), self.vertices[nodes])]

    def edges(self) -> Ints:
        """The pairs (m, 2) of vertices that see each other, and of which each is a support for the other."""
        pairs = [np.empty((0, 2), int)]
        for i, vertex in enumerate(self.vertices):
            mutual = self.supports(vertex, slice(i)) & self.supports(self.vertices[:i], i)
            pairs.append(np.column_stack([np.flatnonzero(mutual), np.full(mutual.sum(), i)]))
        candidates = np.vstack(pairs)
        return candidates[self.are_clear(*self.vertices[candidates.T])]


def dijkstra(neighbours: Neighbours, source: int) -> tuple[list[float], list[int]]:
    """The shortest-path tree: each node's distance from the source, and its parent or -1."""
    *_, (_, weight, parent) = dijkstra_steps(neighbours, source)
    return weight, parent


def dijkstra_steps(neighbours: Neighbours, source: int) -> Iterator[tuple[int, list[float], list[int]]]:
    """Each node as it is finished, nearest first, with the weights and parents, which go on changing."""
    weight, parent = [math.inf] * len(neighbours), [-1] * len(neighbours)
    weight[source] = 0.0
    queue = [(0.0, source)]
    while queue:
        distance, v = heapq.heappop(queue)
        if distance > weight[v]:  # a shorter way to v was found after this entry was made
            continue
        for u, length in neighbours[v]:
            if weight[v] + length < weight[u]:
                weight[u], parent[u] = weight[v] + length, v
                heapq.heappush(queue, (weight[u], u))
        yield v, weight, parent


def _left_of(a: Floats, b: Floats, p: Floats) -> Floats:
    """The turn test, as the distance of p to the left of the line from a to b."""
    u, v = b - a, p - a
    return (u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]) / np.maximum(
        np.hypot(u[..., 0], u[..., 1]), 1e-300
    )
