"""The borders of an area as directed segments, sorted into square buckets for questions about nearness."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import fast_kernel, kernel


class Buckets(NamedTuple):
    """Segments sorted into the squares of a coarse grid, so that those near a place are found quickly."""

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
    backward = shapely.is_ccw(rings) != is_shell
    rings[backward] = shapely.reverse(rings[backward])
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    x, y = corners.T
    real = np.flatnonzero((ring[1:] == ring[:-1]) & ((x[1:] != x[:-1]) | (y[1:] != y[:-1])))
    segments, ring = np.column_stack([x[real], y[real], x[real + 1], y[real + 1]]), ring[real]
    following = np.arange(1, len(ring) + 1)
    following[np.diff(ring, append=-1) != 0] = np.flatnonzero(np.diff(ring, prepend=-1))
    return segments, following


def bounds(segments: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest x and y."""
    x, y = segments.reshape(-1, 2).T if len(segments) else np.zeros((2, 1))
    return np.array([x.min(), y.min()]), np.array([x.max(), y.max()])  # far quicker than along an axis


def bucketed(segments: Floats, least_size: float) -> Buckets:
    """Sorts segments (n, 4) into squares whose side is at least `least_size` (m)."""
    low, high = bounds(segments)
    extent = high - low
    size = max(least_size, extent.max() / (2 * math.sqrt(max(2 * len(segments), 1))))
    columns, rows = (extent // size).astype(int) + 2
    segments, left, bottom = np.ascontiguousarray(segments), float(low[0]), float(low[1])
    members, starts = _sort_into_buckets(segments, left, bottom, float(size), int(columns), int(rows))
    return Buckets(segments, members, starts, left, bottom, float(size), int(columns), int(rows))


@kernel
def _sort_into_buckets(
    segments: Floats, left: float, bottom: float, size: float, columns: int, rows: int
) -> tuple[Ints, Ints]:
    """A counting sort. A segment is listed where its samples lie, which are half a bucket apart at most."""
    starts, members = np.zeros(rows * columns + 2, np.int64), np.empty(0, np.int64)
    for filling in (False, True):
        for i in range(len(segments)):
            x, y = (segments[i, 0] - left) / size, (segments[i, 1] - bottom) / size
            dx, dy = (segments[i, 2] - left) / size - x, (segments[i, 3] - bottom) / size - y
            steps, last = max(math.ceil(2 * math.sqrt(dx * dx + dy * dy)), 1), -1
            for step in range(steps + 1):
                bucket = int(y + dy * step / steps) * columns + int(x + dx * step / steps)
                if bucket != last and filling:
                    members[starts[bucket + 1]] = i
                starts[bucket + 2 - filling] += bucket != last
                last = bucket
        if not filling:
            for bucket in range(1, len(starts)):
                starts[bucket] += starts[bucket - 1]
            members = np.empty(starts[-1], np.int64)
    return members, starts[:-1]


@kernel
def bucket_window(buckets: Buckets, x: float, y: float, reach: float) -> tuple[int, int, int]:
    """The buckets within reach of a point: the first, one past the first of the last row, and the width."""
    return box_window(buckets, x - reach, y - reach, x + reach, y + reach)


@kernel
def box_window(buckets: Buckets, x0: float, y0: float, x1: float, y1: float) -> tuple[int, int, int]:
    """As `bucket_window`, for the box with these lower left and upper right corners."""
    scale, slack = 1 / buckets.size, 0.25  # no part of a segment is further than that from one of its samples
    left = int(min(max((x0 - buckets.left) * scale - slack, 0.0), buckets.columns - 1.0))
    right = int(min(max((x1 - buckets.left) * scale + slack, 0.0), buckets.columns - 1.0)) + 1
    bottom = int(min(max((y0 - buckets.bottom) * scale - slack, 0.0), buckets.rows - 1.0))
    top = int(min(max((y1 - buckets.bottom) * scale + slack, 0.0), buckets.rows - 1.0))
    return bottom * buckets.columns + left, top * buckets.columns + left + 1, right - left


@kernel
def gather(buckets: Buckets, x: float, y: float, reach: float) -> Ints:
    """The numbers of all segments within reach of a point, among others and with repeats."""
    first, stop, width = bucket_window(buckets, x, y, reach)
    count = 0
    for base in range(first, stop, buckets.columns):
        count += buckets.starts[base + width] - buckets.starts[base]
    found = np.empty(count, np.int64)
    for base in range(first, stop, buckets.columns):
        for place in range(buckets.starts[base], buckets.starts[base + width]):
            count -= 1
            found[count] = buckets.members[place]
    return found


@fast_kernel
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
    segments, members, starts = buckets.segments, buckets.members, buckets.starts
    for n in range(len(points)):
        x, y, least = points[n, 0], points[n, 1], reach * reach
        first, stop, width = bucket_window(buckets, x, y, reach)
        for base in range(first, stop, buckets.columns):
            for place in range(starts[base], starts[base + width]):
                dx, dy = offset_to(segments, members[place], x, y)
                if dx * dx + dy * dy < least:
                    least = dx * dx + dy * dy
                    distances[n], offsets[n, 0], offsets[n, 1] = math.sqrt(least), dx, dy
    return distances, offsets


def least_clearance(buckets: Buckets, start: Floats, end: Floats, reach: float) -> float:
    """The least distance between a straight leg and the segments, capped at `reach`."""
    near = buckets.near((start + end) / 2, math.dist(start, end) / 2 + reach)
    if not len(near):
        return reach
    leg = shapely.linestrings([start, end]) if (start != end).any() else shapely.points(start)
    return min(reach, shapely.distance(leg, shapely.linestrings(near.reshape(-1, 2, 2))).min())
