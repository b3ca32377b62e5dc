"""Local search on a path's corners: drop, merge and nudge them wherever that pays.

One measure decides everything: length, plus turning, less the worth of the floor covered. So the same few
moves straighten a loop along a ragged wall, shorten lanes, round off turns and reach into gaps.

A window slides along the path. Its legs are taken out of the pass counts, and the cells that this leaves
bare are listed once. Every move is then judged on that list alone. All is in cells of the raster.
"""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.jit import fast_kernel, kernel
from robolab_ros.core.planning.borders import Buckets
from robolab_ros.core.planning.coverage._line_of_sight import is_clear
from robolab_ros.core.planning.coverage._pass_counts import (
    BATCH,
    RADIUS,
    Cells,
    Counts,
    bare_cells,
    room_for_cells,
    stamp_leg,
)
from robolab_ros.core.planning.coverage._plane import Points, cross, norm, turn_between, unit

_GAIN = 0.01  # cells of driving; a move must gain more
_MOST_TRIES = 1000  # at one corner, so that rounding cannot keep a pass going
_SHORTEST = 1e-6  # cells; a shorter leg has no direction
_MOVES = 16  # at most so many candidates for one window

# Three legs in a row. A move puts the two inner corners elsewhere; one put on the first corner is dropped.
_Window = tuple[complex, complex, complex, complex]


class Prices(NamedTuple):
    """In cells of driving."""

    worth: float  # of a cell covered
    turn: float  # of a radian


@kernel
def local_search(path: Points, counts: Counts, walls: Buckets, prices: Prices, step: float) -> Points:
    """One pass along a path, whose ends stay. `counts` has counted the path, and is kept up to date."""
    path, last, reach = path.copy(), len(path) - 1, RADIUS + step
    moves, cells = np.empty((_MOVES, 2), np.complex128), room_for_cells(counts, reach)
    # Corners before `done` are finished, and those from `ahead` on are waiting. The legs between
    # corners `done - 1` and `lifted` are out of the counts.
    done, ahead, lifted, tries, bare = 1, 1, 0, 0, 0
    while ahead < last:
        window = path[done - 1], path[ahead], path[ahead + 1], path[min(ahead + 2, last)]
        if lifted < min(ahead + 2, last) or not tries:
            while lifted < min(ahead + 2, last):
                stamp_leg(counts, path[lifted], path[lifted + 1], -1)
                lifted += 1
            bare = bare_cells(counts, window, reach, cells)
            for i in range(bare, bare + BATCH):  # padding, which no move can leave bare
                cells[0, i], cells[1, i] = int(window[0].real), int(window[0].imag)
        arrival = unit(window[0] - path[max(done - 2, 0)])
        departure = unit(path[min(ahead + 3, last)] - window[3])
        count = _propose(window, step, moves)
        a, b = _choose(window, arrival, departure, moves, count, cells, bare, walls, prices)
        tries += 1
        if (a == window[1] and b == window[2]) or tries > _MOST_TRIES:
            stamp_leg(counts, window[0], window[1], 1)
            path[done], done, ahead, tries = window[1], done + 1, ahead + 1, 0
        else:
            path[ahead], path[ahead + 1] = a, b
            ahead += (a == window[0]) + (a == b == window[0] and ahead + 1 < last)
    stamp_leg(counts, path[done - 1], path[last], 1)
    path[done] = path[last]
    return path[: done + 1]


@kernel
def _propose(window: _Window, step: float, moves: Points) -> int:
    """Fill in where the window's inner corners could go. Returns how many moves there are."""
    first, a, b, end = window
    into, between, out = unit(a - first), unit(b - a), unit(end - b)
    count = _add(moves, 0, first, b)
    if step:
        for direction in (1j * unit(into + between), into, between):
            count = _add(moves, count, a + step * direction, b)
            count = _add(moves, count, a - step * direction, b)
    if b == end:  # the end of the path
        return count
    count = _add(moves, count, first, first)
    count = _add(moves, count, first, (a + b) / 2)
    if abs(cross(into, out)) > 1e-6:  # where the outer legs would meet
        count = _add(moves, count, first, a + into * (cross(b - a, out) / cross(into, out)))
    if step:
        for shift_a, shift_b in ((1j * between, 1j * between), (into, -out)):
            count = _add(moves, count, a + step * shift_a, b + step * shift_b)
            count = _add(moves, count, a - step * shift_a, b - step * shift_b)
    return count


