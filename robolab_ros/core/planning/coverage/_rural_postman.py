"""The order and direction in which to drive swaths: a rural postman's tour.

Swath i has the ends 2i and 2i + 1. A tour pairs every end with a `mate` on another swath, so that swaths
and links form one cycle. First the ends are paired cheaply, whatever cycles that makes; then the cycles are
spliced; then links are exchanged for as long as that helps and leaves one cycle.
"""

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._link_costs import FINISH, START, Links, link_cost

_BREADTH = (10, 6, 4, 3, 2, 2)  # how many new links are tried at each depth of an exchange
_GAIN = 1e-6  # m; less is rounding


def shortest_tour(links: Links, in_order: bool = False) -> Ints:
    """The end at which each swath is entered, in the order of driving. Swath 0 stands for the start.

    Swaths that are `in_order` already form a good tour, which is only improved.
    """
    ends = np.arange(len(links.near))
    order, place = np.zeros_like(ends), np.zeros_like(ends)
    if in_order:
        mate: Ints = (ends + np.where(ends % 2, 1, -1)) % len(ends)
    else:
        mate = _pair_greedily(links)
        _exchange_links(links, mate, order, place, False)
        while _splice_cycles(links, mate):
            pass
    order[0], place[START] = START, 0
    _follow(mate, order, place, 0, len(mate) - 1)
    _exchange_links(links, mate, order, place, True)
    return order[1:-1:2]


def _pair_greedily(links: Links) -> Ints:
    mate = np.full(len(links.near), -1)
    ends, ranks = np.nonzero(links.near >= 0)
    cheapest = np.argsort(links.near_cost[ends, ranks], kind="stable")
    _pair(links, mate, ends[cheapest], links.near[ends, ranks][cheapest])
    return mate


@kernel
def _pair(links: Links, mate: Ints, ends: Ints, others: Ints) -> None:
    for i in range(len(ends)):
        if mate[ends[i]] < 0 and mate[others[i]] < 0:
            mate[ends[i]], mate[others[i]] = others[i], ends[i]
    single = np.nonzero(mate < 0)[0]
    for end in single[::-1]:  # FINISH comes last, and takes the end that nobody wanted
        best, partner = np.inf, FINISH
        if mate[end] < 0:
            for other in single:
                if other != end and other != FINISH and mate[other] < 0:
                    cost = link_cost(links, end, int(other))
                    if cost < best:
                        best, partner = cost, int(other)
            mate[end], mate[partner] = partner, end


