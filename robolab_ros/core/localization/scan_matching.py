"""Match a scan to the map: robust Gauss-Newton on each return's distance from its nearest wall."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import kernel
from robolab_ros.core.localization.distance_field import DistanceField, Placement, to_cells

_ITERATIONS = 12
_INDEPENDENT_RETURNS = 100.0  # more than these add no certainty: they share the map's errors


class Match(NamedTuple):
    pose: Pose
    agreement: float  # 1 if every return lies on a wall, 0 if none is near one


def refine(
    field: DistanceField, start: Pose, points: Floats, sigma: float, slack: tuple[float, float] = (1.0, 1.0)
) -> Match:
    """The pose near `start` at which the returns (n, 2) of the base frame lie best on the walls.

    Returns much farther than `sigma` from a wall have no say. `slack` is how far off the start may be, in
    metres and radians: it holds the pose where the walls do not, as along a corridor.
    """
    return best_match(*refine_all(field, np.array([start], float), points, sigma, slack))


def best_match(poses: Floats, agreements: Floats) -> Match:
    """The best of what `refine_all` gives."""
    best = agreements.argmax()
    x, y, yaw = poses[best].tolist()
    return Match(Pose(x, y, wrap_angle(yaw)), float(agreements[best]))


def refine_all(
    field: DistanceField,
    starts: Floats,
    points: Floats,
    sigma: float,
    slack: tuple[float, float] = (1.0, 1.0),
) -> tuple[Floats, Floats]:
    """`refine` for many starts (m, 3): the poses (m, 3) and their agreements (m,)."""
    scale, poses = field.placement.cells_per_metre, np.array(starts, float)
    stiffness = (sigma / 2 / slack[0]) ** 2, (sigma / 2 * scale / slack[1]) ** 2
    arguments = np.ascontiguousarray(points * scale), sigma * scale, *stiffness
    return poses, _descend(field.nearest, field.walls, field.placement, poses, *arguments)


@kernel
def _descend(
    nearest: Ints,
    walls: Floats,
    placement: Placement,
    poses: Floats,
    points: Floats,
    sigma: float,
    hold: float,
    hold_yaw: float,
) -> Floats:
    """Move each pose in place. Lengths are in cells."""
    agreements, system = np.zeros(len(poses)), np.empty((3, 4))
    for k in range(len(poses)):
        x, y, yaw = to_cells(placement, poses[k])
        dx = dy = turn = 0.0
        for iteration in range(_ITERATIONS):
            width = sigma * max(2.0 * 0.7**iteration, 1.0)  # wide at first, to catch walls from afar
            agreements[k] = _linearise(nearest, walls, x + dx, y + dy, yaw + turn, points, width, system)
            _add(system, 1.0, 0.0, 0.0, dx, hold)
            _add(system, 0.0, 1.0, 0.0, dy, hold)
            _add(system, 0.0, 0.0, 1.0, turn, hold_yaw)
            step_x, step_y, step_yaw = _solve(system)
            dx, dy, turn = dx - step_x, dy - step_y, turn - step_yaw
            if width == sigma and abs(step_x) + abs(step_y) + 50 * abs(step_yaw) < 0.02:
                break
        poses[k, 0] += (placement.cos * dx - placement.sin * dy) / placement.cells_per_metre
        poses[k, 1] += (placement.sin * dx + placement.cos * dy) / placement.cells_per_metre
        poses[k, 2] += turn
    return agreements


@kernel
def _linearise(
    nearest: Ints, walls: Floats, x: float, y: float, yaw: float, points: Floats, width: float, system: Floats
) -> float:
    """Fill the normal equations (3, 4) for this pose, and return its agreement."""
    system[:] = 0.0
    cos, sin, agreement = math.cos(yaw), math.sin(yaw), 0.0
    share = min(_INDEPENDENT_RETURNS / max(len(points), 1), 1.0)
    for i in range(len(points)):
        ax, ay = cos * points[i, 0] - sin * points[i, 1], sin * points[i, 0] + cos * points[i, 1]
        if not (0 <= x + ax < nearest.shape[1] and 0 <= y + ay < nearest.shape[0]):
            continue
        wall = nearest[int(y + ay), int(x + ax)]
        ex, ey, nx, ny = x + ax - walls[wall, 0], y + ay - walls[wall, 1], walls[wall, 2], walls[wall, 3]
        across, along = nx * ex + ny * ey, nx * ey - ny * ex
        beyond = max(abs(along) - 1.0, 0.0)  # past the wall's end
        nearness = 1 / (1 + (across * across + beyond * beyond) / (width * width))
        weight = nearness * nearness  # Geman-McClure
        agreement += weight
        _add(system, nx, ny, ny * ax - nx * ay, across, share * weight)
        if walls[wall, 4] > 0:
            _add(system, -ny, nx, nx * ax + ny * ay, along, share * weight * walls[wall, 4])
    return agreement / max(len(points), 1)


@kernel
def _add(system: Floats, by_x: float, by_y: float, by_yaw: float, error: float, weight: float) -> None:
    """Add one error, given its derivatives."""
    _add_row(system, 0, weight * by_x, by_x, by_y, by_yaw, error)
    _add_row(system, 1, weight * by_y, by_x, by_y, by_yaw, error)
    _add_row(system, 2, weight * by_yaw, by_x, by_y, by_yaw, error)


@kernel
def _add_row(system: Floats, row: int, factor: float, a: float, b: float, c: float, d: float) -> None:
    system[row, 0] += factor * a
    system[row, 1] += factor * b
    system[row, 2] += factor * c
    system[row, 3] += factor * d


@kernel
def _solve(system: Floats) -> tuple[float, float, float]:
    """Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting."""
    for pivot in range(3):
        for row in range(3):
            factor = system[row, pivot] / system[pivot, pivot] if row != pivot else 0.0
            for column in range(4):
                system[row, column] -= factor * system[pivot, column]
    return system[0, 3] / system[0, 0], system[1, 3] / system[1, 1], system[2, 3] / system[2, 2]