@kernel
def _add(moves: Points, count: int, a: complex, b: complex) -> int:
    moves[count, 0], moves[count, 1] = a, b
    return count + 1


@kernel
def _choose(
    window: _Window, arrival: complex, departure: complex, moves: Points, count: int,
    cells: Cells, bare: int, walls: Buckets, prices: Prices,
) -> tuple[complex, complex]:  # fmt: skip
    """The inner corners after the best move, if any pays. The cheapest tests come first."""
    first, best_a, best_b, end = window
    least = _driving(window, arrival, departure, prices.turn)
    least += prices.worth * _missed(cells, bare, window, bare) - _GAIN
    for move in range(count):
        a, b = moves[move, 0], moves[move, 1]
        trial = first, a, b, end
        # A corner that makes no difference is dropped.
        cost = _driving(trial, arrival, departure, prices.turn) - 1.001 * _GAIN * (a == first)
        if cost >= least:
            continue
        cost += prices.worth * _missed(cells, bare, trial, int((least - cost) / prices.worth) + 1)
        if cost >= least:
            continue
        is_new, drivable = (a != first, b != first, b != window[2]), True
        for i in range(3):
            if drivable and is_new[i]:
                p, q = trial[i], trial[i + 1]
                # A leg of no length would hide the turn that is made on it.
                drivable = norm(q - p) > _SHORTEST and is_clear(walls, p, q)
        if drivable:
            least, best_a, best_b = cost, a, b
    return best_a, best_b


@fast_kernel
def _driving(window: _Window, heading: complex, departure: complex, turn_cost: float) -> float:
    """The cost of the window's legs and turns, between a heading on arrival and one on departure."""
    length = turning = 0.0
    for i in range(3):
        leg = window[i + 1] - window[i]
        if leg:
            length, turning = length + norm(leg), turning + turn_between(heading, unit(leg))
            heading = unit(leg)
    return length + turn_cost * (turning + turn_between(heading, departure))


@fast_kernel
def _missed(cells: Cells, count: int, window: _Window, most: int) -> int:
    """How many of the first cells the window's legs leave bare, or any number above `most` if more do."""
    one, two, three = _leg(window[0], window[1]), _leg(window[1], window[2]), _leg(window[2], window[3])
    missed, first = np.int32(0), 0
    while first < count and missed <= most:
        for i in range(BATCH):
            x, y = np.float32(cells[0, np.uint64(first + i)]), np.float32(cells[1, np.uint64(first + i)])
            gap = min(_squared_gap(one, x, y), _squared_gap(two, x, y), _squared_gap(three, x, y))
            missed = np.int32(missed + (gap > np.float32(RADIUS**2)))
        first += BATCH
    return int(missed)


_Leg = tuple[np.float32, np.float32, np.float32, np.float32, np.float32]  # eight fit in a vector register


@fast_kernel
def _leg(a: complex, b: complex) -> _Leg:
    """Its middle, its direction and half its length."""
    middle, length = (a + b - 1 - 1j) * 0.5, norm(b - a)  # a cell's index is half less than its centre
    along = unit(b - a) if length > _SHORTEST else 1 + 0j
    x, y = np.float32(middle.real), np.float32(middle.imag)
    return x, y, np.float32(along.real), np.float32(along.imag), np.float32(length / 2)


@fast_kernel
def _squared_gap(leg: _Leg, x: np.float32, y: np.float32) -> np.float32:
    middle_x, middle_y, cos, sin, half = leg
    x, y = x - middle_x, y - middle_y
    beyond, beside = max(abs(x * cos + y * sin) - half, np.float32(0)), y * cos - x * sin
    return beyond * beyond + beside * beside