def _splice_cycles(links: Links, mate: Ints) -> bool:
    """Join cycles two by two, where swapping two links costs least. False if there was only one."""
    cycle = _label_cycles(mate)
    if not cycle.any():
        return False
    ends, ranks = np.nonzero((links.near >= 0) & (cycle[links.near] != cycle[:, None]))
    others = links.near[ends, ranks]
    if not len(ends):  # the cycles lie far apart
        inside, outside = np.flatnonzero(cycle == cycle.max()), np.flatnonzero(cycle != cycle.max())
        ends, others = np.repeat(inside[:: len(inside) // 32 + 1], len(outside)), outside
        others = np.resize(others, len(ends))
    extra = _swap_costs(links, mate, ends, others)
    cheapest = np.argsort(extra, kind="stable")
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
def _swap_costs(links: Links, mate: Ints, ends: Ints, others: Ints) -> Floats:
    extra = np.empty(len(ends))
    for i in range(len(ends)):
        a, b = ends[i], others[i]
        extra[i] = link_cost(links, a, b) + link_cost(links, mate[a], mate[b])
        extra[i] -= link_cost(links, a, mate[a]) + link_cost(links, b, mate[b])
    return extra


@kernel
def _swap(mate: Ints, cycle: Ints, ends: Ints, others: Ints) -> None:
    """Kruskal's algorithm over the swaps, passing over those whose links have changed meanwhile."""
    before = mate.copy()
    for i in range(len(ends)):
        a, b = ends[i], others[i]
        one, two = _root(cycle, a), _root(cycle, b)
        if one != two and mate[a] == before[a] and mate[b] == before[b]:
            cycle[max(one, two)] = min(one, two)
            mate[mate[a]], mate[mate[b]] = before[b], before[a]
            mate[a], mate[b] = b, a


@kernel
def _root(parent: Ints, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _follow(mate: Ints, order: Ints, place: Ints, first: int, last: int) -> None:
    """Rewrite the order of the ends after position `first`. Links run from even positions to odd ones."""
    for i in range(first + 1, last + 1):
        order[i] = mate[order[i - 1]] if i % 2 else order[i - 1] ^ 1
        place[order[i]] = i


@kernel
def _exchange_links(links: Links, mate: Ints, order: Ints, place: Ints, one_cycle: bool) -> None:
    """Make improving exchanges until none is left."""
    chain = np.zeros(2 * len(_BREADTH) + 2, np.int64)
    waiting = np.ones(len(mate), np.bool_)
    busy = True
    while busy:
        busy = False
        for end in range(len(mate)):
            if not waiting[end]:
                continue
            waiting[end] = False
            size = _find_exchange(links, mate, place, end, chain, one_cycle)
            first, last = len(mate), 0
            for i in range(size):
                mate[chain[i]] = chain[_new_partner(i, size)]
                first, last = min(first, place[chain[i]]), max(last, place[chain[i]])
                waiting[chain[i]] = busy = True
            if one_cycle:
                _follow(mate, order, place, first, last)


@kernel
def _find_exchange(links: Links, mate: Ints, place: Ints, end: int, chain: Ints, one_cycle: bool) -> int:
    """Lin and Kernighan's search: cut a link, join the loose end to a near one, cut that one's link...

    The chain holds the ends of the cut links in pairs. Returns its length, or 0 if nothing gains.
    """
    tried, gains = np.zeros(len(_BREADTH), np.int64), np.zeros(len(_BREADTH))
    chain[0], chain[1] = mate[end], end
    gains[0], depth = link_cost(links, end, mate[end]), 0
    while depth >= 0:
        size, rank = 2 * depth + 2, tried[depth]
        loose = chain[size - 1]
        if rank == _BREADTH[depth] or gains[depth] - links.near_cost[loose, rank] <= _GAIN:
            depth -= 1
            continue
        tried[depth] += 1
        other = links.near[loose, rank]
        if _position(chain, size, other) >= 0:
            continue
        chain[size], chain[size + 1] = other, mate[other]
        gain = gains[depth] - links.near_cost[loose, rank] + link_cost(links, other, mate[other])
        closes = gain - link_cost(links, mate[other], chain[0]) > _GAIN
        if closes and (not one_cycle or _stays_one_cycle(place, chain, size + 2)):
            return size + 2
        if depth + 1 < len(_BREADTH):
            depth += 1
            tried[depth], gains[depth] = 0, gain
    return 0


@kernel
def _position(chain: Ints, size: int, end: int) -> int:
    for i in range(size):
        if chain[i] == end:
            return i
    return -1


@kernel
def _new_partner(i: int, size: int) -> int:
    return (i + 1) % size if i % 2 else (i - 1) % size


@kernel
def _stays_one_cycle(place: Ints, chain: Ints, size: int) -> bool:
    """Walk the new tour from cut to cut, and see whether it meets every cut before it closes."""
    at, met = 0, 0
    while True:
        at = _new_partner(at, size)
        sense = 1 if place[chain[at]] % 2 else -1  # away from the link that was cut here
        nearest, following = len(place), at
        for i in range(size):
            distance = (sense * (place[chain[i]] - place[chain[at]])) % len(place)
            if 0 < distance < nearest:
                nearest, following = distance, i
        at, met = following, met + 2
        if at == 0:
            return met == size
