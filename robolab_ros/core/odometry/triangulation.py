"""A robot's place from beacons whose places are known: by their bearings, or by their distances."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose, wrap_angle

_STEEPEST = 1e8  # stands in for the cotangent of 0, when two beacons are in line with the robot
_FLATTEST = 0.02  # width over length of a group of beacons that counts as a line
_ON_THE_CIRCLE = "the robot is too near the circle through the beacons, or too far from them"


def triangulate(
    beacons: ArrayLike, bearings: ArrayLike, deviation: float = 0.01, max_dilution: float = 10.0
) -> tuple[Pose, Floats]:
    """The pose and its covariance from three beacons (3, 2), in any order, and their bearings (rad).

    Raises JobFailed near the circle through the beacons, on which all places look alike: wherever
    an error of the bearings moves the fix `max_dilution` times as far as it would move a point that is
    as far away as the beacons are apart.
    """
    places, angles = _checked(beacons, bearings, "bearings")
    if len(places) != 3:
        raise InputError(f"triangulation takes three beacons, not {len(places)}")
    position = _total(places, angles)
    dx, dy = (places - position).T
    squares, spacing = dx**2 + dy**2, np.linalg.norm(places - np.roll(places, 1, axis=0), axis=1).mean()
    if squares.min() < (1e-6 * spacing) ** 2:
        raise JobFailed(_ON_THE_CIRCLE)
    try:
        by_bearings = np.linalg.inv(np.column_stack([dy / squares, -dx / squares, -np.ones(3)]))
    except np.linalg.LinAlgError:
        raise JobFailed(_ON_THE_CIRCLE) from None
    if not np.linalg.norm(by_bearings[:2]) <= max_dilution * spacing:
        raise JobFailed(_ON_THE_CIRCLE)
    headings = np.arctan2(dy, dx) - angles
    if (np.cos(headings - headings[0]) < 0).any():  # a cotangent cannot tell ahead from behind
        raise JobFailed("from no place do the beacons have these bearings")
    pose = Pose(float(position[0]), float(position[1]), wrap_angle(float(headings[squares.argmax()])))
    return pose, deviation**2 * by_bearings @ by_bearings.T


def _total(beacons: Floats, bearings: Floats) -> Floats:
    """ToTal, by Pierlot, Van Droogenbroeck and Urbin-Choffray (2011).

    The angle between two beacons puts the robot on a circle through both. It stands at the power
    centre of the three circles. Everything is measured from the second beacon.
    """
    (x1, y1), _, (x3, y3) = (beacons - beacons[1]).tolist()
    t12, t23, t31 = map(_cotangent, np.roll(bearings, -1) - bearings)
    x12, y12 = x1 + t12 * y1, y1 - t12 * x1  # the circles' centres, doubled
    x23, y23 = x3 - t23 * y3, y3 + t23 * x3
    x31, y31 = x3 + x1 + t31 * (y3 - y1), y3 + y1 - t31 * (x3 - x1)
    k31 = x1 * x3 + y1 * y3 + t31 * (x1 * y3 - x3 * y1)
    d = (x12 - x23) * (y23 - y31) - (y12 - y23) * (x23 - x31)
    if abs(d) <= 1e-9 * (x1**2 + y1**2 + x3**2 + y3**2):  # the three circles are one
        raise JobFailed(_ON_THE_CIRCLE)
    return beacons[1] + np.array([y12 - y23, x23 - x12]) * (k31 / d)


def _cotangent(angle: float) -> float:
    tangent = math.tan(angle)
    return 1 / tangent if abs(tangent) * _STEEPEST > 1 else math.copysign(_STEEPEST, tangent)


def trilaterate(
    beacons: ArrayLike, distances: ArrayLike, deviations: ArrayLike = 0.01
) -> tuple[Floats, Floats]:
    """The position and its covariance (2, 2) from the distances (m) to three or more beacons (n, 2).

    Raises JobFailed if the beacons stand in a line: the robot could be on either side of it.
    """
    places, ranges = _checked(beacons, distances, "distances")
    spreads = np.broadcast_to(np.asarray(deviations, float), ranges.shape)
    if not ((ranges >= 0).all() and (spreads > 0).all() and np.isfinite(spreads).all()):
        raise InputError("distances must not be negative, and their deviations must be positive")
    middle = places.mean(axis=0)
    places = places - middle
    length, width = np.linalg.svd(places, compute_uv=False)
    if width < _FLATTEST * length:
        raise JobFailed("the beacons stand in a line, so the robot could be on either side of it")
    # The circles' equations less their mean are linear. Gauss-Newton then weighs each distance rightly.
    position = _inverse(places.T @ places) @ places.T @ ((places**2).sum(axis=1) - ranges**2) / 2
    for _ in range(5):
        offsets = position - places
        reach = np.hypot(offsets[:, 0], offsets[:, 1])
        slopes = offsets / (np.maximum(reach, 1e-12) * spreads)[:, None]
        covariance = _inverse(slopes.T @ slopes)
        step = covariance @ (((ranges - reach) / spreads) @ slopes)
        position = position + step
        if math.hypot(*step) < 1e-3 * spreads.min():
            break
    return middle + position, covariance


def _inverse(matrix: Floats) -> Floats:
    """Of a symmetric (2, 2) matrix; where there is none, the pseudo-inverse."""
    (a, b), (_, d) = matrix.tolist()
    determinant = a * d - b * b
    return (
        np.array([[d, -b], [-b, a]]) / determinant if determinant > 1e-12 * a * d else np.linalg.pinv(matrix)
    )


def _checked(beacons: ArrayLike, measured: ArrayLike, what: str) -> tuple[Floats, Floats]:
    places, values = np.asarray(beacons, float), np.asarray(measured, float)
    if values.ndim != 1 or places.shape != (len(values), 2) or len(values) < 3:
        raise InputError(f"three or more beacons (x, y) and as many {what} are needed")
    if not (np.isfinite(places).all() and np.isfinite(values).all()):
        raise InputError(f"beacons and {what} must be finite")
    if len(set(map(tuple, places.tolist()))) < len(places):
        raise InputError("two beacons stand in the same place")
    return places, values
