"""From straight runs to segments with uncertainty."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception._chain import MAX_SKIPPED, Chain, linked
from robolab_ros.core.perception._line_fit import Sums, add_sums, fit_line, run_sums, variance_along
from robolab_ros.core.perception._runs import is_bend, next_cut

_MAX_KINK = math.tan(math.radians(15))
_MAX_STEP = 3.0  # standard deviations of range

_Wall = tuple[int, int, int, Sums]  # its first and last return, how many it has, and their sums


@kernel
def fit_segments(chain: Chain, cut: Mask, used: Mask, min_points: int, min_length: float) -> Floats:
    """Rows of x1, y1, x2, y2, the variance of each end across the line, their covariance, and the count."""
    walls = _walls(chain, cut, used)
    rows, found = np.empty((len(walls), 8)), 0
    for first, last, count, sums in walls:
        if count < min_points:
            continue
        line = fit_line(sums)
        x1, y1 = _onto(line.a, line.b, chain.points[first, 0], chain.points[first, 1])
        x2, y2 = _onto(line.a, line.b, chain.points[last, 0], chain.points[last, 1])
        # A wall that fits worse than the noise allows is known that much less well.
        scale = max(line.misfit / (count - 2), 1.0) / (line.a**2 + line.b**2)
        one, two = variance_along(line, x1, y1), variance_along(line, x2, y2)
        both = (variance_along(line, x1 + x2, y1 + y2) - one - two) / 2
        if math.hypot(x2 - x1, y2 - y1) >= min_length and math.isfinite(scale * both):
            for column, value in enumerate(
                (x1, y1, x2, y2, scale * one, scale * two, scale * both, 1.0 * count)
            ):
                rows[found, column] = value
            found += 1
    return rows[:found]


@kernel
def _walls(chain: Chain, cut: Mask, used: Mask) -> list[_Wall]:
    """The runs that no circle has used, joined across stray returns and across the chain's two ends."""
    total = len(chain.ranges)
    walls = [(0, 0, 0, run_sums(chain.sums, 0, 0)) for _ in range(0)]  # empty, but of a type Numba knows
    first = 0
    while first < total:
        stop = next_cut(cut, first)
        if stop - first > MAX_SKIPPED and not used[first]:
            wall = (first, stop - 1, stop - first, run_sums(chain.sums, first, stop))
            if len(walls) > 0 and _same_wall(chain, walls[-1], wall):
                wall = _joined(walls.pop(), wall)
            walls.append(wall)
        first = stop
    if len(walls) > 1 and _same_wall(chain, walls[-1], walls[0]):
        walls[0] = _joined(walls.pop(), walls[0])
    return walls


@kernel
def _same_wall(chain: Chain, one: _Wall, two: _Wall) -> bool:
    if (two[0] - one[1] - 1) % len(chain.ranges) > MAX_SKIPPED or not linked(chain, one[1], two[0]):
        return False
    p, q, joint = fit_line(one[3]), fit_line(two[3]), fit_line(add_sums(one[3], two[3]))
    if not is_bend(joint.misfit - p.misfit - q.misfit, one[2] + two[2]):
        return True
    # A real sensor draws steps into a flat wall: where its turn begins, and where the paint changes.
    if abs(p.a * q.b - p.b * q.a) > _MAX_KINK * (p.a * q.a + p.b * q.b):
        return False
    for line, i in ((p, one[0]), (p, one[1]), (q, two[0]), (q, two[1])):
        x, y = _onto(line.a, line.b, chain.points[i, 0], chain.points[i, 1])
        if abs(joint.a * x + joint.b * y - 1) > _MAX_STEP * chain.noise[i] * math.hypot(joint.a, joint.b):
            return False
    return True


@kernel
def _joined(one: _Wall, two: _Wall) -> _Wall:
    return one[0], two[1], one[2] + two[2], add_sums(one[3], two[3])


@kernel
def _onto(a: float, b: float, x: float, y: float) -> tuple[float, float]:
    """The nearest point of the line."""
    excess = (a * x + b * y - 1) / (a * a + b * b)
    return x - excess * a, y - excess * b
