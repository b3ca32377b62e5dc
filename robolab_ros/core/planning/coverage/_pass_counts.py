"""How often the tool passes over each cell of a raster. Kernels work in cells, centred at n + 0.5."""

import math

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.grid import Grid
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._plane import Points, as_points, unit

Counts = NDArray[np.int16]
Cells = NDArray[np.int32]  # (2, n): their columns and their rows
BATCH = 32  # listed cells are read so many at a time, so a list has that much room to spare
RADIUS = 5.0  # cells; the raster is laid so that this is the tool's


def counted(wanted: Mask, paths: list[Points]) -> Counts:
    """The passes along the paths. A cell that needs none starts at 1, so 0 means bare: still to do."""
    counts = np.ascontiguousarray(~wanted, np.int16)
    for path in paths:
        stamp(counts, path, 1)
    return counts


def count_bare(counts: Counts) -> int:
    return int(np.count_nonzero(counts == 0))


def mark(mask: Mask, grid: Grid, path: Floats, radius: float) -> None:
    """Set the cells whose centres lie within the radius of a polyline (n, 2), or of a single point."""
    places = grid.to_grid(path if len(path) > 1 else np.repeat(path, 2, axis=0))
    _mark(mask, as_points(places), radius / grid.resolution)


@kernel
def _mark(mask: Mask, path: Points, radius: float) -> None:
    for leg in range(len(path) - 1):
        shape = _capsule(path[leg], path[leg + 1], radius)
        for row in range(*_rows(shape, len(mask))):
            for column in range(*_span(shape, row, mask.shape[1])):
                mask[row, column] = True


@kernel
def stamp(counts: Counts, path: Points, passes: int) -> int:
    """Add `passes` under each leg of the path. Returns how many cells went from or to zero."""
    changed = 0
    for leg in range(len(path) - 1):
        changed += stamp_leg(counts, path[leg], path[leg + 1], passes)
    return changed


@kernel
def stamp_leg(counts: Counts, a: complex, b: complex, passes: int) -> int:
    return stamp_at_radius(counts, a, b, RADIUS, passes)


@kernel
def stamp_at_radius(counts: Counts, a: complex, b: complex, radius: float, passes: int) -> int:
    changed, shape, turning_point = 0, _capsule(a, b, radius), max(-passes, 0)
    for row in range(*_rows(shape, len(counts))):
        for column in range(*_span(shape, row, counts.shape[1])):
            changed += counts[row, column] == turning_point
            counts[row, column] += passes
    return changed


@kernel
def room_for_cells(counts: Counts, radius: float) -> Cells:
    """Enough for `bare_cells` of any three legs."""
    return np.empty((2, 3 * (counts.shape[0] + counts.shape[1]) * int(2 * radius + 3) + BATCH), np.int32)


@kernel
def bare_cells(counts: Counts, path: tuple[complex, ...], radius: float, cells: Cells) -> int:
    """List the cells at zero within the radius of a path, each once. Returns how many there are."""
    found = np.uint64(0)
    for leg in range(len(path) - 1):
        shape = _capsule(path[leg], path[leg + 1], radius)
        for row in range(*_rows(shape, len(counts))):
            for column in range(*_span(shape, row, counts.shape[1])):
                # Without a branch, which could not be predicted: every cell is written, few are kept.
                cells[0, found], cells[1, found] = column, row
                is_bare = counts[row, column] == 0
                found += np.uint64(is_bare)
                counts[row, column] += is_bare  # so that the next leg passes it by
    for i in range(found):
        counts[np.uint32(cells[1, i]), np.uint32(cells[0, i])] = 0
    return int(found)


_Capsule = tuple[complex, complex, complex, float, float]
_Range = tuple[np.uint64, np.uint64]  # unsigned indices need no check for negative ones


@kernel
def _capsule(a: complex, b: complex, radius: float) -> _Capsule:
    """A leg's lower and upper end, the offset to its left side, its run per row, and the radius."""
    lower, upper = (a, b) if a.imag <= b.imag else (b, a)
    leg = upper - lower
    return lower, upper, 1j * radius * unit(leg), leg.real / max(leg.imag, 1e-12), radius


@kernel
def _rows(shape: _Capsule, height: int) -> _Range:
    lower, upper, _, _, radius = shape
    return _centres_between(lower.imag - radius, upper.imag + radius, height)


@kernel
def _span(shape: _Capsule, row: int, width: int) -> _Range:
    """The columns whose centres lie within the radius of a leg, in one of its `_rows`."""
    y = np.int64(row) + 0.5
    return _centres_between(_border(shape, -1.0, y), _border(shape, 1.0, y), width)


@kernel
def _centres_between(low: float, high: float, size: int) -> _Range:
    return np.uint64(max(math.ceil(low - 0.5), 0)), np.uint64(max(min(math.floor(high + 0.5), size), 0))


@kernel
def _border(shape: _Capsule, sense: float, y: float) -> float:
    """Where a capsule's left (-1) or right (1) side crosses height y: on either cap or between them."""
    lower, upper, side, slope, radius = shape
    if y <= lower.imag - sense * side.imag:
        return lower.real + sense * math.sqrt(max(radius * radius - (y - lower.imag) ** 2, 0.0))
    if y >= upper.imag - sense * side.imag:
        return upper.real + sense * math.sqrt(max(radius * radius - (y - upper.imag) ** 2, 0.0))
    return lower.real - sense * side.real + slope * (y - lower.imag + sense * side.imag)
