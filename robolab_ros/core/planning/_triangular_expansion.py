"""Visibility by triangular expansion: a cone of view is narrowed from triangle to triangle.

The work follows what is in view, not the size of the map. In these meshes a border has no twin.
"""

import math
from typing import Any

import numpy as np

from robolab_ros.core.arrays import Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning._triangulation import EXTENT, Mesh, after, before, turn

# Only at a convex corner of an obstacle can a shortest path bend. The table `corners` has a row for
# each point: the border's half-edge that leaves it (-1 if it is concave), and the directions in and out.
EDGE, _IN_X, _IN_Y, _OUT_X, _OUT_Y = range(5)
_NONE: Any = np.int64(-1)  # a literal would make Numba compile `_expand` once more for it

# The directions (x, y) of its right and left sides, which are not part of it.
Cone = tuple[int, int, int, int]
_EMPTY, ALL_ROUND = (0, 0, 0, 0), (1, 0, 1, 0)


@kernel
def convex_corners(mesh: Mesh, borders: Ints) -> Ints:
    points, origin, twin, _ = mesh
    corners = np.full((len(points), 5), -1)
    for border in borders:
        edge = border
        while twin[before(edge)] >= 0:
            edge = twin[before(edge)]
        previous, point, following = origin[before(edge)], origin[border], origin[after(border)]
        if turn(points, previous, point, following) <= 0:  # straight ones too: sight stops at any point
            corners[point, EDGE] = border
            for axis in range(2):
                corners[point, _IN_X + axis] = points[point, axis] - points[previous, axis]
                corners[point, _OUT_X + axis] = points[following, axis] - points[point, axis]
    return corners


@kernel
def _faces(corners: Ints, point: int, dx: int, dy: int) -> bool:
    """Whether both of a corner's walls face that way, so that a line from there runs into the obstacle."""
    return (corners[point, _IN_X] * dy > corners[point, _IN_Y] * dx) & (
        corners[point, _OUT_X] * dy > corners[point, _OUT_Y] * dx
    )


@kernel
def _supports(corners: Ints, point: int, dx: int, dy: int) -> bool:
    """Whether a point is a support vertex for a line that arrives along (dx, dy): the line only grazes it."""
    return (corners[point, EDGE] >= 0) > _faces(corners, point, -dx, -dy)


@kernel
def _expand(
    mesh: Mesh, corners: Ints, x: int, y: int, target: tuple[int, int, int],
    cones: Ints, waiting: int, seen: Ints,
) -> tuple[int, bool]:  # fmt: skip
    """Put the support vertices in view into `seen`. Returns how many they are, and if the target is in view.

    `cones` is a stack of rows: a half-edge, and the `Cone` of the view from (x, y) through it.
    """
    points, origin, twin, _ = mesh
    count, target_seen = 0, False
    while waiting:
        waiting -= 1
        edge = twin[cones[waiting, 0]]
        rx, ry, lx, ly = cones[waiting, 1], cones[waiting, 2], cones[waiting, 3], cones[waiting, 4]
        while edge >= 0:
            if 3 * target[2] <= edge < 3 * target[2] + 3:
                tx, ty = target[0] - x, target[1] - y
                target_seen |= rx * ty >= ry * tx and lx * ty <= ly * tx
            apex = origin[before(edge)]
            ax, ay = points[apex, 0] - x, points[apex, 1] - y
            if rx * ay <= ry * ax:
                edge = twin[before(edge)]
            elif lx * ay >= ly * ax:
                edge = twin[after(edge)]
            else:  # the apex is in view, and splits the cone
                seen[count] = apex
                count += _supports(corners, apex, ax, ay)
                _put(cones, waiting, before(edge), (ax, ay, lx, ly))
                waiting += twin[before(edge)] >= 0
                edge, lx, ly = twin[after(edge)], ax, ay
    return count, target_seen


@kernel
def _put(cones: Ints, row: int, edge: int, cone: Cone) -> None:
    cones[row, 0] = edge
    cones[row, 1], cones[row, 2], cones[row, 3], cones[row, 4] = cone


@kernel
def _through(mesh: Mesh, edge: int, x: int, y: int) -> Cone:
    points, right, left = mesh.points, mesh.origin[edge], mesh.origin[after(edge)]
    return points[right, 0] - x, points[right, 1] - y, points[left, 0] - x, points[left, 1] - y


