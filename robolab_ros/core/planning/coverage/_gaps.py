"""Detours from a path into the gaps that it leaves."""

import math

import numpy as np
import shapely
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.segments import edges, spaced_points, without_repeats
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._pass_counts import PassCounts, fresh_cells

_WIDTHS = (0.0, 0.5, 1.0, 2.0)  # tool radii; half the base of a V, as wide as the walls allow


def with_detours(floor: Floor, path: Floats, passed: PassCounts, effort: float) -> Floats:
    """The path with a V to each gap that might pay for it. `passed` is kept up to date."""
    gaps, areas = _gaps(passed)
    promising = areas * floor.worth(effort) > floor.turn_cost / 2
    if not promising.any() or len(path) < 2:
        return path
    legs = edges([path])
    lines = shapely.linestrings(legs.reshape(-1, 2, 2))
    tips = _within_reach(floor, gaps[promising])
    tip, leg = shapely.STRtree(lines).query_nearest(shapely.points(tips), all_matches=False)
    along, detours = _detours(floor, legs[leg], tips[tip])
    places, worth = passed.in_cells(detours), floor.worth(effort) * passed.cell_area
    extra = _extra_costs(detours, floor.turn_cost) / 2  # local search saves the rest
    chosen, taken = [], (-1, 0.0)
    for i in np.lexsort([along[:, 0], leg]).tolist():
        if math.isnan(extra[i]) or (leg[i], along[i, 0]) < taken:
            continue
        if fresh_cells(passed.counts, places[i], passed.radius) * worth > extra[i]:
            chosen.append(i)
            taken = (leg[i], along[i, 1])
    longer = without_repeats(
        np.insert(path, np.repeat(leg[chosen] + 1, 3), detours[chosen].reshape(-1, 2), axis=0)
    )
    passed.add(path, -1)
    passed.add(longer)
    return longer


def _gaps(passed: PassCounts) -> tuple[Floats, Floats]:
    """The centre and the area of what is left in each square that is one tool wide."""
    cells = np.argwhere(passed.left)[:, ::-1]
    squares = cells // math.ceil(2 * passed.tool_radius / passed.raster.resolution)
    _, square, counts = np.unique(squares @ [1, 1 << 30], return_inverse=True, return_counts=True)
    centres = np.column_stack([np.bincount(square, axis + 0.5) / counts for axis in cells.T])
    return passed.raster.to_map(centres), counts * passed.cell_area


def _within_reach(floor: Floor, gaps: Floats) -> Floats:
    """Each gap's centre, or the nearest corner of the free space if the robot cannot stand there."""
    corners = spaced_points(edges(floor.borders), floor.tool_radius)
    nearest = corners[cKDTree(corners, balanced_tree=False).query(gaps)[1]]
    return np.where(floor.contains(gaps)[:, None], gaps, nearest)


def _detours(floor: Floor, legs: Floats, tips: Floats) -> tuple[Floats, Floats]:
    """How far along its leg each V leaves and rejoins (n, 2), and its corners (n, 3, 2); NaN if none fits."""
    starts, spans = legs[:, :2], legs[:, 2:] - legs[:, :2]
    lengths = np.maximum(np.hypot(*spans.T), 1e-12)[:, None]
    nearest = ((tips - starts) * spans).sum(axis=1, keepdims=True) / lengths
    along, detours = np.zeros((len(legs), 2)), np.full((len(legs), 3, 2), np.nan)
    for width in _WIDTHS:
        base = np.clip(nearest + np.array([-width, width]) * floor.tool_radius, 0, lengths)
        leave, rejoin = (starts + spans / lengths * base[:, [end]] for end in (0, 1))
        fits = floor.clear(np.hstack([tips, leave])) & floor.clear(np.hstack([tips, rejoin]))
        along[fits], detours[fits] = base[fits], np.stack([leave, tips, rejoin], axis=1)[fits]
    return along, detours


def _extra_costs(detours: Floats, turn_cost: float) -> Floats:
    out, back, direct = (np.hypot(*(detours[:, a] - detours[:, b]).T) for a, b in ((0, 1), (1, 2), (0, 2)))
    cosine = (direct**2 - out**2 - back**2) / np.maximum(2 * out * back, 1e-12)
    return out + back - direct + 2 * turn_cost * np.arccos(np.clip(cosine, -1.0, 1.0))
