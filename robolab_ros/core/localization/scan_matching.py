"""Match a scan to the map: robust Gauss-Newton on each return's distance from its nearest wall."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import fast_kernel, kernel
from robolab_ros.core.localization.distance_field import BACK, VISIBILITY, DistanceField, Placement, to_cells

_ITERATIONS = 12
_CUTOFF = 3.0  # widths; the faint pull of a shut door from further off would add up along a corridor
_INDEPENDENT_RETURNS = 100.0  # more than these add no certainty: they share the map's errors


class Match(NamedTuple):
    """The pose from which a scan fits the map best, and how well it fits there."""

    pose: Pose
    agreement: float  # 1 if every return lies on a wall, 0 if none is near one


def refine(
    field: DistanceField, start: Pose, points: Floats, sigma: float, slack: tuple[float, float] = (1.0, 1.0)
) -> Match:
    """The pose near `start` at which the returns (n, 2) of the base frame lie best on the walls.

    Returns much farther than `sigma` from a wall have no say. `slack` is how far off the start may be, in
    metres and radians: it holds the pose where the walls do not, as along a corridor.
    """
    return best_match(*refine_all(field, [start], points, sigma, slack))


def best_match(poses: Floats, agreements: Floats) -> Match:
    """The best of what `refine_all` gives."""
    best = agreements.argmax()
    x, y, yaw = poses[best].tolist()
    return Match(Pose(x, y, wrap_angle(yaw)), float(agreements[best]))


def refine_all(
    field: DistanceField,
    starts: ArrayLike,
    points: Floats,
    sigma: float,
    slack: tuple[float, float] = (1.0, 1.0),
) -> tuple[Floats, Floats]:
    """`refine` for many starts (m, 3): the poses (m, 3) and their agreements (m,)."""
    scale, poses = field.placement.cells_per_metre, np.array(starts, float, order="C")
    stiffness = (sigma / 2 / slack[0]) ** 2, (sigma / 2 * scale / slack[1]) ** 2
    arguments = np.ascontiguousarray(points * scale), sigma * scale, *stiffness
    return poses, _descend(field.nearest, field.walls, field.placement, poses, *arguments)


def information(field: DistanceField, pose: Pose, points: Floats, sigma: float) -> Floats:
    """What the returns on walls say of x, y and yaw in the map frame (3, 3): an inverse covariance."""
    return _information(field.nearest, field.walls, field.placement, np.array(pose, float), points, sigma)


@kernel
def _information(
    nearest: Ints, walls: Floats, placement: Placement, pose: Floats, points: Floats, sigma: float
) -> Floats:
    (x, y, yaw), scale, system = to_cells(placement, pose), placement.cells_per_metre, np.empty((3, 4))
    _linearise(nearest, walls, x, y, yaw, points * scale, sigma * scale, system)
    cos, sin, result = placement.cos, placement.sin, np.zeros((3, 3))
    to_map = ((cos, -sin, 0.0), (sin, cos, 0.0), (0.0, 0.0, 1 / scale))
    for a, b, i, j in np.ndindex(3, 3, 3, 3):
        result[a, b] += to_map[a][i] * system[i, j] * to_map[b][j] / sigma**2
    return result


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
    some = points[::3].copy()  # enough for the first, rough steps
    for k in range(len(poses)):
        x, y, yaw = to_cells(placement, poses[k])
        dx = dy = turn = 0.0
        for iteration in range(_ITERATIONS):
            width = sigma * max(2.0 * 0.7**iteration, 1.0)  # wide at first, to catch walls from afar
            used = points if width == sigma or len(points) < 200 else some
            agreements[k] = _linearise(nearest, walls, x + dx, y + dy, yaw + turn, used, width, system)
            for axis, (moved, stiffness) in enumerate(((dx, hold), (dy, hold), (turn, hold_yaw))):
                system[axis, axis] += stiffness
                system[axis, 3] += stiffness * moved
            step_x, step_y, step_yaw = _solve(system)
            dx, dy, turn = dx - step_x, dy - step_y, turn - step_yaw
            if width == sigma and abs(step_x) + abs(step_y) + 50 * abs(step_yaw) < 0.02:
                break
        poses[k, 0] += (placement.cos * dx - placement.sin * dy) / placement.cells_per_metre
        poses[k, 1] += (placement.sin * dx + placement.cos * dy) / placement.cells_per_metre
        poses[k, 2] += turn
    return agreements


@fast_kernel
def _linearise(
    nearest: Ints, walls: Floats, x: float, y: float, yaw: float, points: Floats, width: float, system: Floats
) -> float:
    """Fill the normal equations (3, 4) for this pose, and return its agreement."""
    cos, sin, sharpness = math.cos(yaw), math.sin(yaw), 1 / (width * width)
    xx = xy = xa = yy = ya = aa = gx = gy = ga = agreement = 0.0  # in registers, which an array would not be
    for i in range(len(points)):
        ax, ay = cos * points[i, 0] - sin * points[i, 1], sin * points[i, 0] + cos * points[i, 1]
        if not (0 <= x + ax < nearest.shape[1] and 0 <= y + ay < nearest.shape[0]):
            continue
        wall = np.uint32(nearest[np.uint32(y + ay), np.uint32(x + ax)])
        ex, ey, nx, ny = x + ax - walls[wall, 0], y + ay - walls[wall, 1], walls[wall, 2], walls[wall, 3]
        error, along = nx * ex + ny * ey, nx * ey - ny * ex
        beyond = max(abs(along) - 1.0, 0.0)  # past the wall's end
        squared = (error * error + beyond * beyond) * sharpness
        # The far side of a thick wall is hidden, so it must not draw the returns that end within the wall.
        hidden = walls[wall, BACK] * (error - nx * ax - ny * ay) > 2 * width
        hidden |= walls[wall, VISIBILITY] == 0
        weight = (squared < _CUTOFF**2 and not hidden) / (1 + squared) ** 2  # Geman-McClure
        agreement += weight
        for _ in range(2 if walls[wall, 4] > 0 else 1):  # a post or a corner also holds it along the wall
            lever = ny * ax - nx * ay
            wx, wy, wa = weight * nx, weight * ny, weight * lever
            xx, xy, xa, gx = xx + wx * nx, xy + wx * ny, xa + wx * lever, gx + wx * error
            yy, ya, gy = yy + wy * ny, ya + wy * lever, gy + wy * error
            aa, ga = aa + wa * lever, ga + wa * error
            nx, ny, error, weight = -ny, nx, along, weight * walls[wall, 4]
    share = min(_INDEPENDENT_RETURNS / max(len(points), 1), 1.0)
    for index, value in enumerate((xx, xy, xa, gx, xy, yy, ya, gy, xa, ya, aa, ga)):
        system[index // 4, index % 4] = share * value
    return agreement / max(len(points), 1)


@kernel
def _solve(system: Floats) -> tuple[float, float, float]:
    """Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting."""
    for pivot in range(3):
        for row in range(3):
            factor = system[row, pivot] / system[pivot, pivot] if row != pivot else 0.0
            for column in range(4):
                system[row, column] -= factor * system[pivot, column]
    return system[0, 3] / system[0, 0], system[1, 3] / system[1, 1], system[2, 3] / system[2, 2]
