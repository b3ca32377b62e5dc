"""Cuts a path for a controller that steers by the nearest pose, and would skip to a neighbouring lane."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.segments import lengths_along

_MOST_SAMPLES = 200_000


def split_path(corners: Floats, separation: float) -> list[Floats]:
    """Sections (n, 2), cut at corners, none of which comes back to within the separation of itself.

    Two points count only if the way between them is more than twice the separation, so a bend is no return.
    """
    along = lengths_along(corners)
    if len(corners) < 3 or not separation or not along[-1]:
        return [corners]
    step = max(separation / 4, along[-1] / _MOST_SAMPLES)
    stations = np.append(np.arange(0.0, along[-1], step), along[-1])
    samples = np.column_stack([np.interp(stations, along, axis) for axis in corners.T])
    earlier, later = KDTree(samples).query_pairs(separation, output_type="ndarray").T
    returns = stations[later] - stations[earlier] > 2 * separation
    last_passed = np.full(len(samples), -1.0)  # for each sample, the latest station that it returns to
    np.maximum.at(last_passed, later[returns], stations[earlier[returns]])
    cuts = [0]
    for sample in np.flatnonzero(last_passed >= 0):
        corner = int(np.searchsorted(along, stations[sample])) - 1
        if last_passed[sample] >= along[cuts[-1]] and corner > cuts[-1]:
            cuts.append(corner)
    return [corners[first : last + 1] for first, last in pairwise([*cuts, len(corners) - 1])]
