"""Routes as closely spaced points (n, 2), and how obstacles bend them."""

import math

import numpy as np

from robolab_ros.core._jit import kernel
from robolab_ros.core.arrays import Floats

_SOFT_PUSH = 0.04  # against a pull of 0.5 toward the neighbours; a bend then keeps most of the comfort margin


def lengths_along(route: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*(route[1:] - route[:-1]).T))])


def resampled(route: Floats, spacing: float) -> Floats:
    along = lengths_along(route)
    places = np.linspace(0, along[-1], max(round(along[-1] / spacing), 1) + 1)
    return np.column_stack([np.interp(places, along, route[:, 0]), np.interp(places, along, route[:, 1])])


def around(points: Floats, centre: Floats, reach: float) -> Floats:
    offsets = points - centre
    return points[offsets[:, 0] ** 2 + offsets[:, 1] ** 2 < reach**2]


@kernel
def gaps(route: Floats, obstacles: Floats) -> Floats:
    """The distance from each point to the nearest obstacle; 1 km if there is none."""
    result = np.empty(len(route))
    for i in range(len(route)):
        result[i] = _nearest(route[i, 0], route[i, 1], obstacles, 0.0, 0.0)[0]
    return result


@kernel
def pushed_clear(route: Floats, obstacles: Floats, wanted: float) -> Floats:
    """Each point moved out to the wanted distance, or to the middle where there is less room."""
    route = route.copy()
    for i in range(len(route)):
        for _ in range(3):
            if not _push(route[i], obstacles, wanted, 0.0):
                break
    return route


@kernel
def relax(route: Floats, count: int, obstacles: Floats, wanted: float, preferred: float) -> None:
    """Treat the first points as an elastic band: it pulls itself straight, and obstacles push it away."""
    for _ in range(4):
        for i in range(1, min(count, len(route) - 1)):
            for axis in range(2):
                route[i, axis] += 0.5 * ((route[i - 1, axis] + route[i + 1, axis]) / 2 - route[i, axis])
            _push(route[i], obstacles, wanted, preferred)


@kernel
def _push(point: Floats, obstacles: Floats, wanted: float, preferred: float) -> bool:
    """Move a point away from the nearest obstacle: firmly up to `wanted`, softly up to `preferred`."""
    gap, away_x, away_y = _nearest(point[0], point[1], obstacles, 0.0, 0.0)
    if gap >= max(wanted, preferred):
        return False
    opposite = _nearest(point[0], point[1], obstacles, away_x, away_y)[0]
    step = _SOFT_PUSH * (min(opposite, preferred) - gap) if gap < preferred else 0.0
    step = max(step, min(wanted - gap, (opposite - gap) / 2))
    point[0] += step * away_x
    point[1] += step * away_y
    return True


@kernel
def _nearest(
    x: float, y: float, obstacles: Floats, side_x: float, side_y: float
) -> tuple[float, float, float]:
    """The distance to the nearest obstacle, and the way from it. Given a side, only that side counts."""
    best, best_x, best_y = 1e6, 0.0, 0.0
    for i in range(len(obstacles)):
        dx, dy = obstacles[i, 0] - x, obstacles[i, 1] - y
        if dx * dx + dy * dy < best and dx * side_x + dy * side_y >= 0:
            best, best_x, best_y = dx * dx + dy * dy, dx, dy
    distance = max(math.sqrt(best), 1e-9)
    return distance, -best_x / distance, -best_y / distance
