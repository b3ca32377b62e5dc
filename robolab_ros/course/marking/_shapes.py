"""Random places and shapes for the cases, and rays among them."""

import math

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose


def random_pose(rng: np.random.Generator, reach: float = 2.0) -> Pose:
    return Pose(*rng.uniform((-reach, -reach, -math.pi), (reach, reach, math.pi)).tolist())


def directions(angles: Floats) -> Floats:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def convex_polygon(rng: np.random.Generator, centre: tuple[float, float], radius: float) -> Floats:
    """Four to six corners on a circle, counter-clockwise."""
    count = rng.integers(4, 7)
    angles = (np.arange(count) + rng.uniform(-0.3, 0.3, count) + rng.random()) * math.tau / count
    return np.add(centre, radius * directions(angles))


def l_shaped_room(rng: np.random.Generator, size: float) -> Floats:
    """Its corners, counter-clockwise. The first wall runs along x from the origin."""
    width, height = size * rng.uniform(0.9, 1.1, 2)
    x, y, lean = size * rng.uniform((0.45, 0.45, -0.08), (0.6, 0.6, 0.08))
    return np.array([(0, 0), (width, 0), (width + lean, y), (x, y), (x - lean, height), (0, height)])


def closed(corners: Floats) -> Floats:
    return np.vstack([corners, corners[:1]])


def outline(shape: shapely.Geometry) -> Floats:
    return shapely.get_coordinates(shape.exterior)


def cast(origins: Floats, angles: Floats, corners: Floats) -> Floats:
    """How far each ray goes before it meets the polygon, or inf."""
    a = corners @ (1, 1j)
    u, along = np.exp(-1j * angles)[:, None], np.append(a[1:], a[0]) - a
    start, side = (a - (origins @ (1, 1j))[:, None]) * u, along * u  # in each ray's own frame
    with np.errstate(divide="ignore", invalid="ignore"):
        share = -start.imag / side.imag
        reach = start.real + share * side.real
    return np.where((share >= 0) & (share <= 1) & (reach >= 0), reach, math.inf).min(axis=1)
