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
def label_components(mesh: Mesh, borders: Ints) -> Ints:
    """For each triangle, a number shared by all that can be reached from it; -1 outside the free space."""
    components = np.full(len(mesh.origin) // 3, -1)
    for border in borders:
        pending = [border]
        while pending:
            edge = pending.pop()
            if edge >= 0 and components[edge // 3] < 0:
                components[edge // 3] = border
                for neighbour in (edge, after(edge), before(edge)):
                    pending.append(mesh.twin[neighbour])
    return components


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
    mesh: Mesh, corners: Ints, x: int, y: int, viewpoint: int, exits: list[int], target: tuple[int, int, int]
) -> tuple[list[int], bool]:
    """The support vertices seen through the half-edges `exits`, and whether the target is seen.

    If `viewpoint` is a corner, only the lines that graze it are followed. The target is x, y and triangle.
    """
    points, origin, twin, _ = mesh
    seen, target_seen = [0][:0], False
    windows = [(edge, origin[edge], origin[after(edge)]) for edge in exits]
    while windows:
        edge, right, left = windows.pop()
        while twin[edge] >= 0:
            edge = twin[edge]
            rx, ry = points[right, 0] - x, points[right, 1] - y
            lx, ly = points[left, 0] - x, points[left, 1] - y
            if viewpoint >= 0 and _faces(corners, viewpoint, rx, ry) and _faces(corners, viewpoint, lx, ly):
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
            else:  # the apex is in view, and splits the window
                if _supports(corners, apex, ax, ay):
                    seen.append(apex)
                windows.append((before(edge), apex, left))
                edge, left = after(edge), apex
    return seen, target_seen


@kernel
def visible_from(
    mesh: Mesh, corners: Ints, place: tuple[int, int, int], target: tuple[int, int, int]
) -> tuple[Ints, bool]:
    """The support vertices seen from a place, and whether the target is. Each is x, y and triangle."""
    x, y, triangle = place
    exits = [3 * triangle, 3 * triangle + 1, 3 * triangle + 2]
    seen, target_seen = _expand(mesh, corners, x, y, _NONE, exits, target)
    for edge in exits:
        point = mesh.origin[edge]
        if _supports(corners, point, mesh.points[point, 0] - x, mesh.points[point, 1] - y):
            seen.append(point)
    return np.array(seen), target_seen or triangle == target[2]


@kernel
def bitangents(mesh: Mesh, corners: Ints, most: int) -> tuple[Ints, Ints]:
    """The lines that graze a corner at both ends: those from point i go to `ends[starts[i]:starts[i + 1]]`.

    It stops early once there are more than `most`.
    """
    points, origin, twin, _ = mesh
    starts, ends = np.zeros(len(points) + 1, np.int64), [np.int32(0)][:0]
    for viewpoint in range(len(points)):
        edge, x, y = corners[viewpoint, EDGE], points[viewpoint, 0], points[viewpoint, 1]
        if edge >= 0 and len(ends) <= most:
            exits = [0][:0]
            while edge >= 0:
                exits.append(after(edge))
                edge = twin[before(edge)]
            seen, _ = _expand(mesh, corners, x, y, viewpoint, exits, (x, y, _NONE))
            for edge in exits:
                seen.append(origin[edge])
            seen.append(origin[after(exits[-1])])
            for point in seen:
                dx, dy = points[point, 0] - x, points[point, 1] - y
                if _supports(corners, point, dx, dy) and not _faces(corners, viewpoint, dx, dy):
                    ends.append(np.int32(point))
        starts[viewpoint + 1] = len(ends)
    return starts, np.array(ends)
