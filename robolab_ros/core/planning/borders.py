"""The borders of an area as directed segments, sorted into square buckets for questions about nearness."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.jit import kernel


class Buckets(NamedTuple):
    segments: Floats  # (n, 4)
    members: Ints  # the segments in bucket 0, then those in bucket 1, and so on, row by row
    starts: Ints  # where each bucket begins in `members`
    left: float
    bottom: float
    size: float
    columns: int
    rows: int

    def near(self, point: Floats, reach: float) -> Floats:
        """The segments (m, 4) within reach of a point, and some more."""
        return self.segments[np.unique(gather(self, point[0], point[1], float(reach)))]


def border_segments(area: shapely.Geometry) -> tuple[Floats, Ints]:
    """Segments (n, 4) with the area on their left, and the number of the one that follows each."""
    rings, polygon = shapely.get_rings(shapely.get_parts(area), return_index=True)
    is_shell = np.diff(polygon, prepend=-1) > 0
    rings = np.where(shapely.is_ccw(rings) == is_shell, rings, shapely.reverse(rings))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    real = (ring[1:] == ring[:-1]) & (corners[1:] != corners[:-1]).any(axis=1)
    segments, ring = np.hstack([corners[:-1], corners[1:]])[real], ring[1:][real]
    following = np.arange(1, len(ring) + 1)
    following[np.diff(ring, append=-1) != 0] = np.flatnonzero(np.diff(ring, prepend=-1))
    return segments, following


def bucketed(segments: Floats, least_size: float) -> Buckets:
    ends = segments.reshape(-1, 2) if len(segments) else np.zeros((1, 2))
    low, extent = ends.min(axis=0), np.ptp(ends, axis=0)
    size = max(least_size, extent.max() / (2 * math.sqrt(len(ends))))
    columns, rows = (extent // size).astype(int) + 2
    samples = spaced_points(segments, size / 2)
    steps = np.maximum(np.ceil(np.hypot(*(segments[:, 2:] - segments[:, :2]).T) / (size / 2)), 1).astype(int)
    owner = np.repeat(np.arange(len(segments)), steps + 1)
    column, row = (np.maximum(samples - low, 0) / size).astype(int).T
    bucket = row * columns + column
    fresh = (np.diff(bucket, prepend=-1) != 0) | (np.diff(owner, prepend=-1) != 0)
    bucket, owner = bucket[fresh], owner[fresh]
    starts = np.append(0, np.cumsum(np.bincount(bucket, minlength=rows * columns)))
    members = owner[np.argsort(bucket, kind="stable")]
    return Buckets(
        segments, members, starts, float(low[0]), float(low[1]), float(size), int(columns), int(rows)
    )


@kernel
def gather(buckets: Buckets, x: float, y: float, reach: float) -> Ints:
    """The numbers of all segments within reach of a point, among others and with repeats."""
    span = reach / buckets.size + 0.25  # no part of a segment is further than that from one of its samples
    column, row = (x - buckets.left) / buckets.size, (y - buckets.bottom) / buckets.size
    left = int(min(max(column - span, 0.0), buckets.columns - 1.0))
    right = int(min(max(column + span, 0.0), buckets.columns - 1.0)) + 1
    bottom = int(min(max(row - span, 0.0), buckets.rows - 1.0)) * buckets.columns
    top = int(min(max(row + span, 0.0), buckets.rows - 1.0)) * buckets.columns + 1
    count = 0
    for base in range(bottom, top, buckets.columns):
        count += buckets.starts[base + right] - buckets.starts[base + left]
    found = np.empty(count, np.int64)
    for base in range(bottom, top, buckets.columns):
        for place in range(buckets.starts[base + left], buckets.starts[base + right]):
            count -= 1
            found[count] = buckets.members[place]
    return found


@kernel
def offset_to(segments: Floats, i: int, x: float, y: float) -> tuple[float, float]:
    """The vector from a point to the nearest point of segment i."""
    ax, ay = segments[i, 0] - x, segments[i, 1] - y
    dx, dy = segments[i, 2] - segments[i, 0], segments[i, 3] - segments[i, 1]
    share = min(max(-(ax * dx + ay * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
    return ax + share * dx, ay + share * dy


@kernel
def clearances(buckets: Buckets, points: Floats, reach: float) -> tuple[Floats, Floats]:
    """Each point's distance to the nearest segment, capped at `reach`, and the vector to that segment."""
    distances, offsets = np.full(len(points), reach), np.zeros((len(points), 2))
    for n in range(len(points)):
        for i in gather(buckets, points[n, 0], points[n, 1], reach):
            dx, dy = offset_to(buckets.segments, i, points[n, 0], points[n, 1])
            if dx * dx + dy * dy < distances[n] ** 2:
                distances[n], offsets[n, 0], offsets[n, 1] = math.sqrt(dx * dx + dy * dy), dx, dy
    return distances, offsets


def least_clearance(buckets: Buckets, start: Floats, end: Floats, reach: float) -> float:
    """The least distance between a straight leg and the segments, capped at `reach`."""
    near = buckets.near((start + end) / 2, math.dist(start, end) / 2 + reach)
    if not len(near):
        return reach
    leg = shapely.linestrings([start, end]) if (start != end).any() else shapely.points(start)
    return min(reach, shapely.distance(leg, shapely.linestrings(near.reshape(-1, 2, 2))).min())
