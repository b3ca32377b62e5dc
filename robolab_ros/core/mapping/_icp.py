"""Point-to-line ICP (Censi, 2008), solved by robust Gauss-Newton."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import kernel
from robolab_ros.core.mapping._surface_points import COUNT, FLAT, NORMAL_X, NORMAL_Y, X, Y

_REACH = 0.25  # m within which a point finds its correspondences, and the side of a bucket
_BUCKETS = 64  # along each axis; the plane wraps round, so size and place cost no memory
_SIGMA = 0.05  # m; a point's error, on the generous side since neighbours err together
_ON_SURFACE = 0.07  # m
POST_WEIGHT = 0.3  # beside a wall's point: a post looks different from each side
_SCALES = (0.15, 0.08, *[0.04] * 10)  # m; errors beyond this count less and less, step by step


class Match(NamedTuple):
    pose: Pose
    information: Floats  # (3, 3) that the points alone give about x, y and yaw, in the surface's frame
    matched: Mask  # for each point, whether it lies on the surface


class Surface:
    """Surface points, sorted into buckets so that neighbours are found at once."""

    def __init__(self, points: Floats) -> None:
        column, row = np.floor(points[:, :2] / _REACH).astype(np.int64).T % _BUCKETS
        buckets = (row * _BUCKETS + column).astype(np.uint16)
        self.points = points[np.argsort(buckets, kind="stable")]
        self.starts = np.append(0, np.cumsum(np.bincount(buckets, minlength=_BUCKETS**2))).astype(np.int32)


def point_to_line_icp(points: Floats, surface: Surface, guess: Pose, prior: Floats) -> Match:
    """The pose near `guess` that lays the points on the surface.

    `prior` is the information (3, 3) of the guess. It decides what the points cannot, such as
    the place along a bare corridor, and gives way where they plainly contradict it.
    """
    shift, matched = np.zeros(3), np.empty(len(points), bool)
    for scale in _SCALES:
        pose = np.add(guess, shift)
        hessian, gradient, agreed = _linearise(points, surface.points, surface.starts, pose, scale, matched)
        trust = prior / (1 + shift @ prior @ shift / 9)
        step = np.linalg.solve(hessian + trust, -gradient - trust @ shift)
        shift += step
        if scale == _SCALES[-1] and math.hypot(step[0], step[1], 3 * step[2]) < 1e-3:
            break
    x, y, yaw = np.add(guess, shift).tolist()
    return Match(Pose(x, y, wrap_angle(yaw)), agreed, matched)


def points_on_surface(points: Floats, surface: Surface, pose: Pose) -> Mask:
    """Which of the points lie on the surface, with their frame at that pose."""
    matched = np.empty(len(points), bool)
    _linearise(points, surface.points, surface.starts, np.array(pose, float), _SCALES[-1], matched)
    return matched


@kernel
def _linearise(
    points: Floats, surface: Floats, starts: Ints, pose: Floats, scale: float, matched: Mask
) -> tuple[Floats, Floats, Floats]:
    """The Hessian and gradient of the robust cost, and the information; `matched` is filled in.

    Noisy normals make the Hessian claim to know the place along a corridor. The information multiplies
    each point's own normal by its correspondence's, whose noise is independent, and so does not.
    """
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    hessian, gradient, information = np.zeros((3, 3)), np.zeros(3), np.zeros((3, 3))
    for i, point in enumerate(points):
        arm_x, arm_y = cos * point[X] - sin * point[Y], sin * point[X] + cos * point[Y]
        own_x, own_y = (
            cos * point[NORMAL_X] - sin * point[NORMAL_Y],
            sin * point[NORMAL_X] + cos * point[NORMAL_Y],
        )
        kinds, dx, dy, normal_x, normal_y = _correspondence(
            surface, starts, pose[0] + arm_x, pose[1] + arm_y, own_x, own_y, point[FLAT] > 0
        )
        distance = abs(dx * normal_x + dy * normal_y) if kinds == 1 else math.hypot(dx, dy)
        matched[i] = kinds > 0 and distance < _ON_SURFACE
        weight = (1.0 if kinds == 1 else POST_WEIGHT) / (_SIGMA * (1 + (distance / (2 * scale)) ** 2)) ** 2
        for _ in range(kinds):
            own_x, own_y = (own_x, own_y) if point[FLAT] else (normal_x, normal_y)
            slope = (normal_x, normal_y, arm_x * normal_y - arm_y * normal_x)
            own = (own_x, own_y, arm_x * own_y - arm_y * own_x)
            for a in range(3):
                gradient[a] += weight * slope[a] * (dx * normal_x + dy * normal_y)
                for b in range(3):
                    hessian[a, b] += weight * slope[a] * slope[b]
                    information[a, b] += weight * (slope[a] * own[b] + own[a] * slope[b]) / 2
            normal_x, normal_y = -normal_y, normal_x
    return hessian, gradient, information


@kernel
def _correspondence(
    surface: Floats, starts: Ints, x: float, y: float, own_x: float, own_y: float, flat: bool
) -> tuple[int, float, float, float, float]:
    """The surface near a point, as a mean of neighbours that face its way, the nearest counting most.

    Returns how many directions it pins (0 for nothing, 1 for a wall, 2 for a post),
    the point's offset from it, and its normal.
    """
    wall = wall_x = wall_y = normal_x = normal_y = post = post_x = post_y = 0.0
    column, row = math.floor(x / _REACH), math.floor(y / _REACH)
    for near in range(9):
        bucket = (row + near // 3 - 1) % _BUCKETS * _BUCKETS + (column + near % 3 - 1) % _BUCKETS
        for j in range(starts[bucket], starts[bucket + 1]):
            dx, dy = x - surface[j, X], y - surface[j, Y]
            squared = dx * dx + dy * dy
            if squared > _REACH**2:
                continue
            facing = own_x * surface[j, NORMAL_X] + own_y * surface[j, NORMAL_Y]
            weight = surface[j, COUNT] / (squared + _SIGMA**2) ** 3
            if surface[j, FLAT] and facing > (0.8 if flat else 0.0):
                wall, wall_x, wall_y = wall + weight, wall_x + weight * dx, wall_y + weight * dy
                normal_x += weight * surface[j, NORMAL_X]
                normal_y += weight * surface[j, NORMAL_Y]
            elif not (flat or surface[j, FLAT]) and facing > -0.5:
                post, post_x, post_y = post + weight, post_x + weight * dx, post_y + weight * dy
    if post > 2 * wall:
        return 2, post_x / post, post_y / post, 1.0, 0.0
    if wall:
        length = math.sqrt(normal_x**2 + normal_y**2)
        return 1, wall_x / wall, wall_y / wall, normal_x / length, normal_y / length
    return 0, 0.0, 0.0, 0.0, 0.0
