"""Inflation: growing the obstacles by the robot's radius, which leaves the free space of its centre.

Every border moves out by the radius. Round a convex corner the arc is replaced by tangents, so it is never
cut. Where the corner faces a gap that is only just wide enough, one tangent is laid square to the gap, so
that the gap stays open. Lengths here are in steps of the lattice to which the result is rounded.
"""

import math
from typing import Any

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.polygons import polygons_of
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.borders import Buckets, clearances, gather, offset_to

_ROUNDING = 1.5  # rounding to the lattice moves no point further than this


def inflate(
    floor: shapely.Geometry, walls: Buckets, following: Ints, radius: float, arc_step: float
) -> shapely.MultiPolygon:
    """The part of the floor that is at least `radius` from its borders `walls`, on whole coordinates."""
    radius += _ROUNDING
    outer_radius = radius / math.cos(arc_step / 2)  # how far from a corner two tangents meet
    curve, pivots = _offset_curve(walls, following, radius, arc_step, outer_radius)
    exposed = _exposed(walls, curve, radius - _ROUNDING)
    if not exposed.any():
        return shapely.MultiPolygon()
    # What is left of the curve cuts the plane into faces, each wholly free or wholly covered.
    noded = _noded(_chains(curve[exposed]), walls, radius - 2 * _ROUNDING)
    faces = shapely.get_parts(shapely.polygonize(noded))
    probes = shapely.get_coordinates(shapely.point_on_surface(faces))
    clearance = clearances(walls, probes, outer_radius)[0]
    free = clearance >= radius
    free[free] = shapely.contains_xy(floor, *probes[free].T)
    unsure = free & (clearance < outer_radius)
    if unsure.any():
        free[unsure] = ~_under_tangents(walls, curve, pivots, probes[unsure], outer_radius)
    space = shapely.MultiPolygon(list(faces[free]))
    return space if space.is_valid else polygons_of(shapely.union_all(faces[free], grid_size=1.0))


def _noded(lines: shapely.Geometry, walls: Buckets, radius: float) -> Any:
    """The lines cut wherever they meet, on whole coordinates, less the pieces within the radius of a wall.

    Rounding after cutting is far quicker than snap rounding, but it may make lines cross again.
    """
    pieces = shapely.get_parts(shapely.union_all(lines))
    corners, piece = shapely.get_coordinates(pieces, return_index=True)
    first = np.flatnonzero(np.diff(piece, prepend=-1))
    pieces = pieces[clearances(walls, (corners[first] + corners[first + 1]) / 2, radius)[0] >= radius]
    rounded = shapely.transform(pieces, np.rint)
    rounded = rounded[shapely.length(rounded) > 0]
    if shapely.is_simple(shapely.multilinestrings(rounded)):
        return rounded
    return [shapely.union_all(shapely.multilinestrings(pieces), grid_size=1.0)]


def _chains(segments: Floats) -> shapely.Geometry:
    """Segments joined into lines wherever one starts at the end of the last."""
    last = np.append((segments[1:, :2] != segments[:-1, 2:]).any(axis=1), True)
    line = np.repeat(np.cumsum(last) - last, 2)
    kept = np.column_stack([np.ones_like(last), last]).ravel()
    return shapely.multilinestrings(shapely.linestrings(segments.reshape(-1, 2)[kept], indices=line[kept]))


def _offset_curve(
    walls: Buckets, following: Ints, radius: float, arc_step: float, outer_radius: float
) -> tuple[Floats, Ints]:
    """Closed curves at `radius` from the walls as segments (m, 4), and the corners (m, 2) of their ends."""
    corners, sides = walls.segments[:, 2:], walls.segments[:, 2:] - walls.segments[:, :2]
    normal = np.arctan2(sides[:, 0], -sides[:, 1])
    turn = (normal - normal[following] + math.pi) % math.tau - math.pi  # to the right: the corner is convex

    # Each corner has tangents at its two walls' normals, evenly between those, and towards narrow gaps.
    steps = np.where(turn > 0, np.maximum(np.ceil(turn / arc_step - 1e-6), 1), 1).astype(int)
    owner = np.repeat(np.arange(len(turn)), steps + 1)
    swept = (np.arange(len(owner)) - np.searchsorted(owner, owner)) * (turn / steps)[owner]
    gap_owner, gap_swept = _narrow_gaps(walls, normal, turn, radius, outer_radius)
    owner, swept = np.append(owner, gap_owner), np.append(swept, gap_swept)
    order = np.lexsort((np.abs(swept), owner))
    owner, swept = owner[order], swept[order]

    # A convex corner gets a point where neighbouring tangents meet. A concave one gets the ends of its two
    # walls' offsets and the point half way between them, which keep the curve closed under cover.
    pair = np.flatnonzero(owner[1:] == owner[:-1])
    owner, middle, half = owner[pair], (swept[pair + 1] + swept[pair]) / 2, np.diff(swept)[pair] / 2
    convex = turn[owner] > 0
    angles = (normal[owner] - middle)[:, None] + half[:, None] * [1, 0, -1]
    reach = np.full(angles.shape, radius)
    reach[:, 1] *= np.where(convex, 1 / np.cos(half), np.cos(half))
    used = np.column_stack([~convex, np.ones_like(convex), ~convex])
    owner, angles, reach = np.repeat(owner, used.sum(axis=1)), angles[used], reach[used]
    points = np.rint(corners[owner] + reach[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))

    after = np.arange(1, len(owner) + 1)
    after[np.diff(owner, append=-1) != 0] = np.searchsorted(owner, following)
    real = (points != points[after]).any(axis=1)
    return np.hstack([points, points[after]])[real], np.column_stack([owner, owner[after]])[real]


