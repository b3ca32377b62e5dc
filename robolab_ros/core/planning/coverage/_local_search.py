"""Local search on a path's corners: drop, merge and nudge them wherever that pays.

One measure decides everything: length, plus turning, less the worth of the floor covered. So the same few
moves straighten a loop along a ragged wall, shorten lanes, round off turns and reach into gaps.
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.borders import Buckets
from robolab_ros.core.planning.coverage._line_of_sight import is_clear
from robolab_ros.core.planning.coverage._pass_counts import Counts, PassCounts, fresh_cells, stamp

_GAIN = 0.01  # cells of driving; a move must gain more
_MOST_TRIES = 1000  # at one corner, so that rounding cannot keep a pass going
_MOVES = 9  # at most so many candidates for one window


def local_search(
    path: Floats, passed: PassCounts, walls: Buckets, worth: float, turn_cost: float, steps: tuple[float, ...]
) -> Floats:
    """A better path with the same ends. `passed` has counted the path, and is kept up to date.

    `walls` are in the cells of the raster of `passed`; `worth` is in m per m^2, `turn_cost` in m per radian.
    There is a pass for each of `steps`: how far corners are nudged, in tool radii.
    """
    cell = passed.raster.resolution
    places = np.ascontiguousarray(passed.raster.to_grid(path))
    radius = passed.tool_radius / cell
    for step in steps:
        places = _pass(places, passed.counts, walls, radius, worth * cell, turn_cost / cell, step * radius)
    return np.vstack([path[:1], passed.raster.to_map(places[1:-1]), path[-1:]])


@kernel
def turn_between(ux: float, uy: float, vx: float, vy: float) -> float:
    """The unsigned angle between two vectors; 0 if either has no length."""
    cross, dot = abs(ux * vy - uy * vx), ux * vx + uy * vy
    return math.atan2(cross, dot) if cross or dot else 0.0


@kernel
def _pass(
    path: Floats, counts: Counts, walls: Buckets, radius: float, worth: float, turn_cost: float, step: float
) -> Floats:
    """Work along the path in place: corners before `done` are finished, those from `todo` on are waiting."""
    moves, window = np.empty((_MOVES, 2, 2)), np.empty((6, 2))
    sizes = np.empty(_MOVES, np.int64)
    done = todo = 1
    tries = 0
    while todo < len(path) - 1:
        moved = False
        for size in range(1, min(3, len(path) - todo)):
            # The window: two corners that stay, `size` that may change, and two more that stay.
            for i in range(size + 4):
                source = max(done - 2 + i, 0) if i < 2 else min(todo + i - 2, len(path) - 1)
                window[i, 0], window[i, 1] = path[source, 0], path[source, 1]
            count = _propose(window, size, step, moves, sizes)
            best = _choose(window, size, moves[:count], sizes, counts, walls, radius, worth, turn_cost)
            if best >= 0:
                todo += size - sizes[best]
                for i in range(sizes[best]):
                    path[todo + i, 0], path[todo + i, 1] = moves[best, i, 0], moves[best, i, 1]
                moved = True
                break
        tries += 1
        if not moved or tries > _MOST_TRIES:
            path[done, 0], path[done, 1] = path[todo, 0], path[todo, 1]
            done, todo, tries = done + 1, todo + 1, 0
    if todo < len(path):
        path[done, 0], path[done, 1] = path[-1, 0], path[-1, 1]
        done += 1
    return path[:done]


@kernel
def _propose(window: Floats, size: int, step: float, moves: Floats, sizes: Ints) -> int:
    """Fill in what could take the place of the window's middle corners. Returns how many moves there are."""
    ax, ay, bx, by = window[2, 0], window[2, 1], window[size + 1, 0], window[size + 1, 1]
    in_x, in_y = _unit(ax - window[1, 0], ay - window[1, 1])
    out_x, out_y = _unit(window[size + 2, 0] - bx, window[size + 2, 1] - by)
    sizes[0], count = 0, 1
    if size == 2:
        cross = in_x * out_y - in_y * out_x
        reach = ((bx - ax) * out_y - (by - ay) * out_x) / cross if abs(cross) > 1e-6 else 0.0
        for x, y in (((ax + bx) / 2, (ay + by) / 2), (ax + reach * in_x, ay + reach * in_y)):
            moves[count, 0, 0], moves[count, 0, 1], sizes[count] = x, y, 1
            count += 1
    if not step:
        return count
    along_x, along_y = _unit(bx - ax, by - ay) if size == 2 else _unit(in_x + out_x, in_y + out_y)
    sideways = (-along_y, along_x, -along_y, along_x)
    for ux, uy, vx, vy in (sideways, (in_x, in_y, -out_x, -out_y), (out_x, out_y, out_x, out_y)):
        for far in (step, -step):
            moves[count, 0, 0], moves[count, 0, 1] = ax + far * ux, ay + far * uy
            moves[count, 1, 0], moves[count, 1, 1] = bx + far * vx, by + far * vy
            sizes[count] = size
            count += 1
    return count - 2 * (size - 1)  # for a pair of corners, the last shift adds little


@kernel
def _choose(
    window: Floats, size: int, moves: Floats, sizes: Ints,
    counts: Counts, walls: Buckets, radius: float, worth: float, turn_cost: float,
) -> int:  # fmt: skip
    """The best move that is clear of the walls, already counted in `counts`; -1 if none pays."""
    covered = stamp(counts, window[1 : size + 3], radius, -1)
    least = _cost(window[: size + 4], turn_cost) - worth * covered - _GAIN
    trial, chosen, best = window.copy(), window[1 : size + 3].copy(), -1
    for move in range(len(moves)):
        new = sizes[move]
        for i in range(new + 2):
            for axis in range(2):
                trial[2 + i, axis] = moves[move, i, axis] if i < new else window[size + 2 + i - new, axis]
        legs = trial[1 : new + 3]
        if not _drivable(legs, walls):
            continue
        cost = _cost(trial[: new + 4], turn_cost) - worth * fresh_cells(counts, legs, radius)
        if cost < least or (new < size and best < 0 and cost < least + 1.001 * _GAIN):
            least, best, chosen = cost, move, legs.copy()
    stamp(counts, chosen, radius, 1)
    return best


@kernel
def _drivable(path: Floats, walls: Buckets) -> bool:
    for i in range(len(path) - 1):
        ax, ay, bx, by = path[i, 0], path[i, 1], path[i + 1, 0], path[i + 1, 1]
        # A leg of no length would hide the turn that is made on it.
        if abs(bx - ax) + abs(by - ay) < 1e-6 or not is_clear(walls, ax, ay, bx, by):
            return False
    return True


@kernel
def _cost(path: Floats, turn_cost: float) -> float:
    total = ux = uy = 0.0
    for i in range(len(path) - 1):
        vx, vy = path[i + 1, 0] - path[i, 0], path[i + 1, 1] - path[i, 1]
        total += math.sqrt(vx * vx + vy * vy) + turn_cost * turn_between(ux, uy, vx, vy)
        ux, uy = vx, vy
    return total


@kernel
def _unit(x: float, y: float) -> tuple[float, float]:
    length = max(math.sqrt(x * x + y * y), 1e-12)
    return x / length, y / length
