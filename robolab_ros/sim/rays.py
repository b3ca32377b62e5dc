"""Rays against the solid things of a world."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan
from robolab_ros.core.jit import kernel


def cast(
    first: Pose, step: float, count: int, reach: float, segments: Floats, circles: Floats
) -> tuple[Floats, Ints]:
    """A fan of rays that begins along `first`: their lengths, and what each hits.

    Segments are numbered first, then circles. A ray that hits nothing within reach has inf and -1.
    """
    x, y, yaw = map(float, first)
    lengths, owners = cast_fan(x, y, yaw, float(step), count, segments, float(reach))
    if len(circles):
        _cut_at_circles(
            x, y, yaw + step * np.arange(count), circles, float(reach), len(segments), lengths, owners
        )
    return lengths, owners


@kernel
def _cut_at_circles(
    x: float,
    y: float,
    angles: Floats,
    circles: Floats,
    reach: float,
    offset: int,
    lengths: Floats,
    owners: Ints,
) -> None:
    cos, sin = np.cos(angles), np.sin(angles)
    for index in range(len(circles)):
        dx, dy, radius = circles[index, 0] - x, circles[index, 1] - y, circles[index, 2]
        tangent_sq = dx * dx + dy * dy - radius * radius
        if tangent_sq < 0 or math.hypot(dx, dy) - radius > reach:
            continue
        tangent = math.sqrt(tangent_sq)
        for ray in range(len(angles)):
            along = dx * cos[ray] + dy * sin[ray]
            if along >= tangent:
                length = along - math.sqrt(max(along * along - tangent_sq, 0.0))
                if length < lengths[ray] and length <= reach:
                    lengths[ray], owners[ray] = length, offset + index
