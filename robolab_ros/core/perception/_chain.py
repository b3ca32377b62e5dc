"""A scan's returns as a chain of points round the sensor, each with its noise."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import kernel
from robolab_ros.core.scan import Beams

ROUGHNESS = 0.3  # how uneven a surface is, as a share of the range noise
MAX_SKIPPED = 2  # this many beams in a row may drop out or stray without ending a surface
_GRAZING = math.radians(3)  # a surface seen at less than this cannot be told from a jump
_BANDS = 8  # the noise is measured in bands of 1 m; the last holds all beyond


class Chain(NamedTuple):
    """Returns in counter-clockwise order, with the sensor at the origin."""

    points: Floats  # (n, 2) m
    ranges: Floats  # (n,) m
    noise: Floats  # (n,) m, one standard deviation of range
    sums: Floats  # (n + 1, 6) running weighted sums of 1, x, y, xx, xy, yy: any run is fitted from two rows
    pitch: float  # rad between beams
    max_gap: float  # m


def make_chain(beams: Beams, range_noise: float, max_gap: float) -> Chain:
    """A full circle is opened at its farthest return, which is where a surface ends."""
    order = np.flatnonzero(beams.hit)
    if beams.closed and len(order):
        start = beams.ranges[order].argmax()
        order = np.concatenate([order[start:], order[:start]])
    ranges = beams.ranges[order]
    points = beams.directions[order] * ranges[:, None]
    steps = np.sort(np.hypot(*(beams.directions[1:] - beams.directions[:-1]).T))
    pitch = float(steps[len(steps) // 2]) if len(steps) else 0.0  # a table's angles may be uneven
    noise = _measure_noise(points, ranges, pitch, range_noise)
    return Chain(points, ranges, noise, _running_sums(points, ranges, noise), pitch, max_gap)


@kernel
def step(points: Floats, i: int, j: int) -> float:
    """The distance between two returns."""
    return math.sqrt((points[i, 0] - points[j, 0]) ** 2 + (points[i, 1] - points[j, 1]) ** 2)


@kernel
def sweep(points: Floats, ranges: Floats, i: int, j: int) -> float:
    """The angle between two returns, as a chord of the unit circle."""
    dx = points[i, 0] / ranges[i] - points[j, 0] / ranges[j]
    dy = points[i, 1] / ranges[i] - points[j, 1] / ranges[j]
    return math.sqrt(dx * dx + dy * dy)


@kernel
def linked(chain: Chain, i: int, j: int) -> bool:
    """Whether one wall may run from return i to return j: no jump in range, and no wide hole."""
    angle, length = sweep(chain.points, chain.ranges, i, j), step(chain.points, i, j)
    if angle > (MAX_SKIPPED + 1.5) * chain.pitch:
        return length <= chain.max_gap
    return length <= min(chain.ranges[i], chain.ranges[j]) * angle / _GRAZING + 6 * chain.noise[i]


@kernel
def _measure_noise(points: Floats, ranges: Floats, pitch: float, least: float) -> Floats:
    """The stated noise, or more at distances where the scan itself is rougher."""
    total, count = np.zeros(_BANDS), np.zeros(_BANDS)
    for i in range(1, len(ranges) - 1):
        if sweep(points, ranges, i - 1, i + 1) < 2.5 * pitch:
            # On a wall, a beam's range is the harmonic mean of its neighbours'.
            expected = 2 * math.cos(pitch) / (1 / ranges[i - 1] + 1 / ranges[i + 1])
            error = abs(ranges[i] - expected)
            if error < 8 * least:  # more is an edge
                band = min(int(ranges[i]), _BANDS - 1)
                total[band] += error
                count[band] += 1
    noise = np.empty(len(ranges))
    for i in range(len(ranges)):
        band = min(int(ranges[i]), _BANDS - 1)
        # The mean of that error is 0.98 standard deviations. Five imagined samples steady a thin band.
        noise[i] = max(least, 0.9 * (total[band] + 5 * least) / (count[band] + 5))
    return noise


@kernel
def _running_sums(points: Floats, ranges: Floats, noise: Floats) -> Floats:
    count = len(ranges)
    sums = np.zeros((count + 1, 6))
    for i in range(count):
        # A slanting beam turns a surface's roughness into more range error. The gentler of the
        # two sides gives the slant, so that a jump does not count.
        slant = math.inf if count > 1 else 0.0
        for j in (i - 1, i + 1):
            if 0 <= j < count:
                rise = max(abs(ranges[i] - ranges[j]) - 2 * noise[i], 0.0)
                slant = min(slant, rise / (ranges[i] * sweep(points, ranges, i, j) + 1e-9))
        weight = (ranges[i] / noise[i]) ** 2 / (1 + (ROUGHNESS * min(slant, 1 / _GRAZING)) ** 2)
        x, y = points[i, 0], points[i, 1]
        for column, term in enumerate((1.0, x, y, x * x, x * y, y * y)):
            sums[i + 1, column] = sums[i, column] + weight * term
    return sums
