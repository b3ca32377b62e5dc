"""The inverse sensor model of a sonar or infrared cone. Lengths are in cells.

The echo came from somewhere on an arc: most likely its middle, and at the distance read. The beam's
width and the distance's error each span six sigma of a Gaussian. The model is asked once about each
cell; stepping along arcs instead would count some cells twice and others never, which shows as speckle.
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import kernel

_BLUR = 0.3  # no sigma is smaller, or a narrow beam would slip between the cells' centres
_ROUNDING = 1e-4  # log-odds that may be left where evidence was taken out again
_SECTORS = 9  # directions in which the first known wall is sought
_NO_ECHO = 0.25  # the weight of silence, as a share of a miss: sound glances off a slanting wall


@kernel
def draw_cone(
    log_odds: Floats,
    apex: tuple[float, float],
    heading: float,
    width: float,
    distance: float,
    error: float,
    echo: bool,
    hit_odds: float,
    miss_odds: float,
    limit: float,
    glancing: bool,
) -> None:
    """A `glancing` beam, as sound is, can pass along a wall unseen: it draws nothing behind a known one."""
    cos, sin = math.cos(heading), math.sin(heading)
    sigma = max(distance * error / 3, _BLUR)
    if not echo:
        distance = first_wall(log_odds, apex, cos, sin, distance)
        hit_odds, miss_odds = 0.0, miss_odds * _NO_ECHO
    reach = distance + 3 * sigma if echo else distance
    visible = np.full(_SECTORS, reach)
    for sector in range(_SECTORS if glancing else 0):
        angle = heading + width * (sector / (_SECTORS - 1) - 0.5)
        visible[sector] = first_wall(log_odds, apex, math.cos(angle), math.sin(angle), reach) + 1
    aside = reach * math.sin(width / 2) + 3 * _BLUR
    bottom, top = _span(apex[1], sin, reach, aside)
    left, right = _span(apex[0], cos, reach, aside)
    for row in range(bottom, top):
        for column in range(left, right):
            dx, dy = column + 0.5 - apex[0], row + 0.5 - apex[1]
            ahead, radius = dx * cos + dy * sin, math.sqrt(dx * dx + dy * dy)
            if ahead <= 0 or radius > reach:
                continue
            angle = math.atan2(dy * cos - dx * sin, ahead)
            off_axis = angle / max(width / 6, _BLUR / radius)
            sector = int(min(max(angle / max(width, 1e-9) + 0.5, 0.0), 1.0) * (_SECTORS - 1) + 0.5)
            if abs(off_axis) > 3 or radius > visible[sector]:
                continue
            beyond = (radius - distance) / sigma
            change = -miss_odds if beyond < -3 else hit_odds * math.exp(-(beyond**2) / 2)
            change *= math.exp(-(off_axis**2) / 2)
            log_odds[row, column] = min(max(log_odds[row, column] + change, -limit), limit)


@kernel
def _span(apex: float, axis: float, reach: float, aside: float) -> tuple[int, int]:
    """The cells along x or y that the cone can touch; `axis` is that part of its direction."""
    low, high = min(axis * reach, 0.0) - aside, max(axis * reach, 0.0) + aside
    return int(apex + max(low, -reach)), int(apex + min(high, reach)) + 1


@kernel
def first_wall(log_odds: Floats, apex: tuple[float, float], cos: float, sin: float, reach: float) -> float:
    """How far the axis runs to a known wall. Silence says nothing about that wall, or what is behind it."""
    for step in range(int(2 * reach)):
        if log_odds[int(apex[1] + sin * step / 2), int(apex[0] + cos * step / 2)] > _ROUNDING:
            return step / 2
    return reach
