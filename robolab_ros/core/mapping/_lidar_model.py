"""The lidar's inverse sensor model: a scan drawn into log-odds. Lengths are in cells.

The beams first say what they can about each cell, in a scratch grid where the strongest statement wins.
Then each cell is changed once. So the many beams near the sensor count as one, and a beam that grazes
a wall cannot rub out what its neighbour hit.
"""

import math

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel

# As NumPy values, lest Numba compile `_mark` once for each.
_PERHAPS_FREE, _FREE, _BESIDE_WALL, _WALL = np.arange(1, 5, dtype=np.uint8)
_WEAK = 0.2  # the weight of _PERHAPS_FREE and _BESIDE_WALL, as a share of a miss
_MAX_GAP = 3.0  # neighbouring returns nearer to each other than this are one wall
_END_MARGIN = 1.5  # so near its end, a beam may already be inside the wall's cell


@kernel
def draw_scan(
    log_odds: Floats,
    scratch: NDArray[np.uint8],
    sensor: Floats,
    directions: Floats,
    ranges: Floats,
    hit: Mask,
    no_return: Mask,
    closed: bool,
    hit_odds: float,
    miss_odds: float,
    limit: float,
) -> None:
    """`ranges` is 0 for a beam without a return; one that was cut short is not a `hit`."""
    x, y = sensor[0], sensor[1]
    touched = np.empty(min(int(4 * ranges.max() + 16) * len(ranges), scratch.size) + 1, np.int64)
    touched[0] = 0  # the count, followed by the cells
    last = -1
    for beam in range(len(ranges) if closed else 0):
        last = beam - len(ranges) if ranges[beam] else last
    first = not closed
    for beam in range(len(ranges)):
        if not ranges[beam]:
            continue
        ux, uy, length = directions[beam, 0], directions[beam, 1], ranges[beam]
        end_x, end_y, sure = x + ux * length, y + uy * length, max(length - _END_MARGIN, 0.0)
        _mark(scratch, touched, x, y, ux * sure, uy * sure, _FREE)
        if hit[beam]:
            _mark(scratch, touched, end_x, end_y, ux * (sure - length), uy * (sure - length), _BESIDE_WALL)
            _mark(scratch, touched, end_x, end_y, 0.0, 0.0, _WALL)
        if not first:
            vx, vy = directions[last, 0], directions[last, 1]
            gap_x, gap_y = vx * ranges[last] - ux * length, vy * ranges[last] - uy * length
            if hit[beam] and hit[last] and math.hypot(gap_x, gap_y) < _MAX_GAP:
                _mark(scratch, touched, end_x, end_y, gap_x, gap_y, _WALL)
            # Beams without a return may have met a dark wall: they clear no further than the chord.
            if vx * uy - vy * ux > 0:
                chord = min(length, ranges[last]) * math.sqrt(max(1 + ux * vx + uy * vy, 0.0) / 2)
                chord = max(chord - _END_MARGIN, 0.0)
                for empty in range(last + 1, beam):
                    if no_return[empty]:
                        dx, dy = directions[empty, 0] * chord, directions[empty, 1] * chord
                        _mark(scratch, touched, x, y, dx, dy, _PERHAPS_FREE)
        last, first = beam, False

    changes = (0.0, -_WEAK * miss_odds, -miss_odds, -_WEAK * miss_odds, hit_odds)
    cells, statements = log_odds.ravel(), scratch.ravel()
    for cell in touched[1 : touched[0] + 1]:
        cells[cell] = min(max(cells[cell] + changes[statements[cell]], -limit), limit)
        statements[cell] = 0


@kernel
def _mark(
    scratch: NDArray[np.uint8],
    touched: NDArray[np.int64],
    x: float,
    y: float,
    dx: float,
    dy: float,
    statement: np.uint8,
) -> None:
    """Make a statement about one cell in each row or column from (x, y) to (x + dx, y + dy)."""
    steps = max(math.ceil(max(abs(dx), abs(dy))), 1)
    dx, dy = dx / steps, dy / steps
    for step in range(steps + 1):
        row, column = int(y + step * dy), int(x + step * dx)
        if scratch[row, column] < statement:
            if not scratch[row, column]:
                touched[0] += 1
                touched[touched[0]] = row * scratch.shape[1] + column
            scratch[row, column] = statement
