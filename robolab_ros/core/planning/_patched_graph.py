"""A visibility graph with a few more obstacles: the edges that they cut go, and their corners join it.

Lengths are in the lattice's steps. The obstacles are `sides` (n, 4), to be passed at `radius` or more.
"""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning._astar import Edges, Links, astar, trace_back
from robolab_ros.core.planning._triangular_expansion import ALL_ROUND, cone_about, visible_from
from robolab_ros.core.planning._triangulation import Mesh, locate
from robolab_ros.core.planning._visibility_graph import REACH, Place, VisibilityGraph
from robolab_ros.core.planning.borders import bounds


class Obstacles(NamedTuple):
    sides: Floats
    radius: float
    box: tuple[float, float, float, float]  # left, bottom, right and top of all that lies within the radius

    @classmethod
    def of(cls, sides: Floats, radius: float) -> "Obstacles":
        low, high = bounds(sides)
        return cls(sides, radius, (*(low - radius).tolist(), *(high + radius).tolist()))


def route(
    graph: VisibilityGraph, obstacles: Obstacles, vertices: Floats, graze: float, start: Place, goal: Place
) -> tuple[float, Floats]:
    """As `VisibilityGraph.route`. New `vertices` (k, 4) are x, y and the outward normal.

    A line grazes such a vertex if the sine of its angle to the tangent is `graze` at most.
    """
    vertices = np.vstack([[*start.point, 0, 0], [*goal.point, 0, 0], vertices])
    vertices = vertices[np.abs(vertices[:, :2]).max(axis=1) <= REACH]
    places = _located(graph._open_mesh, graph._components, start.component, vertices)
    first, points = len(graph._points), np.vstack([graph._points, vertices[:, :2]])
    pairs = _new_edges(graph._mesh, graph._corners, places, vertices, graze)
    edges = _clear_edges(graph._edges, pairs, points, obstacles)
    source, sink = (Links(np.array([node]), np.zeros(1)) for node in (first, first + 1))
    aim = float(goal.in_mesh[0]), float(goal.in_mesh[1]), 0.5
    costs, parents, _ = astar(edges, np.vstack([graph._mesh.points, places[:, :2]]), source, sink, aim)
    return float(costs[first + 1]), points[trace_back(parents, first + 1)[1:-1]]


@kernel
def is_clear(obstacles: Obstacles, path: Floats) -> bool:
    """Whether a path (n, 2) keeps the radius from every side."""
    clear = True
    for i in range(len(path) - 1):
        x, y = path[i, 0], path[i, 1]
        clear &= _is_clear(obstacles, x, y, path[i + 1, 0] - x, path[i + 1, 1] - y)
    return clear


@kernel
def _is_clear(obstacles: Obstacles, x: float, y: float, dx: float, dy: float) -> bool:
    """The same for the leg from (x, y) along (dx, dy)."""
    left, bottom, right, top = obstacles.box
    aside = dx * (bottom + top - 2 * y) - dy * (left + right - 2 * x)
    if abs(aside) > abs(dx) * (top - bottom) + abs(dy) * (right - left):
        return True
    sides, least, length = obstacles.sides, obstacles.radius, math.sqrt(dx * dx + dy * dy)
    for i in range(len(sides)):
        left_a = dx * (sides[i, 1] - y) - dy * (sides[i, 0] - x)
        left_b = dx * (sides[i, 3] - y) - dy * (sides[i, 2] - x)
        if min(left_a, left_b) > least * length or max(left_a, left_b) < -least * length:
            continue
        ex, ey = sides[i, 2] - sides[i, 0], sides[i, 3] - sides[i, 1]
        before = ex * (y - sides[i, 1]) - ey * (x - sides[i, 0])
        if left_a * left_b < 0 and before * (before + ex * dy - ey * dx) < 0:
            return False
        for end in range(2):
            from_side = _squared_gap(sides[i, 2 * end] - x, sides[i, 2 * end + 1] - y, dx, dy)
            from_leg = _squared_gap(x + end * dx - sides[i, 0], y + end * dy - sides[i, 1], ex, ey)
            if min(from_side, from_leg) < least * least:
                return False
    return True


@kernel
def _squared_gap(x: float, y: float, dx: float, dy: float) -> float:
    """Between (x, y) and the segment from the origin to (dx, dy)."""
    share = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
    return (x - share * dx) ** 2 + (y - share * dy) ** 2


