"""Round things. A blob of returns is a circle only if a wall or a box's corner explains it clearly worse."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception._chain import MAX_SKIPPED, ROUGHNESS, Chain, step, sweep
from robolab_ros.core.perception._line_fit import best_split, fit_line, run_misfit, run_sums, variance_along
from robolab_ros.core.perception._runs import next_cut

_MIN_RETURNS = 6
_MIN_CHORD = 0.9  # radii: an arc of 53 degrees


@kernel
def find_circles(
    chain: Chain, cut: Mask, used: Mask, min_radius: float, max_radius: float, min_evidence: float
) -> Floats:
    """Rows of x, y, radius, its standard deviation, and the evidence. Marks their returns as used."""
    total = len(chain.ranges)
    rows, found = np.empty((total // _MIN_RETURNS, 5)), 0
    edge = _edges(chain, cut)
    stop = 0
    while stop < total:
        first, stop = stop, next_cut(edge, stop)
        chord = step(chain.points, first, stop - 1)
        if stop - first < _MIN_RETURNS or chord > 2.2 * max_radius:
            continue
        x, y, radius, misfit, variance = _fit_circle(chain, first, stop)
        if not (min_radius <= radius <= min(max_radius, chord / _MIN_CHORD)):
            continue
        evidence = _evidence(chain, first, stop, misfit)
        if evidence >= min_evidence and _is_solid(chain, first, stop, x, y, radius):
            for column, value in enumerate((x, y, radius, math.sqrt(variance), evidence)):
                rows[found, column] = value
            found += 1
            cut[first] = cut[stop] = True
            used[first:stop] = True
    return rows[:found]


@kernel
def _edges(chain: Chain, cut: Mask) -> Mask:
    """Where blobs begin: at a step too long for a circle's rim, or in a hollow between two runs."""
    points, total = chain.points, len(chain.ranges)
    edge = np.ones(total + 1, np.bool_)
    before = 0
    for i in range(1, total):
        angle = min(sweep(points, chain.ranges, i - 1, i), (MAX_SKIPPED + 1) * chain.pitch)
        edge[i] = step(points, i - 1, i) > chain.ranges[i] * (angle + 2 * chain.pitch) + 5 * chain.noise[i]
        if cut[i]:
            after = next_cut(cut, i) - 1
            ux, uy = points[after, 0] - points[before, 0], points[after, 1] - points[before, 1]
            behind = (points[i, 0] - points[before, 0]) * uy - (points[i, 1] - points[before, 1]) * ux
            if i - before > 3 and after - i > 2 and behind > 4 * chain.noise[i] * math.hypot(ux, uy):
                edge[i] = True
            before = i
    return edge


@kernel
def _fit_circle(chain: Chain, first: int, stop: int) -> tuple[float, float, float, float, float]:
    """Centre, radius, misfit and the radius's variance, by Gauss-Newton from a circle behind the blob."""
    points, last = chain.points, stop - 1
    radius = 0.6 * step(points, first, last)
    middle = (first + last) // 2
    x = points[middle, 0] * (1 + radius / chain.ranges[middle])
    y = points[middle, 1] * (1 + radius / chain.ranges[middle])
    for _ in range(12):
        w = u = v = uu = uv = vv = e = eu = ev = misfit = 0.0
        for i in range(first, stop):
            distance = math.sqrt((points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2)
            nx, ny, error = (points[i, 0] - x) / distance, (points[i, 1] - y) / distance, distance - radius
            # Range noise moves a return off the rim only as far as the beam meets the rim squarely.
            square = ((nx * points[i, 0] + ny * points[i, 1]) / chain.ranges[i]) ** 2
            weight = 1 / (chain.noise[i] ** 2 * (square + ROUGHNESS**2 * (1 - square)))
            w, u, v = w + weight, u + weight * nx, v + weight * ny
            uu, uv, vv = uu + weight * nx * nx, uv + weight * nx * ny, vv + weight * ny * ny
            e, eu, ev = e + weight * error, eu + weight * error * nx, ev + weight * error * ny
            misfit += weight * error * error
        # The normal equations, with the radius eliminated.
        uu, uv, vv, eu, ev = uu - u * u / w, uv - u * v / w, vv - v * v / w, eu - e * u / w, ev - e * v / w
        determinant = uu * vv - uv * uv
        dx, dy = (vv * eu - uv * ev) / determinant, (uu * ev - uv * eu) / determinant
        x, y, radius = x + dx, y + dy, radius + (e - u * dx - v * dy) / w
        if abs(dx) + abs(dy) < 0.02 * chain.noise[first]:
            variance = 1 / w + (vv * u * u - 2 * uv * u * v + uu * v * v) / (determinant * w * w)
            return x, y, radius, misfit, variance
    return x, y, math.nan, math.inf, math.inf


@kernel
def _evidence(chain: Chain, first: int, stop: int, misfit: float) -> float:
    """By how much the circle's misfit is below that of the best corner; 0 if the circle is a poor fit."""
    freedom = stop - first - 3
    if misfit > 1.3 * freedom + 4 * math.sqrt(2 * freedom):
        return 0.0
    # A blob that is much cleaner than the stated noise may be judged more finely.
    variance = max((misfit + 8) / (freedom + 8), 0.25)
    if best_split(chain.sums, first, stop)[1] < misfit - 7 * variance:  # a corner of some other angle
        return 0.0
    corner = math.inf
    for middle in range(first + 1, stop):
        rival = run_misfit(chain.sums, first, middle) + run_misfit(chain.sums, middle, stop)
        if first + 1 < middle < stop - 1:  # the price of turning the two lines until they are square
            p, q = fit_line(run_sums(chain.sums, first, middle)), fit_line(run_sums(chain.sums, middle, stop))
            rival += (p.a * q.a + p.b * q.b) ** 2 / (
                variance_along(p, q.a, q.b) + variance_along(q, p.a, p.b)
            )
        corner = min(corner, rival)
    return (corner - misfit) / variance


@kernel
def _is_solid(chain: Chain, first: int, stop: int, x: float, y: float, radius: float) -> bool:
    """Whether the blob is the circle's near side, and the returns beside it did not pass through."""
    total = len(chain.ranges)
    if chain.ranges[(first + stop) // 2] > math.hypot(x, y) or math.hypot(x, y) < radius:
        return False
    for i in ((first - 1) % total, stop % total):
        ux, uy = chain.points[i, 0] / chain.ranges[i], chain.points[i, 1] / chain.ranges[i]
        along, aside = ux * x + uy * y, abs(ux * y - uy * x)
        if 0 < along < chain.ranges[i] and aside < 0.9 * radius - chain.noise[first]:
            return False
    return True
