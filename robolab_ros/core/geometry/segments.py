"""Line segments, as arrays (n, 4) of x1, y1, x2, y2: distances to them, and rays against them."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel

_GRAZE = 1e-9  # m; a ray that passes this near an end point hits it


def edges(lines: Iterable[ArrayLike], *, closed: bool = False) -> Floats:
    """The segments of polylines (n, 2), or of polygons if they are closed."""
    parts = [np.empty((0, 4))]
    for line in lines:
        corners = np.asarray(line, float)
        pairs = np.hstack([corners, np.roll(corners, -1, axis=0)])
        parts.append(pairs if closed else pairs[:-1])
    return np.vstack(parts)


def spaced_points(segments: Floats, spacing: float) -> Floats:
    """Points (m, 2) spread evenly along each segment, ends included, at most `spacing` apart."""
    starts, spans = segments[:, :2], segments[:, 2:] - segments[:, :2]
    steps = np.maximum(np.ceil(np.hypot(*spans.T) / spacing), 1).astype(int)
    owner = np.repeat(np.arange(len(segments)), steps + 1)
    step = np.arange(len(owner)) - np.searchsorted(owner, owner)
    return starts[owner] + spans[owner] * (step / steps[owner])[:, None]


def without_repeats(path: Floats, tolerance: float = 1e-7) -> Floats:
    """A polyline (n, 2) less the points that lie within the tolerance of the one before."""
    return path[np.append(True, np.hypot(*np.diff(path, axis=0).T) > tolerance)]


def total_turning(path: Floats) -> float:
    """All the turns of a polyline (n, 2) added up, in radians."""
    headings = np.unwrap(np.arctan2(*np.diff(path, axis=0).T[::-1]))
    return float(np.abs(np.diff(headings)).sum())


@kernel
def lengths_along(route: Floats) -> Floats:
    """How far along a polyline (n, 2) each of its points lies."""
    along = np.zeros(len(route))
    for i in range(1, len(route)):
        along[i] = along[i - 1] + math.hypot(route[i, 0] - route[i - 1, 0], route[i, 1] - route[i - 1, 1])
    return along


@kernel
def nearest_on_segments(x: float, y: float, segments: Floats) -> tuple[float, float, float]:
    """The distance to the nearest point of any segment (inf if there is none), and that point."""
    best, best_x, best_y = math.inf, x, y
    for i in range(len(segments)):
        ax, ay = segments[i, 0] - x, segments[i, 1] - y
        dx, dy = segments[i, 2] - segments[i, 0], segments[i, 3] - segments[i, 1]
        length_sq = dx * dx + dy * dy
        share = min(max(-(ax * dx + ay * dy) / length_sq, 0.0), 1.0) if length_sq else 0.0
        px, py = ax + share * dx, ay + share * dy
        if px * px + py * py < best:
            best, best_x, best_y = px * px + py * py, x + px, y + py
    return math.sqrt(best), best_x, best_y


@kernel
def ray_hit(ux: float, uy: float, ax: float, ay: float, bx: float, by: float) -> float:
    """How far the ray from the origin along the unit vector u runs to the segment a-b; inf if it misses."""
    side_a, side_b = ux * ay - uy * ax, ux * by - uy * bx
    along_a, along_b = ux * ax + uy * ay, ux * bx + uy * by
    if abs(side_a) <= _GRAZE and abs(side_b) <= _GRAZE:  # it runs along the segment
        near, far = min(along_a, along_b), max(along_a, along_b)
        return max(near, 0.0) if far >= -_GRAZE else math.inf
    if min(side_a, side_b) > _GRAZE or max(side_a, side_b) < -_GRAZE:
        return math.inf
    along = along_a + min(max(side_a / (side_a - side_b), 0.0), 1.0) * (along_b - along_a)
    return max(along, 0.0) if along >= -_GRAZE else math.inf


@kernel
def cast_fan(
    x: float, y: float, first: float, step: float, count: int, segments: Floats, reach: float
) -> tuple[Floats, Ints]:
    """Cast `count` rays from (x, y) at the angles `first + i * step`.

    Returns each ray's length and the segment that it hits: inf and -1 if none is within reach.
    A segment is tried only on the rays in the angle that it spans, not on all of them.
    """
    lengths, owners = np.full(count, math.inf), np.full(count, -1)
    angles = first + step * np.arange(count)
    cos, sin = np.cos(angles), np.sin(angles)
    pitch, sense = max(abs(step), 1e-12), 1.0 if step >= 0 else -1.0
    for owner in range(len(segments)):
        ax, ay = segments[owner, 0] - x, segments[owner, 1] - y
        bx, by = segments[owner, 2] - x, segments[owner, 3] - y
        nearest = math.sqrt(_squared_distance(ax, ay, bx, by)) - 2 * _GRAZE
        if nearest > reach:
            continue
        start, span = _shadow(ax, sense * ay, bx, sense * by)
        offset = (start - sense * first) % math.tau - math.tau
        while offset <= pitch * count:  # once for each full turn of the fan
            low, high = max(offset / pitch, 0.0), min((offset + span) / pitch, count - 1.0)
            begin, end = math.ceil(low), math.floor(high) + 1
            if begin < end and _any_beyond(lengths[begin:end], nearest):
                for ray in range(begin, end):
                    length = ray_hit(cos[ray], sin[ray], ax, ay, bx, by)
                    if length < lengths[ray] and length <= reach:
                        lengths[ray], owners[ray] = length, owner
            offset += math.tau
    return lengths, owners


@kernel
def _any_beyond(lengths: Floats, distance: float) -> bool:
    """Most segments are hidden behind nearer ones. Counting vectorises, where stopping early would not."""
    beyond = 0
    for i in range(len(lengths)):
        beyond += lengths[i] > distance
    return beyond > 0


@kernel
def _squared_distance(ax: float, ay: float, bx: float, by: float) -> float:
    """From the origin to the segment a-b."""
    dx, dy = bx - ax, by - ay
    share = min(max(-(ax * dx + ay * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
    return (ax + share * dx) ** 2 + (ay + share * dy) ** 2


@kernel
def _shadow(ax: float, ay: float, bx: float, by: float) -> tuple[float, float]:
    """The first angle and the width of the sector that holds the segment a-b, with a little to spare."""
    turn = math.atan2(ax * by - ay * bx, ax * bx + ay * by)
    nearer_end = math.sqrt(min(ax * ax + ay * ay, bx * bx + by * by))
    if nearer_end < 1e-6 or abs(turn) > math.pi - 1e-2:  # all but through the origin
        return 0.0, math.tau
    spare = 2 * _GRAZE / nearer_end + 1e-9
    return math.atan2(ay, ax) + min(turn, 0.0) - spare, abs(turn) + 2 * spare