@kernel
def _located(mesh: Mesh, components: Ints, component: int, vertices: Floats) -> Ints:
    """Each vertex's x, y and triangle in the mesh; the triangle is -1 outside that part of the free space."""
    places, triangle = np.empty((len(vertices), 3), np.int64), 0
    for i in range(len(vertices)):
        x, y = 2 * math.floor(vertices[i, 0]) + 1, 2 * math.floor(vertices[i, 1]) + 1
        triangle = locate(mesh, x, y, triangle)
        places[i, 0], places[i, 1] = x, y
        places[i, 2] = triangle if components[triangle] == component else -1
    return places


@kernel
def _new_edges(mesh: Mesh, corners: Ints, places: Ints, vertices: Floats, graze: float) -> Ints:
    """The pairs (m, 2) of nodes that graze each other and have no old obstacle between them."""
    first, pairs = len(mesh.points), [(0, 0)][:0]
    for i in range(len(places)):
        if places[i, 2] < 0:
            continue
        here = (places[i, 0], places[i, 1], places[i, 2])
        along_x, along_y = -vertices[i, 3], vertices[i, 2]
        views = [ALL_ROUND]  # from the start and the goal, which have no normal
        if along_x or along_y:
            views = [cone_about(along_x, along_y, graze), cone_about(-along_x, -along_y, graze)]
        for view in views:
            for node in visible_from(mesh, corners, here, here, view)[0]:
                dx, dy = mesh.points[node, 0] - here[0], mesh.points[node, 1] - here[1]
                if _grazes(vertices, i, dx, dy, graze):
                    pairs.append((first + i, node))
        for j in range(i):
            there = (places[j, 0], places[j, 1], places[j, 2])
            dx, dy = there[0] - here[0], there[1] - here[1]
            both = _grazes(vertices, i, dx, dy, graze) and _grazes(vertices, j, dx, dy, graze)
            if both and there[2] >= 0:
                ray = cone_about(1.0 * dx, 1.0 * dy, 0.0) if dx or dy else ALL_ROUND
                if visible_from(mesh, corners, here, there, ray)[1]:
                    pairs.append((first + i, first + j))
    found = np.empty((len(pairs), 2), np.int64)
    for i, (a, b) in enumerate(pairs):
        found[i, 0], found[i, 1] = a, b
    return found


@kernel
def _grazes(vertices: Floats, i: int, dx: int, dy: int, graze: float) -> bool:
    return abs(vertices[i, 2] * dx + vertices[i, 3] * dy) <= graze * math.sqrt(1.0 * dx * dx + 1.0 * dy * dy)


@kernel
def _clear_edges(old: Edges, pairs: Ints, points: Floats, obstacles: Obstacles) -> Edges:
    """The old edges and the pairs, both ways, at an infinite cost where an obstacle cuts them."""
    starts = np.zeros(len(points) + 2, np.int64)
    for node in range(len(old.starts) - 1):
        starts[node + 2] = old.starts[node + 1] - old.starts[node]
    for end in pairs.ravel():
        starts[end + 2] += 1
    for node in range(1, len(starts)):
        starts[node] += starts[node - 1]
    ends, costs = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    left, bottom, right, top = obstacles.box
    beyond = np.empty(len(points), np.uint8)  # a bit for each side of the box (Cohen and Sutherland)
    for node in range(len(points)):
        x, y = points[node, 0], points[node, 1]
        beyond[node] = (x < left) | (x > right) << 1 | (y < bottom) << 2 | (y > top) << 3
    for a in range(len(old.starts) - 1):
        x, y, place = points[a, 0], points[a, 1], starts[a + 1]
        for edge in range(old.starts[a], old.starts[a + 1]):
            b = old.ends[edge]
            clear = beyond[a] & beyond[b] > 0 or _is_clear(
                obstacles, x, y, points[b, 0] - x, points[b, 1] - y
            )
            ends[place], costs[place] = b, old.costs[edge] if clear else math.inf
            place += 1
        starts[a + 1] = place
    for pair in pairs:
        x, y = points[pair[0], 0], points[pair[0], 1]
        dx, dy = points[pair[1], 0] - x, points[pair[1], 1] - y
        cost = math.sqrt(dx * dx + dy * dy) if _is_clear(obstacles, x, y, dx, dy) else math.inf
        for side in range(2):
            place = starts[pair[side] + 1]
            ends[place], costs[place], starts[pair[side] + 1] = pair[1 - side], cost, place + 1
    return Edges(starts[:-1], ends, costs)
