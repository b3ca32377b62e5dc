"""Inflation: growing the obstacles by the robot's radius, which leaves the free space of its centre.

Every border moves out by the radius. Round a convex corner the arc is replaced by tangents, so it is never
cut. Where the corner faces a gap that is only just wide enough, one tangent is laid square to the gap, so
that the gap stays open. Lengths here are in steps of the lattice to which the result is rounded.
"""

import math
from collections.abc import Callable

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import fast_kernel, kernel
from robolab_ros.core.planning._noding import noded
from robolab_ros.core.planning._triangulation import Mesh, mesh_of_faces
from robolab_ros.core.planning.borders import (
    Buckets,
    box_window,
    bucket_window,
    clearances,
    gather,
    offset_to,
)

_ROUNDING = 1.5  # rounding to the lattice moves no point further than this


def inflate(
    on_floor: Callable[[Floats], Mask], walls: Buckets, following: Ints, radius: float, arc_step: float
) -> tuple[Mesh, Ints]:
    """The floor that is at least `radius` from its borders `walls`, as `mesh_of_faces` gives it."""
    radius += _ROUNDING
    outer_radius = radius / math.cos(arc_step / 2)  # how far from a corner two tangents meet
    curve, pivots = _offset_curve(walls, following, radius, arc_step, outer_radius)
    least = radius - 2 * _ROUNDING

    def is_free(probes: Floats) -> Mask:
        clearance = clearances(walls, probes, outer_radius)[0]
        free = clearance >= radius
        free[free] = on_floor(probes[free])
        unsure = free & (clearance < outer_radius)
        if unsure.any():
            free[unsure] = ~_under_tangents(walls, curve, pivots, probes[unsure], outer_radius)
        return free

    # What is left of the curve cuts the plane into faces, each wholly free or wholly covered.
    exposed = curve.compress(_exposed(walls, curve, radius - _ROUNDING), axis=0)
    pieces = noded(exposed, lambda points: _exposed(walls, np.hstack([points, points]), least))
    return mesh_of_faces(pieces, is_free)


def _offset_curve(
    walls: Buckets, following: Ints, radius: float, arc_step: float, outer_radius: float
) -> tuple[Floats, Ints]:
    """Closed curves at `radius` from the walls as segments (m, 4), and the corners (m, 2) of their ends."""
    ax, ay, bx, by = walls.segments.T
    normal = np.arctan2(bx - ax, ay - by)
    turn = (normal - normal[following] + math.pi) % math.tau - math.pi  # to the right: the corner is convex
    gaps = _narrow_gaps(walls, normal, turn, radius, outer_radius)
    return _offset_segments(walls.segments, following, normal, turn, *gaps, radius, arc_step)


@kernel
def _offset_segments(
    walls: Floats, following: Ints, normal: Floats, turn: Floats,
    gap_corners: Ints, gap_angles: Floats, radius: float, arc_step: float,
) -> tuple[Floats, Ints]:  # fmt: skip
    """A convex corner has tangents at its walls' normals, evenly between those, and towards narrow gaps.

    It gets a point where neighbouring tangents meet. A concave one gets the ends of its two walls' offsets
    and the point half way between them, which keep the curve closed under cover.
    """
    points, first, gap = [(0.0, 0.0)][:0], np.zeros(len(turn) + 1, np.int64), 0
    for corner in range(len(turn)):
        x, y, angle = walls[corner, 2], walls[corner, 3], normal[corner]
        if turn[corner] <= 0:
            half = turn[corner] / 2
            for k in range(3):
                points.append(_polar(x, y, radius * (math.cos(half) if k == 1 else 1.0), angle - k * half))
        else:
            steps, first_gap = max(math.ceil(turn[corner] / arc_step - 1e-6), 1), gap
            while gap < len(gap_corners) and gap_corners[gap] == corner:
                gap += 1
            swept, step = 0.0, 1
            while step <= steps:
                onward = regular = turn[corner] * step / steps
                for k in range(first_gap, gap):
                    onward = min(onward, gap_angles[k]) if gap_angles[k] > swept else onward
                points.append(
                    _polar(x, y, radius / math.cos((onward - swept) / 2), angle - (onward + swept) / 2)
                )
                swept, step = onward, step + (onward == regular)
        first[corner + 1] = len(points)

    curve, pivots, count = np.empty((len(points), 4)), np.empty((len(points), 2), np.int64), 0
    for corner in range(len(turn)):
        for i in range(first[corner], first[corner + 1]):
            other = corner if i + 1 < first[corner + 1] else following[corner]
            end = points[i + 1] if i + 1 < first[corner + 1] else points[first[other]]
            curve[count, 0], curve[count, 1], curve[count, 2], curve[count, 3] = points[i] + end
            pivots[count, 0], pivots[count, 1] = corner, other
            count += points[i] != end
    return curve[:count], pivots[:count]


