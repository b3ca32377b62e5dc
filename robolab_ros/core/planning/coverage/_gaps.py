"""Detours from a path into the gaps that it leaves. All is in cells of the floor's raster."""

import numpy as np
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.borders import Buckets
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._line_of_sight import is_clear
from robolab_ros.core.planning.coverage._local_search import Prices
from robolab_ros.core.planning.coverage._pass_counts import (
    RADIUS,
    Counts,
    bare_cells,
    room_for_cells,
    stamp_leg,
)
from robolab_ros.core.planning.coverage._plane import (
    Points,
    as_xy,
    dot,
    norm,
    subdivided,
    turn_between,
    unit,
)

_WIDTHS = (2.0, 1.0, 0.5, 0.0)  # tool radii; half the base of a V, as wide as the walls allow


def with_detours(
    floor: Floor, paths: list[Points], counts: Counts, prices: Prices, most: float
) -> list[Points]:
    """The paths with a V to each gap that might pay for it, of the largest that hold `most` cells in all.

    `counts` is kept up to date.
    """
    centres, sizes = _gaps(counts, int(2 * RADIUS))
    largest = np.argsort(-sizes, kind="stable")
    centres, sizes = centres[largest], sizes[largest]
    promising = (np.cumsum(sizes) - sizes < most) & (sizes * prices.worth > prices.turn / 2)
    tips = floor.nearest_standing(centres[promising])
    if not len(tips) or all(len(path) < 2 for path in paths):
        return paths
    legs = np.concatenate([np.column_stack([path[:-1], path[1:]]) for path in paths])
    parts, owner = subdivided(legs, RADIUS)
    nearest = cKDTree(as_xy(parts[:, 0] + parts[:, 1]) / 2, balanced_tree=False).query(as_xy(tips))[1]
    tips, leg = tips[np.argsort(nearest)], owner[np.sort(nearest)]
    longer = []
    for path in paths:
        here = (leg >= 0) & (leg < len(path) - 1)
        longer.append(_add_detours(path, tips[here], leg[here], counts, floor.walls, prices))
        leg -= len(path) - 1
    return longer


@kernel
def _gaps(counts: Counts, side: int) -> tuple[Points, Ints]:
    """The centre and the number of the cells that are left, in each square of that side which has any."""
    rows, columns = counts.shape
    across = columns // side + 1
    sums = np.zeros((rows // side + 1) * across, np.complex128)
    sizes = np.zeros(len(sums), np.int64)
    for row in range(rows):
        for column in range(columns):
            if not counts[row, column]:
                square = row // side * across + column // side
                sums[square] += complex(column + 0.5, row + 0.5)
                sizes[square] += 1
    found = 0
    for square in range(len(sums)):
        if sizes[square]:
            sums[found], sizes[found], found = sums[square] / sizes[square], sizes[square], found + 1
    return sums[:found], sizes[:found]


@kernel
def _add_detours(
    path: Points, tips: Points, legs: Ints, counts: Counts, walls: Buckets, prices: Prices
) -> Points:
    """Each tip comes with the leg that is nearest to it, in their order along the path."""
    longer, cells = np.empty(len(path) + 3 * len(tips), np.complex128), room_for_cells(counts, RADIUS)
    longer[0], count, i = path[0], 1, 0
    for leg in range(len(path) - 1):
        end = path[leg + 1]
        while i < len(tips) and legs[i] == leg:
            start, tip, i = longer[count - 1], tips[i], i + 1
            leave, rejoin = _base(start, end, tip, walls)
            extra = norm(tip - leave) + norm(rejoin - tip) - norm(rejoin - leave)
            extra += 2 * prices.turn * turn_between(unit(tip - leave), unit(rejoin - tip))
            # Local search will save about half of that.
            if (
                leave != tip
                and bare_cells(counts, (leave, tip, rejoin, rejoin), RADIUS, cells) * prices.worth > extra / 2
            ):
                stamp_leg(counts, start, end, -1)
                for corner in (leave, tip, tip if rejoin == end else rejoin):
                    if corner != longer[count - 1]:
                        stamp_leg(counts, longer[count - 1], corner, 1)
                        longer[count], count = corner, count + 1
                stamp_leg(counts, longer[count - 1], end, 1)
        longer[count], count = end, count + 1
    return longer[:count]


@kernel
def _base(start: complex, end: complex, tip: complex, walls: Buckets) -> tuple[complex, complex]:
    """Where the widest V that fits leaves a leg and rejoins it; the tip twice if none fits."""
    along = unit(end - start)
    foot, length = min(max(dot(tip - start, along), 0.0), norm(end - start)), norm(end - start)
    for width in _WIDTHS:
        low, high = foot - width * RADIUS, foot + width * RADIUS
        leave = start if low < 1e-3 else end if low > length - 1e-3 else start + low * along
        rejoin = start if high < 1e-3 else end if high > length - 1e-3 else start + high * along
        if is_clear(walls, tip, leave) and is_clear(walls, tip, rejoin):
            return leave, rejoin
    return tip, tip
