"""A constrained Delaunay triangulation of the free space, through which lines of sight are followed.

Coordinates are whole numbers of at most EXTENT, so every left-or-right test is exact in 64 bits.
Triangle t has the half-edges 3t, 3t + 1 and 3t + 2, counter-clockwise.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import kernel

EXTENT = 2**28


class Mesh(NamedTuple):
    points: Ints  # (n, 2); the last three span a triangle round all the others
    origin: Ints  # the point at which each half-edge starts
    twin: Ints  # the same edge in the neighbouring triangle, or -1
    leaving: Ints  # for each point, a half-edge that starts there


def mesh_of_faces(segments: Ints, is_free: Callable[[Floats], Mask]) -> tuple[Mesh, Ints]:
    """A mesh of segments (m, 4) that meet only at their ends, and its half-edges round the free faces.

    `is_free` is asked about one point in each face. The mesh doubles all coordinates.
    """
    points, ends = _numbered(2 * segments.reshape(-1, 2))
    mesh, along = triangulate(points, ends.reshape(-1, 2))
    if not len(along):
        return mesh, along
    cut = mesh._replace(twin=mesh.twin.copy())
    cut.twin[along] = cut.twin[mesh.twin[along]] = -1
    sides = np.flatnonzero(cut.twin != mesh.twin)
    faces = label_components(cut, sides)
    numbers, probes = _face_probes(mesh, faces)
    free = np.zeros(len(mesh.origin), bool)
    free[numbers] = is_free(probes / 2)
    return mesh, sides[free[faces[sides // 3]] & ~free[faces[mesh.twin[sides] // 3]]]


def _numbered(points: Ints) -> tuple[Ints, Ints]:
    """The different points in the order in which they first come, and each point's number among them."""
    _, first, inverse = np.unique(
        points[:, 0] * (4 * EXTENT) + points[:, 1], return_index=True, return_inverse=True
    )
    is_first = np.zeros(len(points), bool)
    is_first[first] = True
    return points.compress(is_first, axis=0), (np.cumsum(is_first) - 1)[first][inverse]


