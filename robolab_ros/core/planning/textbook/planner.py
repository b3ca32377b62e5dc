"""The chain, stage by stage. Each stage's result is kept, so that it can be drawn."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.segments import edges, spaced_points
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import Cause
from robolab_ros.core.planning.outline import passable_cells
from robolab_ros.core.planning.planner import NoPath, PlannerParameters
from robolab_ros.core.planning.textbook.growing import convex_parts, grow
from robolab_ros.core.planning.textbook.vectorization import fit_polygon, obstacle_borders
from robolab_ros.core.planning.textbook.visibility import (
    ConvexObstacles,
    Neighbours,
    dijkstra,
    dijkstra_steps,
)

_POINT_RADIUS = 1e-5  # m; even for a point the parts must overlap, or it would slip between them
_MAX_CORNERS = 10_000  # the graph takes time in the cube of this


class SearchStep(NamedTuple):
    """Dijkstra's algorithm, when it has finished one more node."""

    distance: float  # m from the start to that node
    path: Floats  # (k, 2), the way there
    tree: Floats  # (m, 4), from each finished node's parent to it
    queued: Floats  # (n, 2), the nodes that are reached but not finished


class TextbookPlanner:
    """Built and asked as `Planner` is, on a grid."""

    def __init__(
        self, grid: Grid, parameters: PlannerParameters | None = None, fences: Fences | None = None
    ) -> None:
        self.grid, self.parameters, self.fences = grid, parameters or PlannerParameters(), fences or Fences()
        epsilon = self.parameters.fit_tolerance
        self.solid = ~passable_cells(grid, self.parameters.free_threshold, self.parameters.allow_unknown)

        # Until the parts are grown, lengths are in cells, where the turn tests are exact.
        borders = [border - 1 for border in obstacle_borders(np.pad(self.solid, 1, constant_values=True))]
        polygons = [fit_polygon(border, epsilon / grid.resolution) for border in borders]
        if (count := sum(map(len, polygons))) > _MAX_CORNERS:
            raise InputError(
                f"the textbook method takes {_MAX_CORNERS:,} corners, and this map has {count:,}: "
                "raise fit_tolerance, or use the default method"
            )
        parts = [part for polygon in polygons for part in convex_parts(polygon)]
        self.borders, self.polygons, self.parts = (
            [grid.to_map(p) for p in stage] for stage in (borders, polygons, parts)
        )

        # A fitted line may cut epsilon into an obstacle, so the parts grow by that too.
        self._radius, step = max(self.parameters.robot_radius, _POINT_RADIUS), self.parameters.arc_step
        self.hulls = [grow(part, self._radius + epsilon, step) for part in self.parts]
        self.hulls += [grow(fence, self._radius, step) for fence in self.fences.segments.reshape(-1, 2, 2)]

        self._obstacles = ConvexObstacles(self.hulls)
        self.vertices, pairs = self._obstacles.vertices, self._obstacles.edges()
        self.edges = self.vertices[pairs].reshape(-1, 4)
        self._neighbours: Neighbours = [[] for _ in self.vertices]
        for (a, b), edge in zip(pairs.tolist(), self.edges, strict=True):
            self._neighbours[a].append((b, math.dist(edge[:2], edge[2:])))
            self._neighbours[b].append((a, math.dist(edge[:2], edge[2:])))

    def plan(self, start: ArrayLike, goal: ArrayLike) -> Floats:
        """The corners (n, 2) of the shortest path. Raises NoPath if there is none."""
        points, neighbours = self._graph(start, goal)
        weight, parent = dijkstra(neighbours, len(points) - 2)
        if weight[-1] == math.inf:
            raise NoPath(
                f"the grown obstacles close every route for a radius of {self.parameters.robot_radius:g} m"
            )
        path = points[_trace_back(parent, len(points) - 1)]
        return path if (path[0] == start).all() else np.vstack([start, path])

    def steps(self, start: ArrayLike, goal: ArrayLike) -> Iterator[SearchStep]:
        """The search of `plan`, node by node, until the goal is finished."""
        points, neighbours = self._graph(start, goal)
        finished: list[int] = []
        for v, weight, parent in dijkstra_steps(neighbours, len(points) - 2):
            finished.append(v)
            tree = np.hstack([points[[parent[u] for u in finished[1:]]], points[finished[1:]]])
            queued = np.setdiff1d(np.flatnonzero(np.isfinite(weight)), finished)
            yield SearchStep(weight[v], points[_trace_back(parent, v)], tree, points[queued])
            if v == len(points) - 1:
                return

    def shortest_path_tree(self, root: Floats) -> tuple[Floats, Floats, list[int]]:
        """The vertices (n, 2) with the root last, and each one's distance from the root and parent, or -1."""
        weight, parent = dijkstra([*self._neighbours, self._links(root)], len(self.vertices))
        return np.vstack([self.vertices, root]), np.array(weight), parent

    def _graph(self, start: ArrayLike, goal: ArrayLike) -> tuple[Floats, Neighbours]:
        """The visibility graph, with the start and then the goal as its last two nodes."""
        s, e = self._free_start(np.array(start, float)), np.array(goal, float)
        if not self._is_free(e[None])[0]:
            raise NoPath(f"the goal ({e[0]:.2f}, {e[1]:.2f}) is in a grown obstacle", Cause.GOAL_OCCUPIED)
        neighbours: Neighbours = [*self._neighbours, self._links(s), []]
        direct = [(len(self.vertices), math.dist(s, e))] * int(self._obstacles.are_clear(s[None], e[None])[0])
        for v, length in self._links(e) + direct:
            neighbours[v] = [*neighbours[v], (len(neighbours) - 1, length)]
        return np.vstack([self.vertices, s, e]), neighbours

    def _links(self, point: Floats) -> list[tuple[int, float]]:
        visible = self._obstacles.visible_supports(point).tolist()
        return [(v, math.dist(point, self.vertices[v])) for v in visible]

    def _is_free(self, points: Floats) -> Mask:
        places = self.grid.to_grid(points)
        on_map = ((places >= 0) & (places <= self.solid.shape[::-1])).all(axis=1)
        return on_map & ~self.fences.forbidden(points) & self._obstacles.are_clear(points, points)

    def _free_start(self, start: Floats) -> Floats:
        """A robot may have strayed into a grown obstacle. Within a radius of it, no wall can lie between."""
        if self._is_free(start[None])[0]:
            return start
        sides = edges([hull for hull in self.hulls if _is_near(hull, start, self._radius)], closed=True)
        spots = spaced_points(sides, max(self._radius / 8, 1e-3))
        spots = spots[np.hypot(*(spots - start).T) < self._radius]
        if not len(spots := spots[self._is_free(spots)]):
            raise NoPath(
                f"the start ({start[0]:.2f}, {start[1]:.2f}) is in a grown obstacle", Cause.START_OCCUPIED
            )
        return spots[np.hypot(*(spots - start).T).argmin()]


def _trace_back(parent: list[int], node: int) -> list[int]:
    """The nodes from the root to this one."""
    nodes = [node]
    while parent[nodes[-1]] >= 0:
        nodes.append(parent[nodes[-1]])
    return nodes[::-1]


def _is_near(polygon: Floats, point: Floats, reach: float) -> bool:
    return bool(((polygon.min(axis=0) - reach <= point) & (point <= polygon.max(axis=0) + reach)).all())
