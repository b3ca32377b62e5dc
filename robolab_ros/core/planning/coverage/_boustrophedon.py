"""Boustrophedon sweeps over the floor that is left: each region in the direction that suits it.

A region is the centres of its cells, row by row from left to right.
"""

import cmath
import math

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._lanes import best_lanes
from robolab_ros.core.planning.coverage._local_search import Prices
from robolab_ros.core.planning.coverage._pass_counts import RADIUS
from robolab_ros.core.planning.coverage._plane import Points, as_xy, bounds, centres, dot
from robolab_ros.core.planning.coverage._union_find import unite

_Lanes = tuple[float, Points]  # as from `best_lanes`
_QUARTER = math.pi / 2
_SAME_HEADING = math.radians(2.5)
_LEAST_VOTES = 0.05  # of all; walls in a direction with fewer are not followed
_BLOCK = 2 * RADIUS  # cells; the side of the squares that each take a direction
_BLUR = 1.75  # blocks; the size of detail that a region's parts may have


class Boustrophedon:
    def __init__(self, loops: list[Points], prices: Prices) -> None:
        self._worth, self._lane_cost = prices.worth, math.pi * prices.turn + 2 * RADIUS
        self._walls = np.concatenate([np.diff(loop) for loop in loops])
        middles = np.concatenate([loop[:-1] for loop in loops]) + self._walls / 2
        self._wall_tree = cKDTree(as_xy(middles), balanced_tree=False)

    def swaths(self, left: Mask) -> Points:
        """The ends (n, 2) of swaths over the masked cells, where they pay. They may run through obstacles."""
        cells = centres(left)
        regions = self._patches(cells, np.zeros(len(cells), int))
        return _together([self._region_lanes(region) for region, _ in regions])[1].reshape(-1, 2)

    def _patches(self, cells: Points, kinds: Ints) -> list[tuple[Points, int]]:
        """The connected patches of cells of one kind that could pay for a swath, each with its kind."""
        grouped, stops, firsts = _group_patches(cells, kinds)
        sizes = np.diff(stops, prepend=0)
        paying = np.flatnonzero(sizes * self._worth > self._lane_cost)
        return [(grouped[stops[i] - sizes[i] : stops[i]], kinds[firsts[i]]) for i in paying]

    def _region_lanes(self, cells: Points) -> _Lanes:
        """All in one direction, or cut into parts with a direction each: whichever pays more."""
        headings = self._headings(cells)
        options = [self._lanes(cells, heading) for heading in headings]
        if min(len(ends) // 2 for _, ends in options) > 3:
            parts = self._patches(cells, _partition(cells, headings))
            options.append(_together([self._lanes(part, headings[i]) for part, i in parts]))
        return max(options, key=lambda lanes: lanes[0])

    def _lanes(self, cells: Points, heading: float) -> _Lanes:
        return best_lanes(cells, heading, self._worth, self._lane_cost)

    def _headings(self, cells: Points) -> list[float]:
        """Along and across the walls that are nearest to most of the cells, and along the patch itself."""
        sample = cells[:: len(cells) // 150 + 1]
        nearest = self._wall_tree.query(as_xy(sample), 2)[1].clip(max=len(self._walls) - 1)
        found = _main_directions(self._walls[nearest.ravel()])
        # Squaring doubles the angles, so that opposite offsets add up: their sum gives the principal axis.
        axis = cmath.phase(np.square(sample - sample.mean()).sum()) / 2
        is_new = all(abs(_off_square(axis - heading)) > _SAME_HEADING for heading in found)
        return [heading + turn for heading in found for turn in (0, _QUARTER)] + [axis] * is_new


def _together(lanes: list[_Lanes]) -> _Lanes:
    return sum(profit for profit, _ in lanes), np.concatenate(
        [np.empty(0, complex), *(ends for _, ends in lanes)]
    )


def _partition(cells: Points, headings: list[float]) -> Ints:
    """For each cell, the heading in which lanes nearby are longest, so that turns are fewest."""
    block, rows, columns = _binned(cells, 1 + 0j, _BLOCK)
    sample, its_block = cells[::3].copy(), block[::3]  # still several for each bin
    turns = [np.bincount(its_block, _turns_per_lane(sample, heading), rows * columns) for heading in headings]
    blurred = ndimage.gaussian_filter(np.reshape(turns, (-1, rows, columns)), (0, _BLUR, _BLUR))
    return blurred.argmin(axis=0).ravel()[block]


@kernel
def _turns_per_lane(cells: Points, heading: float) -> Floats:
    """For each cell, 1 over the length in bins of the straight run of floor through it."""
    bins, rows, columns = _binned(cells, cmath.rect(1.0, heading), RADIUS)
    turns, run = np.zeros(rows * columns), 0
    for each in bins:
        turns[each] = 1.0
    for i in range(len(turns)):
        if turns[i]:
            run += 1
        elif run:
            turns[i - run : i], run = 1 / run, 0
    return turns[bins]


@kernel
def _binned(cells: Points, along: complex, size: float) -> tuple[Ints, int, int]:
    """Each cell's bin, and the numbers of rows and columns. Rows run `along`, and end in an empty bin."""
    low, high = bounds(cells, along)
    rows, columns = int((high - low).imag / size + 1.001), int((high - low).real / size + 2.001)
    bins = np.empty(len(cells), np.int64)
    for i in range(len(cells)):
        place = (cells[i] * along.conjugate() - low) * (1 / size)
        bins[i] = int(place.imag) * columns + int(place.real)
    return bins, rows, columns


@kernel
def _main_directions(walls: Points) -> list[float]:
    """Up to three headings that many walls run along or square to. Long walls have more votes."""
    angles, votes, total = np.empty(len(walls)), np.empty(len(walls)), 0.0
    for i, wall in enumerate(walls):
        angles[i], votes[i] = math.atan2(wall.imag, wall.real) % _QUARTER, dot(wall, wall)
        total += votes[i]
    found = [0.0][:0]
    for _ in range(3):
        histogram, peak = np.zeros(int(_QUARTER / _SAME_HEADING) + 2), 0
        for i in range(len(walls)):
            slot = int(angles[i] / _SAME_HEADING)
            histogram[slot] += votes[i]
            peak = slot if histogram[slot] > histogram[peak] else peak
        heading, weight, moment = (peak + 0.5) * _SAME_HEADING, 0.0, 0.0
        for i in range(len(walls)):
            offset = _off_square(angles[i] - heading)
            if abs(offset) < 1.5 * _SAME_HEADING:
                weight, moment, votes[i] = weight + votes[i], moment + votes[i] * offset, 0.0
        if weight > _LEAST_VOTES * total:
            found.append(heading + moment / weight)
    return found


@kernel
def _off_square(angle: float) -> float:
    """The angle less the nearest multiple of a right angle."""
    return (angle + _QUARTER / 2) % _QUARTER - _QUARTER / 2


@kernel
def _group_patches(cells: Points, kinds: Ints) -> tuple[Points, Ints, Ints]:
    """The cells patch by patch, where each patch stops among them, and its first cell's former index."""
    # Each cell is united with its neighbours to the left and below. A counting sort by roots follows.
    parent, below = np.arange(len(cells)), 0
    for i in range(1, len(cells)):
        if cells[i - 1] == cells[i] - 1 and kinds[i - 1] == kinds[i]:
            parent[i] = parent[i - 1]
        under = cells[i] - 1j
        while (cells[below].imag, cells[below].real) < (under.imag, under.real):
            below += 1
        if cells[below] == under and kinds[below] == kinds[i] and parent[below] != parent[i]:
            unite(parent, below, i)
    place, firsts = np.zeros(len(cells), np.int64), [0][:0]
    for i in range(len(cells)):
        parent[i] = parent[parent[i]]  # a parent comes before its child, so this is the root
        place[parent[i]] += 1
        if parent[i] == i:
            firsts.append(i)
    grouped, stops, stop = np.empty_like(cells), np.empty(len(firsts), np.int64), 0
    for patch, first in enumerate(firsts):
        place[first], stop = stop, stop + place[first]
        stops[patch] = stop
    for i in range(len(cells)):
        grouped[place[parent[i]]] = cells[i]
        place[parent[i]] += 1
    return grouped, stops, np.array(firsts)
