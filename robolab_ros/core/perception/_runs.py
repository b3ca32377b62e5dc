"""Three ways to cut a chain into straight runs. Each marks in `cut` the returns at which a run begins.

`cut` has one entry more than there are returns, and comes with both ends and every jump marked.
"""

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception._chain import Chain, linked
from robolab_ros.core.perception._line_fit import best_split, fit_line, run_misfit, run_sums, variance_along

_SEED = 4  # returns with which the incremental fit starts a line
_INLIER = 3.0  # standard deviations


@kernel
def cut_at_jumps(chain: Chain) -> Mask:
    cut = np.ones(len(chain.ranges) + 1, np.bool_)
    for i in range(1, len(chain.ranges)):
        cut[i] = not linked(chain, i - 1, i)
    return cut


@kernel
def next_cut(cut: Mask, first: int) -> int:
    stop = first + 1
    while not cut[stop]:
        stop += 1
    return stop


@kernel
def is_bend(gain: float, count: int) -> bool:
    """Whether two lines fit so much better than one that neither noise nor a slight bow explains it."""
    return gain > 14 + 0.2 * count


@kernel
def split(chain: Chain, cut: Mask) -> None:
    """Split each run where two lines fit it best, until no split gains more than noise would."""
    first = 0
    while first < len(chain.ranges):
        stop = next_cut(cut, first)
        whole = run_misfit(chain.sums, first, stop)
        middle, halves = best_split(chain.sums, first, stop)
        # No one split does much for a stray return or a niche in mid-wall, but the misfit shows them.
        if is_bend(whole - halves, stop - first) or whole > 30 + 2 * (stop - first):
            cut[middle] = True
        else:
            first = stop


@kernel
def grow(chain: Chain, cut: Mask) -> None:
    """Start a line on a few returns that agree, and append the next for as long as it lies on the line."""
    first = 0
    while first < len(chain.ranges):
        limit = next_cut(cut, first)
        stop = min(first + _SEED, limit)
        if run_misfit(chain.sums, first, stop) > _INLIER**2:
            stop = first + 1
        else:
            while stop < limit and _continues(chain, first, stop):
                stop += 1
        cut[stop] = True
        first = stop


@kernel
def _continues(chain: Chain, first: int, stop: int) -> bool:
    line, (x, y) = fit_line(run_sums(chain.sums, first, stop)), chain.points[stop]
    variance = 1 / (chain.sums[stop + 1, 0] - chain.sums[stop, 0]) + variance_along(line, x, y)
    return (line.a * x + line.b * y - 1) ** 2 < _INLIER**2 * variance


@kernel
def ransac(chain: Chain, cut: Mask, draws: Floats) -> None:
    """Take out the longest row of inliers to a line through two random returns; repeat on what is left.

    `draws` (trials, 2), from 0 up to 1, picks the pairs.
    """
    taken = np.zeros(len(cut), np.bool_)
    first = 0
    while first < len(chain.ranges):
        stop = next_cut(cut, first)
        low = high = first
        for trial in range(0 if taken[first] else len(draws)):
            i, j = int(draws[trial, 0] * (stop - first)), int(draws[trial, 1] * (stop - first))
            row = _inliers(chain, first + i, first + j, first, stop)
            if row[1] - row[0] > high - low:
                low, high = row
        if high - low < _SEED:
            first = stop
        else:
            cut[low] = cut[high] = taken[low] = True


@kernel
def _inliers(chain: Chain, i: int, j: int, first: int, stop: int) -> tuple[int, int]:
    """The unbroken row of returns about i that lie on the line through i and j."""
    points, sums = chain.points, chain.sums
    cross = points[i, 0] * points[j, 1] - points[i, 1] * points[j, 0]
    if abs(cross) < 1e-12:
        return i, i
    a, b = (points[j, 1] - points[i, 1]) / cross, (points[i, 0] - points[j, 0]) / cross

    def on_line(k: int) -> bool:
        return (a * points[k, 0] + b * points[k, 1] - 1) ** 2 * (sums[k + 1, 0] - sums[k, 0]) < _INLIER**2

    low, high = i, i + 1
    while low > first and on_line(low - 1):
        low -= 1
    while high < stop and on_line(high):
        high += 1
    return low, high


@kernel
def merge(chain: Chain, cut: Mask) -> None:
    """Join neighbours that are one line, and move each cut that stays to where the corner really is."""
    for _ in range(2):  # a cut that has moved may turn out to be needless
        first = 0
        while first < len(chain.ranges):
            middle = next_cut(cut, first)
            if middle == len(chain.ranges) or not linked(chain, middle - 1, middle):
                first = middle
                continue
            stop = next_cut(cut, middle)
            cut[middle] = False
            middle, halves = best_split(chain.sums, first, stop)
            if is_bend(run_misfit(chain.sums, first, stop) - halves, stop - first):
                cut[middle] = True
                first = middle
