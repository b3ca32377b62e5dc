"""Turns the beams of a moving lidar into those that it would have measured standing at one place."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import kernel


@kernel
def reproject(
    sensor: Floats, directions: Floats, ranges: Floats, hit: Mask, shares: Floats, motion: Floats
) -> tuple[Ints, Floats, Floats, Floats, bool]:
    """Beam i, of a counter-clockwise scan, was taken `shares[i]` of the way through the poses `motion`.

    Returns which beams are kept, their common origin, their directions and ranges, and whether the sweep
    went more than once round. A return keeps its place exactly. One that a nearer return hides from the
    common origin is dropped, as is one that repeats a direction, so that the angles still rise.
    """
    knots = np.empty((len(motion), 4))  # the sensor's x and y, and the cosine and sine of the base's yaw
    for k in range(len(motion)):
        cos, sin = math.cos(motion[k, 2]), math.sin(motion[k, 2])
        knots[k, 0] = motion[k, 0] + cos * sensor[0] - sin * sensor[1]
        knots[k, 1] = motion[k, 1] + sin * sensor[0] + cos * sensor[1]
        knots[k, 2], knots[k, 3] = cos, sin
    origin = np.empty(2)
    origin[0], origin[1] = knots[len(motion) // 2, 0], knots[len(motion) // 2, 1]
    kept, rays, lengths = np.empty(len(ranges), np.int64), np.empty((len(ranges), 2)), np.empty(len(ranges))
    count, past_half, overlaps = 0, False, False
    for i in range(len(ranges)):
        place = shares[i] * (len(motion) - 1)
        k = min(int(place), len(motion) - 2)
        after, before = place - k, 1 - (place - k)
        cos, sin = (
            before * knots[k, 2] + after * knots[k + 1, 2],
            before * knots[k, 3] + after * knots[k + 1, 3],
        )
        scale = 1 / math.sqrt(cos * cos + sin * sin)
        dx = (cos * directions[i, 0] - sin * directions[i, 1]) * scale
        dy = (sin * directions[i, 0] + cos * directions[i, 1]) * scale
        length = ranges[i]
        if hit[i]:
            dx = before * knots[k, 0] + after * knots[k + 1, 0] + length * dx - origin[0]
            dy = before * knots[k, 1] + after * knots[k + 1, 1] + length * dy - origin[1]
            length = max(math.sqrt(dx * dx + dy * dy), 1e-9)
            dx, dy = dx / length, dy / length
        hidden = False
        while count and rays[count - 1, 0] * dy - rays[count - 1, 1] * dx <= 0 and not hidden:
            hidden = length >= lengths[count - 1]
            count -= 0 if hidden else 1
        if hidden:
            continue
        if count and 2 * i > len(ranges):
            side = rays[0, 0] * dy - rays[0, 1] * dx
            if past_half and side >= 0:
                overlaps = True
                if length > 0.8 * lengths[0] or not hit[i]:
                    continue
                # Something nearer than what the sweep began with: the older beams give way to it.
                stale = 0
                while stale < count // 4 and rays[stale, 0] * dy - rays[stale, 1] * dx >= 0:
                    stale += 1
                count -= stale
                for j in range(count):
                    kept[j], lengths[j] = kept[j + stale], lengths[j + stale]
                    rays[j, 0], rays[j, 1] = rays[j + stale, 0], rays[j + stale, 1]
            past_half = past_half or side < 0
        kept[count], rays[count, 0], rays[count, 1], lengths[count] = i, dx, dy, length
        count += 1
    return kept[:count], origin, rays[:count], lengths[:count], overlaps
