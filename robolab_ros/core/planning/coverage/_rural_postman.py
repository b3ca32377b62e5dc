"""The order and direction in which to drive pieces: a rural postman's tour.

A tour pairs every end with a `mate`, so that pieces and links form one cycle. First the ends are paired
cheaply, whatever cycles that makes. Then the cycles are spliced. The other end of a piece is `end ^ 1`.
"""

import numpy as np
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._links import START, Links, known_cost
from robolab_ros.core.planning.coverage._matching import cheap_matching
from robolab_ros.core.planning.coverage._plane import Points, as_xy
from robolab_ros.core.planning.coverage._union_find import unite


def shortest_tour(links: Links, places: Points) -> Ints:
    """The end at which each piece is entered, in the order of driving. `places` is where the ends lie."""
    mate = cheap_matching(links, places)
    while _splice_cycles(links, places, mate):
        pass
    return _entries(mate)


def _splice_cycles(links: Links, places: Points, mate: Ints) -> bool:
    """Join cycles two by two, where swapping two links costs least. False if there was only one."""
    cycle = _label_cycles(mate)
    if not cycle.any():
        return False
    ends, ranks = np.nonzero((links.near >= 0) & (cycle[links.near] != cycle[:, None]))
    if len(ends):
        others = links.near[ends, ranks]
        cheapest = np.argsort(_swap_costs(links.near, links.near_cost, mate, ends.copy(), others))
    else:  # the cycles lie far apart
        ends, outside = np.flatnonzero(cycle == cycle.max()), np.flatnonzero(cycle != cycle.max())
        distances, nearest = cKDTree(as_xy(places[outside])).query(as_xy(places[ends]))
        others, cheapest = outside[nearest], np.argsort(distances)
    _swap(mate, cycle, ends[cheapest], others[cheapest])
    return True


@kernel
def _label_cycles(mate: Ints) -> Ints:
    """For each end, the lowest end of its cycle."""
    cycle = np.full(len(mate), -1)
    for first in range(len(mate)):
        end = first
        while cycle[end] < 0:
            cycle[end] = cycle[end ^ 1] = first
            end = mate[end ^ 1]
    return cycle


@kernel
def _swap_costs(near: Ints, near_cost: Floats, mate: Ints, ends: Ints, others: Ints) -> Floats:
    """What is added by linking each end to the other, and their mates to each other."""
    extra = np.empty(len(ends))
    for i in range(len(ends)):
        a, b = ends[i], others[i]
        link, opposite_link = known_cost(near, near_cost, a, b), known_cost(near, near_cost, mate[a], mate[b])
        saved = known_cost(near, near_cost, a, mate[a]) + known_cost(near, near_cost, b, mate[b])
        # At worst, the mates are linked by way of all three other links.
        extra[i] = link + (opposite_link - saved if max(opposite_link, saved) < np.inf else link)
    return extra


@kernel
def _swap(mate: Ints, cycle: Ints, ends: Ints, others: Ints) -> None:
    """Kruskal's algorithm over the swaps, passing over those whose links have changed meanwhile."""
    before = mate.copy()
    for i in range(len(ends)):
        a, b = ends[i], others[i]
        if mate[a] == before[a] and mate[b] == before[b] and unite(cycle, a, b):
            mate[mate[a]], mate[mate[b]] = before[b], before[a]
            mate[a], mate[b] = b, a


@kernel
def _entries(mate: Ints) -> Ints:
    entries, end = np.empty(len(mate) // 2 - 1, np.int64), mate[START]
    for i in range(len(entries)):
        entries[i], end = end, mate[end ^ 1]
    return entries
