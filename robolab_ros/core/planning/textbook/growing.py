"""From polygons to the obstacles of the robot's centre: convex decomposition, then growing each part."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.polygons import gift_wrap, is_convex, triangulate


def convex_parts(polygon: Floats) -> list[Floats]:
    """The polygon itself if it is convex, and otherwise the triangles that ear cutting gives."""
    return [polygon] if is_convex(polygon) else list(triangulate(polygon))


def grow(part: Floats, radius: float, arc_step: float) -> Floats:
    """The convex hull of a circle of points round each corner. Its sides keep the radius from the part."""
    count = 4 * math.ceil(math.tau / arc_step / 4)
    theta = math.tau / count
    d = radius / math.cos(theta / 2)
    angles = theta * (np.arange(count) + 0.5)  # so that walls along the axes grow by the radius exactly
    circle = d * np.column_stack([np.cos(angles), np.sin(angles)])
    return gift_wrap((part[:, None] + circle).reshape(-1, 2))
