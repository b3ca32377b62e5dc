"""The visibility graph of a free space whose corners have whole coordinates."""

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.limits import check_limit
from robolab_ros.core.planning._astar import Edges, Links, astar, trace_back
from robolab_ros.core.planning._triangular_expansion import (
    ALL_ROUND,
    EDGE,
    bitangents,
    convex_corners,
    visible_from,
)
from robolab_ros.core.planning._triangulation import EXTENT, Mesh, label_components, locate

REACH = EXTENT // 2 - 2  # the largest coordinate
_MAX_EDGES = 20_000_000
_NOWHERE = Links(np.empty(0, np.int64), np.empty(0))

Weigh = Callable[[Floats], Floats]


class Place(NamedTuple):
    """A point of the free space. The mesh doubles all coordinates, and a place's are odd: never a corner."""

    point: Floats
    in_mesh: tuple[int, int, int]  # x, y, triangle
    component: int  # the connected part of the free space


class Tree(NamedTuple):
    root: Place
    costs: Floats
    parents: Ints


class VisibilityGraph:
    def __init__(self, mesh: Mesh, along: Ints) -> None:
        """The half-edges `along` are the borders of the free space, which lies on their left."""
        self._mesh = mesh
        border_ends = mesh.origin[np.column_stack([along, mesh.twin[along]])]
        self.borders: Floats = mesh.points.take(border_ends, axis=0).reshape(-1, 4) / 2
        self._open_mesh = self._mesh._replace(twin=self._mesh.twin.copy())  # walls do not stop `locate`
        self._mesh.twin[along] = -1
        self._components = label_components(self._mesh, along)
        self._corners = convex_corners(self._mesh, along)
        self._points = self._mesh.points / 2
        starts, ends = bitangents(self._mesh, self._corners, _MAX_EDGES)
        check_limit(len(ends) // 2, _MAX_EDGES, "or more edges in the visibility graph")
        x, y = (np.repeat(axis, np.diff(starts)) - axis[ends] for axis in self._points.T)
        self._edges = Edges(starts, ends, np.sqrt(x * x + y * y))
        self._weigh: Weigh | None = None

    @property
    def vertices(self) -> Floats:
        return self._points[self._corners[:, EDGE] >= 0]

    def segments(self, both_ways: bool = False) -> Floats:
        """The edges (n, 4)."""
        first, last = np.repeat(np.arange(len(self._points)), np.diff(self._edges.starts)), self._edges.ends
        kept = (first < last) | both_ways
        return np.hstack([self._points[first[kept]], self._points[last[kept]]])

    def weighted(self, weigh: Weigh) -> "VisibilityGraph":
        graph = copy.copy(self)
        graph._weigh, graph._edges = weigh, self._edges._replace(costs=weigh(self.segments(both_ways=True)))
        return graph

    def place(self, point: Floats) -> Place | None:
        """The point as a place, or None if it is not in the free space."""
        if max(abs(point[0]), abs(point[1])) > REACH:
            return None
        x, y = 2 * math.floor(point[0]) + 1, 2 * math.floor(point[1]) + 1
        triangle = locate(self._open_mesh, x, y, 0)
        component = int(self._components[triangle])
        return Place(point, (x, y, triangle), component) if component >= 0 else None

    def route(self, start: Place, goal: Place) -> tuple[float, Floats]:
        """The cost of the best route, inf if there is none, and the corners (n, 2) on the way."""
        first, direct = self._links(start, goal, outward=True)
        if direct < math.inf and not self._weigh:
            return direct, self._points[:0]
        last, _ = self._links(goal, start, outward=False)
        aim = float(goal.in_mesh[0]), float(goal.in_mesh[1]), 0.0 if self._weigh else 0.5
        costs, parents, _ = astar(self._edges, self._mesh.points, first, last, aim)
        return self._best(Tree(start, costs, parents), last, direct)

    def tree(self, root: Place) -> Tree:
        first, _ = self._links(root, root, outward=True)
        costs, parents, _ = astar(self._edges, self._mesh.points, first, _NOWHERE, (0.0, 0.0, 0.0))
        return Tree(root, costs, parents)

    def branch(self, tree: Tree, goal: Place) -> tuple[float, Floats]:
        """As `route`, from the tree's root."""
        return self._best(tree, *self._links(goal, tree.root, outward=False))

    def _best(self, tree: Tree, last: Links, direct: float) -> tuple[float, Floats]:
        totals = tree.costs[last.nodes] + last.costs
        if direct <= totals.min(initial=math.inf):
            return direct, self._points[:0]
        return float(totals.min()), self._points[trace_back(tree.parents, last.nodes[totals.argmin()])]

    def _links(self, place: Place, other: Place, outward: bool) -> tuple[Links, float]:
        """A place's links to the graph, and the cost of the straight line to the other, if that is clear."""
        nodes, sees_other = visible_from(self._mesh, self._corners, place.in_mesh, other.in_mesh, ALL_ROUND)
        if not self._weigh:
            direct = math.dist(place.point, other.point) if sees_other else math.inf
            return Links(nodes, np.hypot(*(self._points[nodes] - place.point).T)), direct
        far = np.vstack([self._points[nodes], other.point])
        near = np.broadcast_to(place.point, far.shape)
        costs = self._weigh(np.hstack([near, far] if outward else [far, near]))
        return Links(nodes, costs[:-1]), costs[-1] if sees_other else math.inf
