"""Visibility by triangular expansion: a cone of view is narrowed from triangle to triangle.

The work follows what is in view, not the size of the map. In these meshes a border has no twin.
"""

from typing import Any

import numpy as np

from robolab_ros.core.arrays import Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning._triangulation import Mesh, after, before, turn

# Only at a convex corner of an obstacle can a shortest path bend. The table `corners` has a row for
# each point: the border's half-edge that leaves it (-1 if it is concave), and the directions in and out.
EDGE, _IN_X, _IN_Y, _OUT_X, _OUT_Y = range(5)
_NONE: Any = np.int64(-1)  # a literal would make Numba compile `_expand` once more for it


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
    mesh: Mesh, corners: Ints, x: int, y: int, viewpoint: int, target: tuple[int, int, int],
    cones: Ints, waiting: int, seen: Ints,
) -> tuple[int, bool]:  # fmt: skip
    """Put the support vertices in view into `seen`. Returns how many they are, and if the target is in view.

    `cones` is a stack of rows: a half-edge and the points on the right and left of the view through it. If
    the viewpoint is a corner, only lines that graze it and do not lead down are followed.
    """
    points, origin, twin, _ = mesh
    count, target_seen = 0, False
    while waiting:
        waiting -= 1
        edge, right, left = cones[waiting, 0], cones[waiting, 1], cones[waiting, 2]
        while twin[edge] >= 0:
            edge = twin[edge]
            rx, ry = points[right, 0] - x, points[right, 1] - y
            lx, ly = points[left, 0] - x, points[left, 1] - y
            if viewpoint >= 0 and (
                max(ry, ly) < 0 or (_faces(corners, viewpoint, rx, ry) & _faces(corners, viewpoint, lx, ly))
            ):
                break
            if edge // 3 == target[2]:
                tx, ty = target[0] - x, target[1] - y
                target_seen |= rx * ty >= ry * tx and lx * ty <= ly * tx
            apex = origin[before(edge)]
            ax, ay = points[apex, 0] - x, points[apex, 1] - y
            if rx * ay <= ry * ax:
                edge = before(edge)
            elif lx * ay >= ly * ax:
                edge = after(edge)
            else:  # the apex is in view, and splits the cone
                seen[count] = apex
                count += _supports(corners, apex, ax, ay)
                cones[waiting, 0], cones[waiting, 1], cones[waiting, 2] = before(edge), apex, left
                waiting += 1
                edge, left = after(edge), apex
    return count, target_seen


@kernel
def visible_from(
    mesh: Mesh, corners: Ints, place: tuple[int, int, int], target: tuple[int, int, int]
) -> tuple[Ints, bool]:
    """The support vertices seen from a place, and whether the target is. Each is x, y and triangle."""
    x, y, triangle = place
    cones, seen = np.empty((len(corners) + 3, 3), np.int64), np.empty(len(corners) + 3, np.int64)
    waiting = 0
    for edge in range(3 * triangle, 3 * triangle + 3):
        cones[waiting, 0], cones[waiting, 1], cones[waiting, 2] = (
            edge,
            mesh.origin[edge],
            mesh.origin[after(edge)],
        )
        waiting += 1
    count, target_seen = _expand(mesh, corners, x, y, _NONE, target, cones, waiting, seen)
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
    cones, seen = np.empty((len(points), 3), np.int64), np.empty(2 * len(points), np.int64)
    starts, pairs = np.zeros(len(points) + 2, np.int64), [(np.int32(0), np.int32(0))][:0]
    for viewpoint in range(len(points)):
        edge, x, y = corners[viewpoint, EDGE], points[viewpoint, 0], points[viewpoint, 1]
        if edge < 0 or len(pairs) > most:
            continue
        seen[0], count, waiting = origin[after(edge)], 1, 0
        while edge >= 0:  # round the fan of triangles at the corner
            cones[waiting, 0], cones[waiting, 1] = after(edge), origin[after(edge)]
            cones[waiting, 2] = seen[count] = origin[before(edge)]
            edge, waiting, count = twin[before(edge)], waiting + 1, count + 1
        count += _expand(mesh, corners, x, y, viewpoint, (x, y, _NONE), cones, waiting, seen[count:])[0]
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
