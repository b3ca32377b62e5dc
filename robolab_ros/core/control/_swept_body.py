"""Distances from a polygon body to obstacle points, at poses and along arcs. `corners` (k, 2) are its own."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import kernel

_LEAST_STEP = 0.008  # m that the body's fastest point moves between two checks


@kernel
def body_gaps(poses: Floats, corners: Floats, obstacles: Floats, most: float) -> Floats:
    """The gap at each pose (n, 3), up to `most`. It is negative where an obstacle lies inside the body."""
    radius, result = _circumscribed_radius(corners), np.empty(len(poses))
    for i in range(len(poses)):
        result[i] = _gap(poses[i, 0], poses[i, 1], poses[i, 2], corners, radius, obstacles, most)
    return result


@kernel
def arc_is_clear(
    x: float,
    y: float,
    yaw: float,
    distance: float,
    turn: float,
    corners: Floats,
    obstacles: Floats,
    least: float,
) -> bool:
    """Whether the gap stays at least `least` along an arc, by conservative advancement.

    No point of the body moves further in a step than the gap has to spare, so nothing is stepped over.
    """
    radius = _circumscribed_radius(corners)
    sweep, share, spare = abs(distance) + abs(turn) * radius, 0.0, 0.0
    while share < 1:
        share = min(share + max(spare, _LEAST_STEP) / max(sweep, 1e-9), 1.0)
        half = turn * share / 2
        chord = distance * share * (math.sin(half) / half if half else 1.0)
        at_x, at_y = x + chord * math.cos(yaw + half), y + chord * math.sin(yaw + half)
        spare = _gap(at_x, at_y, yaw + 2 * half, corners, radius, obstacles, least + radius) - least
        if spare < 0:
            return False
    return True


@kernel
def _gap(
    x: float, y: float, yaw: float, corners: Floats, radius: float, obstacles: Floats, most: float
) -> float:
    cos, sin, gap = math.cos(yaw), math.sin(yaw), most
    for i in range(len(obstacles)):
        dx, dy = obstacles[i, 0] - x, obstacles[i, 1] - y
        if dx * dx + dy * dy < (radius + gap) ** 2:
            gap = min(gap, _signed_distance(cos * dx + sin * dy, cos * dy - sin * dx, corners))
    return gap


@kernel
def _signed_distance(x: float, y: float, corners: Floats) -> float:
    squared, inside = math.inf, False
    for i in range(len(corners)):
        ax, ay, bx, by = corners[i - 1, 0], corners[i - 1, 1], corners[i, 0], corners[i, 1]
        px, py, dx, dy = x - ax, y - ay, bx - ax, by - ay
        share = min(max((px * dx + py * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        squared = min(squared, (px - share * dx) ** 2 + (py - share * dy) ** 2)
        if (ay > y) != (by > y) and (dx * py > dy * px) == (dy > 0):  # the even-odd rule
            inside = not inside
    return -math.sqrt(squared) if inside else math.sqrt(squared)


@kernel
def _circumscribed_radius(corners: Floats) -> float:
    radius = 0.0
    for i in range(len(corners)):
        radius = max(radius, math.hypot(corners[i, 0], corners[i, 1]))
    return radius
