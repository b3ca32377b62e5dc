"""The most likely line through returns whose ranges are noisy.

A wall that does not pass through the sensor is a x + b y = 1, and a return at range r misses it by
about r (a x + b y - 1) along its beam. So the fit is linear least squares, and takes constant time
from running sums. A run is the returns from `first` up to, but without, `stop`.
"""

import math
from typing import NamedTuple

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import kernel

Sums = tuple[float, float, float, float, float, float]  # weighted 1, x, y, xx, xy, yy


class Line(NamedTuple):
    a: float  # 1/m
    b: float
    misfit: float  # chi-squared: the sum of squared range errors, in standard deviations
    var_a: float
    cov_ab: float
    var_b: float


@kernel
def run_sums(sums: Floats, first: int, stop: int) -> Sums:
    return (
        sums[stop, 0] - sums[first, 0],
        sums[stop, 1] - sums[first, 1],
        sums[stop, 2] - sums[first, 2],
        sums[stop, 3] - sums[first, 3],
        sums[stop, 4] - sums[first, 4],
        sums[stop, 5] - sums[first, 5],
    )


@kernel
def add_sums(p: Sums, q: Sums) -> Sums:
    return p[0] + q[0], p[1] + q[1], p[2] + q[2], p[3] + q[3], p[4] + q[4], p[5] + q[5]


@kernel
def fit_line(sums: Sums) -> Line:
    """The sums must hold two returns or more."""
    weight, x, y, xx, xy, yy = sums
    scale = 1 / max(xx * yy - xy * xy, 1e-300)
    a, b = (yy * x - xy * y) * scale, (xx * y - xy * x) * scale
    # Written out in full, the misfit is at a minimum in a and b, so their rounding does not reach it.
    misfit = weight - 2 * (a * x + b * y) + a * a * xx + 2 * a * b * xy + b * b * yy
    return Line(a, b, max(misfit, 0.0), yy * scale, -xy * scale, xx * scale)


@kernel
def run_misfit(sums: Floats, first: int, stop: int) -> float:
    return fit_line(run_sums(sums, first, stop)).misfit if stop - first > 2 else 0.0


@kernel
def best_split(sums: Floats, first: int, stop: int) -> tuple[int, float]:
    """Where two lines fit a run best, and their misfit."""
    best, least = first + 1, math.inf
    for middle in range(first + 1, stop):
        misfit = run_misfit(sums, first, middle) + run_misfit(sums, middle, stop)
        if misfit < least:
            best, least = middle, misfit
    return best, least


@kernel
def variance_along(line: Line, x: float, y: float) -> float:
    """The variance of a x + b y."""
    return line.var_a * x * x + 2 * line.cov_ab * x * y + line.var_b * y * y