@kernel
def _left_of(cone: Cone, dx: int, dy: int) -> Cone:
    """The part of a cone that lies to the left of a line along (dx, dy)."""
    rx, ry, lx, ly = cone
    if dx * ry > dy * rx:
        return cone if dx * ly > dy * lx else (rx, ry, -dx, -dy)
    return (dx, dy, lx, ly) if dx * ly > dy * lx else _EMPTY


@kernel
def cone_about(dx: float, dy: float, sine: float) -> Cone:
    """The cone round a direction, with a half angle of this sine, and a little more for rounding."""
    scale = EXTENT / math.sqrt(dx * dx + dy * dy)
    along, across = scale * math.sqrt(1 - sine * sine), scale * (sine + 2 / EXTENT)
    return (
        round(along * dx + across * dy), round(along * dy - across * dx),
        round(along * dx - across * dy), round(along * dy + across * dx),
    )  # fmt: skip


@kernel
def visible_from(
    mesh: Mesh, corners: Ints, place: tuple[int, int, int], target: tuple[int, int, int], view: Cone
) -> tuple[Ints, bool]:
    """The support vertices seen from a place, and whether the target is. Each is x, y and triangle.

    It need not look beyond the `view`, which may be `ALL_ROUND`.
    """
    x, y, triangle = place
    cones, seen = np.empty((len(corners) + 3, 5), np.int64), np.empty(len(corners) + 3, np.int64)
    waiting = 0
    for edge in range(3 * triangle, 3 * triangle + 3):
        cone = _through(mesh, edge, x, y)
        if view != ALL_ROUND:
            cone = _left_of(_left_of(cone, view[0], view[1]), -view[2], -view[3])
        _put(cones, waiting, edge, cone)
        waiting += cone != _EMPTY
    count, target_seen = _expand(mesh, corners, x, y, target, cones, waiting, seen)
    for edge in range(3 * triangle, 3 * triangle + 3):
        seen[count] = point = mesh.origin[edge]
        count += _supports(corners, point, mesh.points[point, 0] - x, mesh.points[point, 1] - y)
    return seen[:count].copy(), target_seen or triangle == target[2]


@kernel
def bitangents(mesh: Mesh, corners: Ints, most: int) -> tuple[Ints, Ints]:
    """The lines that graze a corner at both ends: those from point i go to `ends[starts[i]:starts[i + 1]]`.

    Each is found from its lower end only. It stops early once there are more than `most`.
    """
    points, origin, twin, _ = mesh
    cones, seen = np.empty((2 * len(points), 5), np.int64), np.empty(3 * len(points), np.int64)
    starts, pairs = np.zeros(len(points) + 2, np.int64), [(np.int32(0), np.int32(0))][:0]
    for viewpoint in range(len(points)):
        edge, x, y = corners[viewpoint, EDGE], points[viewpoint, 0], points[viewpoint, 1]
        if edge < 0 or len(pairs) > most:
            continue
        seen[0], count, waiting = origin[after(edge)], 1, 0
        # The lines that graze the corner lie between each of its walls and the other's extension.
        ahead = cone_about(-1.0 * corners[viewpoint, _IN_X], -1.0 * corners[viewpoint, _IN_Y], 0.0)[2:]
        behind = cone_about(-1.0 * corners[viewpoint, _OUT_X], -1.0 * corners[viewpoint, _OUT_Y], 0.0)[:2]
        while edge >= 0:  # round the fan of triangles at the corner
            rising = _left_of(_through(mesh, after(edge), x, y), 4 * EXTENT, -1)
            for cone in (_left_of(rising, *ahead), _left_of(rising, *behind)):
                _put(cones, waiting, after(edge), cone)
                waiting += cone != _EMPTY
            seen[count] = origin[before(edge)]
            edge, count = twin[before(edge)], count + 1
        count += _expand(mesh, corners, x, y, (x, y, _NONE), cones, waiting, seen[count:])[0]
        for point in seen[:count]:
            dx, dy = points[point, 0] - x, points[point, 1] - y
            upward = dy > 0 or (dy == 0 and dx > 0)
            if upward and _supports(corners, point, dx, dy) and not _faces(corners, viewpoint, dx, dy):
                pairs.append((np.int32(viewpoint), np.int32(point)))
                starts[viewpoint + 2] += 1
                starts[point + 2] += 1
    for i in range(1, len(starts)):
        starts[i] += starts[i - 1]
    ends = np.empty(starts[-1], np.int32)
    for a, b in pairs:  # a counting sort
        ends[starts[a + 1]], ends[starts[b + 1]] = b, a
        starts[a + 1] += 1
        starts[b + 1] += 1
    return starts[:-1], ends
