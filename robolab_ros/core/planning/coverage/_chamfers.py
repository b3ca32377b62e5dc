"""Sharp corners cut into two, which local search can then move apart to round the turn off."""

import numpy as np

from robolab_ros.core.planning.borders import Buckets
from robolab_ros.core.planning.coverage._line_of_sight import are_clear
from robolab_ros.core.planning.coverage._plane import Points, corners_of

_SHARP = 1.2  # rad
_CUT = 2.0  # cells, along either leg


def chamfered(path: Points, walls: Buckets) -> Points:
    """The path with its sharp corners cut off, where no wall is in the way."""
    path = corners_of(path)
    if len(path) < 3:
        return path
    legs, corners = np.diff(path), path[1:-1]
    lengths = np.abs(legs)
    cut = np.minimum(_CUT, np.minimum(lengths[:-1], lengths[1:]) / 3)
    before, after = corners - cut * legs[:-1] / lengths[:-1], corners + cut * legs[1:] / lengths[1:]
    chosen = (np.abs(np.angle(legs[1:] / legs[:-1])) > _SHARP) & are_clear(walls, before, after)
    pairs = np.where(chosen, [before, after], corners)
    return corners_of(np.concatenate([path[:1], pairs.T.ravel(), path[-1:]]))
