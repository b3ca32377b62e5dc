"""Plane geometry for kernels. A point or a vector is the complex number x + iy."""

import math

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import fast_kernel

Points = NDArray[np.complex128]


def as_points(xy: Floats) -> Points:
    """Coordinates (n, 2) as points (n,)."""
    return np.ascontiguousarray(xy, float).view(complex)[:, 0]


def centres(mask: Mask) -> Points:
    """Of the masked cells, row by row from left to right."""
    rows, columns = np.divmod(np.flatnonzero(mask), mask.shape[1])
    return as_points(np.column_stack([columns + 0.5, rows + 0.5]))


def as_xy(points: Points) -> Floats:
    return np.ascontiguousarray(points).view(float).reshape(-1, 2)


@fast_kernel
def dot(u: complex, v: complex) -> float:
    return u.real * v.real + u.imag * v.imag


@fast_kernel
def cross(u: complex, v: complex) -> float:
    return u.real * v.imag - u.imag * v.real


@fast_kernel
def norm(u: complex) -> float:
    """Several times quicker than `abs`, which guards against overflow."""
    return math.sqrt(dot(u, u))


@fast_kernel
def unit(u: complex) -> complex:
    """0 if the vector has no length."""
    return u * (1 / max(norm(u), 1e-12))


@fast_kernel
def turn_between(u: complex, v: complex) -> float:
    """The unsigned angle between two unit vectors; 0 if either is 0.

    By Nicholas of Cusa's x = 3 sin x / (2 + cos x) for half the angle, which needs no arc tangent.
    It is 0.3% short at a right angle, and 5% at a half turn.
    """
    return 6 * norm(u - v) / (4 + norm(u + v)) if u and v else 0.0


def subdivided(legs: Points, longest: float) -> tuple[Points, Ints]:
    """The legs (n, 2) cut evenly into parts (m, 2) no longer than that, and the leg that each is of."""
    spans = legs[:, 1] - legs[:, 0]
    parts = np.ceil(np.abs(spans) / longest).astype(int)
    leg = np.repeat(np.arange(len(legs)), parts)
    before, step = np.arange(len(leg)) - (np.cumsum(parts) - parts)[leg], spans[leg] / parts[leg]
    return legs[leg, :1] + step[:, None] * (before[:, None] + (0, 1)), leg


def corners_of(path: Points) -> Points:
    """The path less its repeated points and those that it passes straight through."""
    path = path[np.append(True, np.abs(np.diff(path)) > 1e-6)]
    legs, is_corner = np.diff(path), np.ones(len(path), bool)
    is_corner[1:-1] = np.abs(np.angle(legs[1:] / legs[:-1])) > 1e-9
    return path[is_corner]


@fast_kernel
def bounds(points: Points, along: complex) -> tuple[complex, complex]:
    """The corners of the box round the points, in the frame whose x axis is that unit vector."""
    left = right = dot(along, points[0])
    bottom = top = cross(along, points[0])
    for point in points:
        x, y = dot(along, point), cross(along, point)
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
    return complex(left, bottom), complex(right, top)
