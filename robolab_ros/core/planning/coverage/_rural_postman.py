"""The order and direction in which to drive pieces: a rural postman's tour.

A tour pairs every end with a `mate`, so that pieces and links form one cycle. First the ends are paired
cheaply, whatever cycles that makes. Then the cycles are spliced, and the links round the splices are
improved. The other end of a piece is `end ^ 1`.
"""

import numpy as np
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._exchanges import exchange_links
from robolab_ros.core.planning.coverage._links import FINISH, START, Links, known_cost
from robolab_ros.core.planning.coverage._plane import Points, as_xy, norm
from robolab_ros.core.planning.coverage._union_find import unite


def shortest_tour(links: Links, places: Points) -> Ints:
    """The end at which each piece is entered, in the order of driving. `places` is where the ends lie."""
    mate = _greedy_matching(links, places)
    exchange_links(links, places, mate, np.ones(len(mate), bool), one_cycle=False)
    matched = mate.copy()
    while _splice_cycles(links, places, mate):
        pass
    exchange_links(links, places, mate, mate != matched, one_cycle=True)
    return _entries(mate)


def _greedy_matching(links: Links, places: Points) -> Ints:
    mate = np.full(len(places), -1)
    # Most ends are each other's first choice, which leaves few links to sort.
    first = links.near[:, 0]
    mutual = (first >= 0) & (first[first] == np.arange(len(first)))
    mate[mutual] = first[mutual]
    ends, ranks = np.nonzero((links.near >= 0) & ~mutual[links.near] & ~mutual[:, None])
    cheapest = np.argsort(links.near_cost[ends, ranks], kind="stable")
    _pair_greedily(mate, ends[cheapest], links.near[ends, ranks][cheapest], places)
    return mate


@kernel
def _pair_greedily(mate: Ints, ends: Ints, others: Ints, places: Points) -> None:
    """Take each link whose ends are still single. Those that stay so are paired as the crow flies."""
    for i in range(len(ends)):
        if mate[ends[i]] < 0 and mate[others[i]] < 0:
            mate[ends[i]], mate[others[i]] = others[i], ends[i]
    single = [end for end in range(len(mate) - 1, FINISH, -1) if mate[end] < 0]
    for end in single:
        best, partner = np.inf, FINISH  # which takes the end that nobody wanted
        if mate[end] < 0:
            for other in single:
                if other != end and mate[other] < 0 and norm(places[other] - places[end]) < best:
                    best, partner = norm(places[other] - places[end]), other
            mate[end], mate[partner] = partner, end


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
