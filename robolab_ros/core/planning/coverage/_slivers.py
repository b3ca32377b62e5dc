"""The last step toward the goal: slight bends in a path, which take the tool over cells that it just misses.

Local search counts on a raster of its own. Along a slanting wall, which is a staircase on the map, it cannot
see the single cells in the steps. Here the map's own cells count, and all is in those.
"""

from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._pass_counts import Counts, stamp_at_radius
from robolab_ros.core.planning.coverage._plane import as_points, as_xy, centres, subdivided

_MOST_BEND = 0.15  # tool radii by which the path may move
_WIDTHS = (
    2.0,
    1.0,
    0.5,
    0.25,
    0.12,
    0.05,
    0.02,
)  # tool radii; half the base of a bend. A wide one takes less turning
_INSIDE = 0.999  # of the radius


def with_slivers(floor: Floor, path: Floats, cells: Grid, left: Mask, radius: float, spare: int) -> Floats:
    """The path, bent until the tool misses no more than `spare` of the cells that are `left`."""
    corners, reach = as_points(cells.to_grid(path)), radius / cells.resolution
    legs = [[complex(a), complex(b)] for a, b in pairwise(corners)]
    counts = np.ascontiguousarray(~left, np.int16)
    for a, b in legs:
        stamp_at_radius(counts, a, b, reach, 1)
    missed = centres(counts == 0)
    if len(missed) <= spare or not legs:
        return path
    parts, owner = subdivided(np.array(legs), 0.5)
    gaps, nearest = cKDTree(as_xy(parts[:, 0].copy())).query(as_xy(missed))
    order = np.argsort(gaps, kind="stable")[: np.count_nonzero(gaps < (1 + _MOST_BEND) * reach)]
    standing = shapely.shortest_line(floor.work, shapely.points(cells.to_map(as_xy(missed[order]))))
    closest = as_points(cells.to_grid(shapely.get_coordinates(standing)[::2]))
    lacking = len(missed) - spare
    for width in _WIDTHS:
        for cell, leg, border in zip(
            missed[order].tolist(), owner[nearest[order]], closest.tolist(), strict=True
        ):
            if lacking > 0 and not counts[int(cell.imag), int(cell.real)]:
                lacking -= _bend(floor, cells, counts, legs[leg], (cell, border), reach, width * reach)
    return cells.to_map(as_xy(np.array([corners[0], *(corner for leg in legs for corner in leg[1:])])))


def _bend(
    floor: Floor,
    cells: Grid,
    counts: Counts,
    line: list[complex],
    target: tuple[complex, complex],
    reach: float,
    width: float,
) -> int:
    """Bend the line toward a cell, or else to the nearest place to that cell. Returns the cells gained."""
    cell, closest = target
    index, foot = min(
        ((i, _foot(cell, line[i], line[i + 1])) for i in range(len(line) - 1)), key=lambda f: abs(f[1] - cell)
    )
    start, end = line[index : index + 2]
    before, after = (
        to if abs(to - foot) <= width else foot + (to - foot) * width / abs(to - foot) for to in (start, end)
    )
    for tip in (cell + (foot - cell) * _INSIDE * reach / abs(foot - cell), closest):
        bend = cells.to_map(as_xy(np.array([before, tip, after])))
        if abs(tip - foot) > _MOST_BEND * reach or not floor.clear(np.hstack([bend[:-1], bend[1:]])).all():
            continue
        bent = list(dict.fromkeys([start, before, tip, after, end]))
        if (gain := _restamp(counts, [start, end], bent, reach)) > 0:
            line[index : index + 2] = bent
            return gain
        _restamp(counts, bent, [start, end], reach)
    return 0


def _foot(point: complex, start: complex, end: complex) -> complex:
    along = ((point - start) / (end - start)).real if end != start else 0.0
    return start if along < 1e-6 else end if along > 1 - 1e-6 else start + along * (end - start)


def _restamp(counts: Counts, old: list[complex], new: list[complex], reach: float) -> int:
    gained = sum(stamp_at_radius(counts, a, b, reach, 1) for a, b in pairwise(new))
    return gained - sum(stamp_at_radius(counts, a, b, reach, -1) for a, b in pairwise(old))
