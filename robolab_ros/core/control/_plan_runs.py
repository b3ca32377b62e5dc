"""Splits a plan with headings at its cusps, where it changes between forward and reverse."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats

_ALONG = 0.8  # the least |cosine| between a leg and its heading


class Run(NamedTuple):
    points: Floats  # (n, 2)
    reverse: bool


def split_at_cusps(plan: Floats) -> list[Run]:
    """A leg of a plan (n, 3) that runs against its first pose's heading is driven in reverse.

    Many planners leave the headings at zero, or fill in anything. Such a plan is one forward run.
    """
    points = np.ascontiguousarray(plan[:, :2])
    legs = np.diff(points, axis=0)
    lengths = np.hypot(*legs.T)
    moving = np.flatnonzero(lengths > 1e-6)
    if plan.shape[1] < 3 or not len(moving) or not plan[:-1, 2].any():
        return [Run(points, False)]
    headings = plan[moving, 2]
    cosines = (legs[moving, 0] * np.cos(headings) + legs[moving, 1] * np.sin(headings)) / lengths[moving]
    if np.abs(cosines).min() < _ALONG:
        return [Run(points, False)]
    reverse = cosines < 0
    firsts = [0, *np.flatnonzero(reverse[1:] != reverse[:-1]) + 1]
    ends = pairwise([*moving[firsts], len(points) - 1])
    return [Run(points[a : b + 1], bool(reverse[first])) for first, (a, b) in zip(firsts, ends, strict=True)]
