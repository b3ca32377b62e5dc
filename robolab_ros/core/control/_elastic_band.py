"""Routes as closely spaced points (n, 2), and how obstacles bend them."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel

_SOFT_PUSH = 0.04  # against a pull of 0.5 toward the neighbours; a bend then keeps most of the comfort margin


def resampled(route: Floats, spacing: float) -> Floats:
    """The same route in equal steps of about that length."""
    return _resampled(np.ascontiguousarray(route, float), float(spacing))


@kernel
def _resampled(route: Floats, spacing: float) -> Floats:
    along = np.zeros(len(route))
    for i in range(1, len(route)):
        along[i] = along[i - 1] + math.hypot(route[i, 0] - route[i - 1, 0], route[i, 1] - route[i - 1, 1])
    steps, leg = max(round(along[-1] / spacing), 1), 0
    points = np.empty((steps + 1, 2))
    for i in range(steps + 1):
        place = along[-1] * i / steps
        while leg < len(route) - 2 and along[leg + 1] < place:
            leg += 1
        end = min(leg + 1, len(route) - 1)
        share = (place - along[leg]) / max(along[end] - along[leg], 1e-12)
        for axis in range(2):
            points[i, axis] = route[leg, axis] + share * (route[end, axis] - route[leg, axis])
    return points


@kernel
def around(points: Floats, centre: Floats, reach: float) -> Floats:
    near, count = np.empty((len(points), 2)), 0
    for i in range(len(points)):
        if (points[i, 0] - centre[0]) ** 2 + (points[i, 1] - centre[1]) ** 2 < reach**2:
            near[count, 0], near[count, 1] = points[i, 0], points[i, 1]
            count += 1
    return near[:count]


@kernel
def first_nearest(route: Floats, place: Floats, slack: float) -> int:
    """The first point that is no more than `slack` farther from the place than the nearest."""
    distances, least = np.empty(len(route)), math.inf
    for i in range(len(route)):
        distances[i] = math.hypot(route[i, 0] - place[0], route[i, 1] - place[1])
        least = min(least, distances[i])
    first = 0
    while distances[first] > least + slack:
        first += 1
    return first


@kernel
def gap(x: float, y: float, obstacles: Floats) -> float:
    """The distance to the nearest obstacle; 1 km if there is none."""
    return _nearest(x, y, obstacles, 0.0, 0.0)[0]


@kernel
def gaps(route: Floats, obstacles: Floats) -> Floats:
    result = np.empty(len(route))
    for i in range(len(route)):
        result[i] = gap(route[i, 0], route[i, 1], obstacles)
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
def usable(pushed: Floats, route: Floats, obstacles: Floats, least_gap: float, most_shift: float) -> Mask:
    """Which pushed points have that gap, and stayed near both their old place and the point before."""
    free = np.empty(len(route), np.bool_)
    for i in range(len(route)):
        x, y, before = pushed[i, 0], pushed[i, 1], max(i - 1, 0)
        shift = math.hypot(x - route[i, 0], y - route[i, 1])
        step = math.hypot(x - pushed[before, 0], y - pushed[before, 1])
        free[i] = max(shift, step) <= most_shift and gap(x, y, obstacles) >= least_gap
    return free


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
    nearest, away_x, away_y = _nearest(point[0], point[1], obstacles, 0.0, 0.0)
    if nearest >= max(wanted, preferred):
        return False
    opposite = _nearest(point[0], point[1], obstacles, away_x, away_y)[0]
    step = _SOFT_PUSH * (min(opposite, preferred) - nearest) if nearest < preferred else 0.0
    step = max(step, min(wanted - nearest, (opposite - nearest) / 2))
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