@kernel
def _polar(x: float, y: float, distance: float, angle: float) -> tuple[float, float]:
    return np.rint(x + distance * math.cos(angle)), np.rint(y + distance * math.sin(angle))


@kernel
def _narrow_gaps(
    walls: Buckets, normal: Floats, turn: Floats, radius: float, outer_radius: float
) -> tuple[Ints, Floats]:
    """Corners that face a gap which tangents might close, and how far round each corner the gap lies."""
    segments, members, starts = walls.segments, walls.members, walls.starts
    owners, angles = [0][:0], [0.0][:0]
    for corner in range(len(turn)):
        if turn[corner] <= 0:
            continue
        x, y = segments[corner, 2], segments[corner, 3]
        left, bottom, right, top = _arc_box(normal[corner], turn[corner], 2 * (outer_radius + _ROUNDING))
        first, stop, width = box_window(walls, x + left, y + bottom, x + right, y + top)
        for base in range(first, stop, walls.columns):
            for place in range(starts[base], starts[base + width]):
                dx, dy = offset_to(segments, members[place], x, y)
                if not radius**2 <= (dx * dx + dy * dy) / 4 <= (outer_radius + _ROUNDING) ** 2:
                    continue
                swept = (normal[corner] - math.atan2(dy, dx)) % math.tau
                middle = x + dx / 2, y + dy / 2
                if 1e-6 < swept < turn[corner] - 1e-6 and _covering(walls, middle, middle, radius) < 0:
                    owners.append(corner)
                    angles.append(swept)
    return np.array(owners), np.array(angles)


@kernel
def _arc_box(angle: float, turn: float, radius: float) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of the sector that runs clockwise from the angle; `turn` is below pi."""
    ax, ay = radius * math.cos(angle), radius * math.sin(angle)
    bx, by = radius * math.cos(angle - turn), radius * math.sin(angle - turn)
    return (
        -radius if ay < 0 < by else min(ax, bx, 0.0),
        -radius if bx < 0 < ax else min(ay, by, 0.0),
        radius if by < 0 < ay else max(ax, bx, 0.0),
        radius if ax < 0 < bx else max(ay, by, 0.0),
    )


@kernel
def _exposed(walls: Buckets, curve: Floats, radius: float) -> Mask:
    """False for the segments that lie wholly within `radius` of one or two walls: on a real map, most."""
    exposed, segments, wall = np.zeros(len(curve), np.bool_), walls.segments, 0
    for i in range(len(curve)):
        middle = (curve[i, 0] + curve[i, 2]) / 2, (curve[i, 1] + curve[i, 3]) / 2
        for end in ((curve[i, 0], curve[i, 1]), (curve[i, 2], curve[i, 3])):
            # The wall that covered the last half mostly covers this one too.
            if not (_within(segments, wall, middle, radius) and _within(segments, wall, end, radius)):
                found = _covering(walls, middle, end, radius)
                if found < 0:
                    exposed[i] = True
                    break
                wall = found
    return exposed


@fast_kernel
def _covering(walls: Buckets, a: tuple[float, float], b: tuple[float, float], radius: float) -> int:
    """A wall that is within the radius of both points, or -1."""
    first, stop, width = bucket_window(walls, a[0], a[1], radius)
    for base in range(first, stop, walls.columns):
        for place in range(walls.starts[base], walls.starts[base + width]):
            wall = walls.members[place]
            if _within(walls.segments, wall, a, radius) and _within(walls.segments, wall, b, radius):
                return wall
    return -1


@fast_kernel
def _within(segments: Floats, i: int, point: tuple[float, float], radius: float) -> bool:
    dx, dy = offset_to(segments, i, point[0], point[1])
    return dx * dx + dy * dy < radius * radius


def _under_tangents(walls: Buckets, curve: Floats, pivots: Ints, points: Floats, outer_radius: float) -> Mask:
    """Which points lie between a segment of the curve and the corners that it was moved out from."""
    order = np.argsort(pivots[:, 1], kind="stable")
    of_wall = np.append(0, np.cumsum(np.bincount(pivots[:, 1], minlength=len(walls.segments))))
    near = [np.unique(gather(walls, x, y, outer_radius + _ROUNDING)) for x, y in points.tolist()]
    point, wall = np.repeat(np.arange(len(points)), [len(each) for each in near]), np.concatenate(near)
    counts = of_wall[wall + 1] - of_wall[wall]
    segment = order[np.arange(counts.sum()) + np.repeat(of_wall[wall + 1] - np.cumsum(counts), counts)]
    point, outer = np.repeat(point, counts), curve[segment].reshape(-1, 2, 2)[:, ::-1]
    quads = np.concatenate([walls.segments[pivots[segment], 2:], outer], axis=1)
    (dx, dy), (x, y) = (np.roll(quads, -1, axis=1) - quads).T, (points[point, None] - quads).T
    return np.bincount(point[(dx * y - dy * x >= 0).all(axis=0)], minlength=len(points)) > 0
