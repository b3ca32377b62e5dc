"""Noding: cutting segments with whole coordinates, so that they meet only at their ends."""

from collections.abc import Callable

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import kernel

_ROUNDS = 3


def noded(segments: Floats, keep: Callable[[Floats], Mask]) -> Ints:
    """The pieces (m, 4) of the segments whose middles `keep` accepts. Some may lie on top of each other.

    Rounding each crossing is far quicker than snap rounding, but it may make pieces cross again.
    """
    pieces = _kept(_cut(segments.astype(np.int64)), keep)
    for _ in range(_ROUNDS):
        uncut, pieces = pieces, _cut(pieces)
        if pieces is uncut:
            return pieces
    lines = shapely.union_all(shapely.linestrings(segments.reshape(-1, 2, 2)), grid_size=1.0)
    corners, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return _kept(np.hstack([corners[:-1], corners[1:]])[line[:-1] == line[1:]].astype(np.int64), keep)


def _kept(pieces: Ints, keep: Callable[[Floats], Mask]) -> Ints:
    ax, ay, bx, by = pieces.T
    return pieces.compress(keep(np.column_stack([ax + bx, ay + by]) / 2), axis=0)


def _cut(segments: Ints) -> Ints:
    ax, ay, bx, by = segments.T
    order = np.argsort(left := np.minimum(ax, bx))
    boxes = (side[order] for side in (left, np.minimum(ay, by), np.maximum(ax, bx), np.maximum(ay, by)))
    cuts = _find_cuts(segments, order, *boxes)
    if not len(cuts):
        return segments
    owner, _, *place = cuts.take(np.lexsort(cuts.T[1::-1]), axis=0).T
    pieces = np.repeat(segments, np.bincount(owner, minlength=len(segments)) + 1, axis=0)
    before = owner + np.arange(len(owner))
    pieces[before, 2:] = pieces[before + 1, :2] = np.column_stack(place)
    return pieces.compress((pieces[:, 0] != pieces[:, 2]) | (pieces[:, 1] != pieces[:, 3]), axis=0)


@kernel
def _find_cuts(segments: Ints, order: Ints, left: Ints, bottom: Ints, right: Ints, top: Ints) -> Ints:
    """Rows of segment, rank along it, x and y. It sweeps from left to right over the bounding boxes."""
    cuts = [(0, 0, 0, 0)][:0]
    for first in range(len(order)):
        for second in range(first + 1, len(order)):
            if left[second] > right[first]:
                break
            if (bottom[second] > top[first]) | (top[second] < bottom[first]):
                continue
            i, j = order[first], order[second]
            a, b = (segments[i, 0], segments[i, 1]), (segments[i, 2], segments[i, 3])
            c, d = (segments[j, 0], segments[j, 1]), (segments[j, 2], segments[j, 3])
            side_a, side_b, side_c, side_d = _side(c, d, a), _side(c, d, b), _side(a, b, c), _side(a, b, d)
            if np.sign(side_a) * np.sign(side_b) < 0 and np.sign(side_c) * np.sign(side_d) < 0:
                share = side_a / (side_a - side_b)
                at = a[0] + round(share * (b[0] - a[0])), a[1] + round(share * (b[1] - a[1]))
                cuts.append((i, _along(a, b, at), at[0], at[1]))
                cuts.append((j, _along(c, d, at), at[0], at[1]))
                continue
            ends = (i, a, b, c, side_c), (i, a, b, d, side_d), (j, c, d, a, side_a), (j, c, d, b, side_b)
            for owner, start, end, point, side in ends:  # an end of one may lie on the other
                if side == 0 and 0 < _along(start, end, point) < _along(start, end, end):
                    cuts.append((owner, _along(start, end, point), point[0], point[1]))
    rows = np.empty((len(cuts), 4), np.int64)
    for i in range(len(cuts)):
        rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3] = cuts[i]
    return rows


@kernel
def _side(a: tuple[int, int], b: tuple[int, int], p: tuple[int, int]) -> int:
    return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])


@kernel
def _along(a: tuple[int, int], b: tuple[int, int], p: tuple[int, int]) -> int:
    return (b[0] - a[0]) * (p[0] - a[0]) + (b[1] - a[1]) * (p[1] - a[1])