@kernel
def label_components(mesh: Mesh, borders: Ints) -> Ints:
    """For each triangle, a number shared by all that can be reached from it; -1 if no border leads to it."""
    components = np.full(len(mesh.origin) // 3, -1)
    pending = np.empty(len(components), np.int64)
    for border in borders:
        if components[border // 3] >= 0:
            continue
        components[border // 3], pending[0], waiting = border, border // 3, 1
        while waiting:
            waiting -= 1
            for edge in range(3 * pending[waiting], 3 * pending[waiting] + 3):
                other = mesh.twin[edge] // 3
                if other >= 0 and components[other] < 0:
                    components[other], pending[waiting], waiting = border, other, waiting + 1
    return components


@kernel
def _face_probes(mesh: Mesh, faces: Ints) -> tuple[Ints, Floats]:
    """The faces' numbers, and the centre of each one's largest triangle."""
    points, origin = mesh.points, mesh.origin
    largest, area = np.full(len(origin), -1), np.full(len(origin), -1)
    for t in range(len(faces)):
        size = turn(points, origin[3 * t], origin[3 * t + 1], origin[3 * t + 2])
        if size > area[faces[t]]:
            largest[faces[t]], area[faces[t]] = t, size
    numbers = np.nonzero(largest >= 0)[0]
    probes = np.zeros((len(numbers), 2))
    for i in range(len(numbers)):
        for edge in range(3 * largest[numbers[i]], 3 * largest[numbers[i]] + 3):
            probes[i, 0] += points[origin[edge], 0] / 3
            probes[i, 1] += points[origin[edge], 1] / 3
    return numbers, probes


def triangulate(points: Ints, borders: Ints) -> tuple[Mesh, Ints]:
    """A mesh that has the borders (m, 2) among its edges, and the half-edge along each.

    The points must differ, and borders may meet only at their ends.
    """
    count = len(points)
    frame = EXTENT * np.array([[-4, -2], [4, -2], [0, 4]])
    origin, twin = np.full((2, 3 * (2 * count + 1)), -1)
    mesh = Mesh(np.vstack([points, frame]), origin, twin, np.zeros(count + 3, np.int64))
    origin[:3], mesh.leaving[count:] = count + np.arange(3), np.arange(3)
    # Coarse to fine along the borders: each point is near the last, and upsets few triangles.
    number = np.arange(1, count + 1)
    _insert_points(mesh, np.argsort(-(number & -number), kind="stable"))
    return mesh, _insert_borders(mesh, borders)


@kernel
def after(edge: int) -> int:
    return edge + 1 - 3 * (np.uint32(edge) % 3 == 2)  # unsigned, the remainder is quicker


@kernel
def before(edge: int) -> int:
    return edge - 1 + 3 * (np.uint32(edge) % 3 == 0)


@kernel
def side(points: Ints, a: int, b: int, x: int, y: int) -> int:
    """Positive if (x, y) is left of the line from point a to point b, zero if on it."""
    ax, ay = points[a, 0], points[a, 1]
    return (points[b, 0] - ax) * (y - ay) - (points[b, 1] - ay) * (x - ax)


@kernel
def turn(points: Ints, a: int, b: int, c: int) -> int:
    """Positive if the three points make a left turn."""
    return side(points, a, b, points[c, 0], points[c, 1])


@kernel
def locate(mesh: Mesh, x: int, y: int, triangle: int) -> int:
    """The triangle that holds (x, y), found by walking from another."""
    points, origin, twin, _ = mesh
    random = 1  # a walk that always tried the sides in one order could go round in circles
    while True:
        random = (random * 69069 + 1) & 0xFFFFFFFF
        edge = 3 * triangle + (3 * random >> 32)
        for _ in range(3):
            following = after(edge)
            if side(points, origin[edge], origin[following], x, y) < 0:
                triangle = twin[edge] // 3
                break
            edge = following
        else:
            return triangle


@kernel
def _join(twin: Ints, edge: int, other: int) -> None:
    twin[edge] = other
    if other >= 0:
        twin[other] = edge


@kernel
def _flip(mesh: Mesh, edge: int) -> None:
    """Swap the diagonal a-b of the triangles a b c and b a d for c-d. `edge` becomes d-b, its twin c-a."""
    _, origin, twin, leaving = mesh
    other = twin[edge]
    ca, db = before(edge), before(other)
    leaving[origin[edge]], leaving[origin[other]] = after(other), after(edge)
    origin[edge], origin[other] = origin[db], origin[ca]
    _join(twin, edge, twin[db])
    _join(twin, other, twin[ca])
    _join(twin, ca, db)


@kernel
def _in_circle(points: Ints, a: int, b: int, c: int, d: int) -> bool:
    """Whether d is inside the circle through a, b and c, beyond any doubt from rounding."""
    ax, ay = points[a, 0] - points[d, 0], points[a, 1] - points[d, 1]
    bx, by = points[b, 0] - points[d, 0], points[b, 1] - points[d, 1]
    cx, cy = points[c, 0] - points[d, 0], points[c, 1] - points[d, 1]
    first = float(ax * ax + ay * ay) * (bx * cy - by * cx)
    second = float(bx * bx + by * by) * (cx * ay - cy * ax)
    third = float(cx * cx + cy * cy) * (ax * by - ay * bx)
    return first + second + third > 1e-12 * (abs(first) + abs(second) + abs(third))


@kernel
def _insert_points(mesh: Mesh, order: Ints) -> None:
    """Split the triangle under each point in three, and flip edges until the mesh is Delaunay again."""
    points, origin, twin, leaving = mesh
    free, triangle = 3, 0
    unchecked = np.empty(len(origin), np.int64)  # a stack of the sides that face the new point
    for point in order:
        triangle = locate(mesh, points[point, 0], points[point, 1], triangle)
        first = 3 * triangle
        a, b, c = origin[first], origin[first + 1], origin[first + 2]
        _join(twin, free, twin[first + 1])
        _join(twin, free + 3, twin[first + 2])
        unchecked[0], unchecked[1], unchecked[2], waiting = first, free, free + 3, 3
        for edge, start, end, beside in (
            (first, a, b, free),
            (free, b, c, free + 3),
            (free + 3, c, a, first),
        ):
            origin[edge], origin[edge + 1], origin[edge + 2], leaving[start] = start, end, point, edge
            _join(twin, edge + 1, beside + 2)
        leaving[point] = first + 2
        free += 6
        while waiting:
            waiting -= 1
            edge = unchecked[waiting]
            other = twin[edge]
            if other >= 0 and _in_circle(points, origin[edge], origin[other], point, origin[before(other)]):
                _flip(mesh, edge)
                unchecked[waiting + 1], waiting = after(other), waiting + 2  # above `edge`, which stays
            elif other >= 0 and turn(points, origin[edge], origin[other], point) == 0:
                _flip(mesh, edge)


@kernel
def _towards(mesh: Mesh, a: int, b: int) -> int:
    """The half-edge from a that points at b, or else the nearest one to the right of b."""
    points, origin, twin, leaving = mesh
    edge = leaving[a]
    while turn(points, a, origin[after(edge)], b) < 0 or turn(points, a, origin[before(edge)], b) >= 0:
        edge = twin[before(edge)]
    return edge


@kernel
def _insert_borders(mesh: Mesh, borders: Ints) -> Ints:
    """Flip away the edges that cross each border, taking them in turn (Sloan's method)."""
    points, origin, twin, _ = mesh
    crossing = [(0, 0)][:0]
    for i in range(len(borders)):
        a, b = borders[i, 0], borders[i, 1]
        edge = after(_towards(mesh, a, b))
        while origin[edge] != b:
            if turn(points, a, b, origin[edge]) == 0:
                raise ValueError("a border runs through a corner")
            crossing.append((origin[edge], origin[after(edge)]))
            edge = twin[edge]
            edge = after(edge) if turn(points, a, b, origin[before(edge)]) > 0 else before(edge)
        while crossing:
            u, v = crossing.pop(0)
            edge = _towards(mesh, min(u, v), max(u, v))  # not from the frame, which cannot be circled
            c, d = origin[before(edge)], origin[before(twin[edge])]
            if np.sign(turn(points, c, d, u)) * np.sign(turn(points, c, d, v)) >= 0:
                crossing.append((u, v))
                continue
            _flip(mesh, edge)
            if np.sign(turn(points, a, b, c)) * np.sign(turn(points, a, b, d)) < 0:
                crossing.append((c, d))
    along = np.empty(len(borders), np.int64)
    for i in range(len(borders)):
        along[i] = _towards(mesh, borders[i, 0], borders[i, 1])
    return along
