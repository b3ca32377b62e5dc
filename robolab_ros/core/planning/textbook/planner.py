"""The chain, stage by stage. Each stage's result is kept, so that it can be drawn."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.segments import edges, spaced_points
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.outline import passable_cells
from robolab_ros.core.planning.planner import Failure, NoPath, PlannerParameters
from robolab_ros.core.planning.textbook.growing import convex_parts, grow
from robolab_ros.core.planning.textbook.vectorization import fit_polygon, obstacle_borders
from robolab_ros.core.planning.textbook.visibility import ConvexObstacles, Neighbours, dijkstra

_POINT_RADIUS = 1e-5  # m; even for a point the parts must overlap, or it would slip between them
_MAX_CORNERS = 10_000  # the graph takes time in the cube of this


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
        ends = np.array([start, goal], float)
        s, e = self._free_start(ends[0]), ends[1]
        if not self._is_free(e[None])[0]:
            raise NoPath(f"the goal ({e[0]:.2f}, {e[1]:.2f}) is in a grown obstacle", Failure.GOAL_OCCUPIED)
        lead_in = ends[:1] if (s != ends[0]).any() else ends[:0]
        if self._obstacles.are_clear(s[None], e[None])[0]:
            return np.vstack([lead_in, s, e])
        # The tree is grown from the goal, so that parents lead forward along the path.
        points, weight, parent = self.shortest_path_tree(e)
        first = self._obstacles.visible_supports(s)
        totals = weight[first] + np.hypot(*(points[first] - s).T)
        if totals.min(initial=math.inf) == math.inf:
            raise NoPath(
                f"the grown obstacles close every route for a radius of {self.parameters.robot_radius:g} m"
            )
        nodes = [int(first[totals.argmin()])]
        while parent[nodes[-1]] >= 0:
            nodes.append(parent[nodes[-1]])
        return np.vstack([lead_in, s, points[nodes]])

    def shortest_path_tree(self, root: Floats) -> tuple[Floats, Floats, list[int]]:
        """The vertices (n, 2) with the root last, and each one's distance from the root and parent, or -1."""
        links = [
            (v, math.dist(root, self.vertices[v])) for v in self._obstacles.visible_supports(root).tolist()
        ]
        weight, parent = dijkstra([*self._neighbours, links], len(self.vertices))
        return np.vstack([self.vertices, root]), np.array(weight), parent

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
                f"the start ({start[0]:.2f}, {start[1]:.2f}) is in a grown obstacle", Failure.START_OCCUPIED
            )
        return spots[np.hypot(*(spots - start).T).argmin()]


def _is_near(polygon: Floats, point: Floats, reach: float) -> bool:
    return bool(((polygon.min(axis=0) - reach <= point) & (point <= polygon.max(axis=0) + reach)).all())