@kernel
def _narrow_gaps(
    walls: Buckets, normal: Floats, turn: Floats, radius: float, outer_radius: float
) -> tuple[Ints, Floats]:
    """Corners that face a gap which tangents might close, and how far round each corner the gap lies."""
    owners, angles = [0][:0], [0.0][:0]
    middle = np.empty((1, 2))
    for corner in range(len(turn)):
        if turn[corner] <= 0:
            continue
        x, y = walls.segments[corner, 2], walls.segments[corner, 3]
        for other in gather(walls, x, y, 2 * outer_radius):
            dx, dy = offset_to(walls.segments, other, x, y)
            if not radius**2 <= (dx * dx + dy * dy) / 4 <= (outer_radius + _ROUNDING) ** 2:
                continue
            swept = (normal[corner] - math.atan2(dy, dx)) % math.tau
            middle[0, 0], middle[0, 1] = x + dx / 2, y + dy / 2
            if 1e-6 < swept < turn[corner] - 1e-6 and clearances(walls, middle, radius)[0][0] >= radius:
                owners.append(corner)
                angles.append(swept)
    return np.array(owners), np.array(angles)


@kernel
def _exposed(walls: Buckets, curve: Floats, radius: float) -> Mask:
    """False for the segments that lie wholly within `radius` of one or two walls: on a real map, most."""
    exposed = np.ones(len(curve), np.bool_)
    for i in range(len(curve)):
        ax, ay, bx, by = curve[i, 0], curve[i, 1], curve[i, 2], curve[i, 3]
        mx, my = (ax + bx) / 2, (ay + by) / 2
        first_half = second_half = False
        for wall in gather(walls, mx, my, radius):
            if _within(walls.segments, wall, mx, my, radius):
                first_half |= _within(walls.segments, wall, ax, ay, radius)
                second_half |= _within(walls.segments, wall, bx, by, radius)
                if first_half and second_half:
                    exposed[i] = False
                    break
    return exposed


@kernel
def _within(segments: Floats, i: int, x: float, y: float, radius: float) -> bool:
    dx, dy = offset_to(segments, i, x, y)
    return dx * dx + dy * dy < radius * radius


def _under_tangents(walls: Buckets, curve: Floats, pivots: Ints, points: Floats, outer_radius: float) -> Mask:
    """Which points lie between a segment of the curve and the corners that it was moved out from."""
    order = np.argsort(pivots[:, 1], kind="stable")
    of_wall = np.searchsorted(pivots[order, 1], np.arange(len(walls.segments) + 1))
    near = [np.unique(gather(walls, x, y, outer_radius + _ROUNDING)) for x, y in points.tolist()]
    point, wall = np.repeat(np.arange(len(points)), [len(each) for each in near]), np.concatenate(near)
    counts = of_wall[wall + 1] - of_wall[wall]
    segment = order[np.arange(counts.sum()) + np.repeat(of_wall[wall + 1] - np.cumsum(counts), counts)]
    point, outer = np.repeat(point, counts), curve[segment].reshape(-1, 2, 2)[:, ::-1]
    quads = np.concatenate([walls.segments[pivots[segment], 2:], outer], axis=1)
    (dx, dy), (x, y) = (np.roll(quads, -1, axis=1) - quads).T, (points[point, None] - quads).T
    return np.bincount(point[(dx * y - dy * x >= 0).all(axis=0)], minlength=len(points)) > 0
