"""How often the tool passes over each cell of a raster. Kernels work in cells, centred at n + 0.5."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.segments import lengths_along
from robolab_ros.core.grid import Grid
from robolab_ros.core.jit import kernel

Counts = NDArray[np.int16]


@dataclass(frozen=True, eq=False)
class PassCounts:
    """Passes of the tool over a raster. A cell that needs none starts at 1, so 0 means still to do."""

    raster: Grid
    counts: Counts
    tool_radius: float  # m

    @classmethod
    def of(cls, raster: Grid, wanted: Mask, tool_radius: float) -> "PassCounts":
        return cls(raster, np.ascontiguousarray(~wanted, np.int16), tool_radius)

    @property
    def left(self) -> Mask:
        return self.counts == 0

    @property
    def cell_area(self) -> float:
        return self.raster.resolution**2

    def add(self, path: Floats, passes: int = 1) -> float:
        """Count a pass along a polyline (n, 2), or take one back. Returns the area that changed, in m^2."""
        return stamp(self.counts, self.in_cells(path), self.radius, passes) * self.cell_area

    def add_useful(self, corners: Floats, spans: Ints, worth: float) -> Mask:
        """Count those polylines `corners[first:stop]` that cover enough by themselves for their length."""
        return _stamp_useful(
            self.counts, self.in_cells(corners), spans, self.radius, worth * self.raster.resolution
        )

    def in_cells(self, points: Floats) -> Floats:
        return np.ascontiguousarray(self.raster.to_grid(points))

    @property
    def radius(self) -> float:
        """The tool's, in cells."""
        return self.tool_radius / self.raster.resolution


def mark(mask: Mask, grid: Grid, path: Floats, radius: float) -> None:
    """Set the cells whose centres lie within the radius of a polyline (n, 2), or of a single point."""
    places = grid.to_grid(path if len(path) > 1 else np.repeat(path, 2, axis=0))
    _mark(mask, np.ascontiguousarray(places), radius / grid.resolution)


@kernel
def _mark(mask: Mask, path: Floats, radius: float) -> None:
    for leg in range(len(path) - 1):
        shape = _capsule(path, leg, radius)
        first, last = _rows(shape[1], shape[3], radius, len(mask))
        for row in range(first, last):
            low, high = _span(shape, radius, row + 0.5, mask.shape[1])
            mask[row, low:high] = True


@kernel
def stamp(counts: Counts, path: Floats, radius: float, passes: int) -> int:
    """Add `passes` under each leg of the path. Returns how many cells went from or to zero."""
    changed = 0
    for leg in range(len(path) - 1):
        shape = _capsule(path, leg, radius)
        first, last = _rows(shape[1], shape[3], radius, len(counts))
        for row in range(first, last):
            low, high = _span(shape, radius, row + 0.5, counts.shape[1])
            for column in range(low, high):
                before = counts[row, column]
                counts[row, column] = before + passes
                changed += before == 0 or before == -passes
    return changed


@kernel
def _stamp_useful(counts: Counts, places: Floats, spans: Ints, radius: float, worth: float) -> Mask:
    kept = np.ones(len(spans), np.bool_)
    for i in range(len(spans)):
        stamp(counts, places[spans[i, 0] : spans[i, 1]], radius, 1)
    for i in range(len(spans)):
        piece = places[spans[i, 0] : spans[i, 1]]
        kept[i] = stamp(counts, piece, radius, -1) * worth > lengths_along(piece)[-1]
        if kept[i]:
            stamp(counts, piece, radius, 1)
    return kept


@kernel
def fresh_cells(counts: Counts, path: Floats, radius: float) -> int:
    """How many cells at zero a path of one to three legs would cover."""
    legs = len(path) - 1
    one = _capsule(path, 0, radius)
    two = _capsule(path, min(1, legs - 1), radius)
    three = _capsule(path, legs - 1, radius)
    bottom, top = min(one[1], one[3], three[1], three[3]), max(one[1], one[3], three[1], three[3])
    first, last = _rows(bottom, top, radius, len(counts))
    total, width = 0, counts.shape[1]
    for row in range(first, last):
        a = _span(one, radius, row + 0.5, width)
        b = _span(two, radius, row + 0.5, width) if legs > 1 else (0, 0)
        c = _span(three, radius, row + 0.5, width) if legs > 2 else (0, 0)
        a, b = (b, a) if b[0] < a[0] else (a, b)
        b, c = (c, b) if c[0] < b[0] else (b, c)
        a, b = (b, a) if b[0] < a[0] else (a, b)
        done = 0
        for low, high in (a, b, c):  # from left to right, so that no cell counts twice
            # Unsigned columns need no check for negative indices, so the loop vectorises.
            for column in range(np.uint64(max(low, done)), np.uint64(max(high, low, done))):
                total += counts[row, column] == 0
            done = max(done, high)
    return total


_Capsule = tuple[float, float, float, float, float, float, float]


@kernel
def _capsule(path: Floats, leg: int, radius: float) -> _Capsule:
    """A leg's lower and upper end, the offset to its left side, and its run per row."""
    lower, upper = (leg, leg + 1) if path[leg, 1] <= path[leg + 1, 1] else (leg + 1, leg)
    dx, dy = path[upper, 0] - path[lower, 0], path[upper, 1] - path[lower, 1]
    scale = radius / max(math.sqrt(dx * dx + dy * dy), 1e-12)
    slope = dx / max(dy, 1e-12)
    return path[lower, 0], path[lower, 1], path[upper, 0], path[upper, 1], -dy * scale, dx * scale, slope


@kernel
def _rows(bottom: float, top: float, radius: float, height: int) -> tuple[int, int]:
    return max(math.ceil(bottom - radius - 0.5), 0), min(math.floor(top + radius + 0.5), height)


@kernel
def _span(shape: _Capsule, radius: float, y: float, width: int) -> tuple[int, int]:
    """The columns, as a range, whose centres at height y lie within the radius of a leg."""
    ax, ay, bx, by, side_x, side_y, slope = shape
    if y < ay - radius or y > by + radius:
        return 0, 0
    left = _border(ax, ay, bx, by, side_x, side_y, slope, -1.0, radius, y)
    right = _border(ax, ay, bx, by, -side_x, -side_y, slope, 1.0, radius, y)
    return min(max(math.ceil(left - 0.5), 0), width), max(min(math.floor(right + 0.5), width), 0)


@kernel
def _border(
    ax: float, ay: float, bx: float, by: float,
    side_x: float, side_y: float, slope: float, sense: float, radius: float, y: float,
) -> float:  # fmt: skip
    """Where one side of a capsule crosses height y: on the lower cap, the upper cap or between them."""
    if y <= ay + side_y:
        return ax + sense * math.sqrt(max(radius * radius - (y - ay) ** 2, 0.0))
    if y >= by + side_y:
        return bx + sense * math.sqrt(max(radius * radius - (y - by) ** 2, 0.0))
    return ax + side_x + slope * (y - ay - side_y)
