"""Exchanges of links that make a matching of the ends cheaper. Each end is linked to its `mate`."""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._links import (
    FINISH,
    START,
    Links,
    explore_from,
    known_cost,
    labelled_cost,
)
from robolab_ros.core.planning.coverage._plane import Points, norm

_GAIN = 0.01  # cells; an exchange must gain more
_STRAY = 2.0  # times the first link's cost; a chain that leads further than this and its gain is given up
_LAG = 40.0  # cells; and so is one that, if closed now, would gain this much less than the best
_FEW_NODES = 50  # of the roadmap; exploring so many is no dearer than a search
_MOST_STEPS = 10_000  # in one search, so that its time does not grow with the floor


class _Steps(NamedTuple):
    """A tree of chains. Each step makes a link and cuts another, which leaves an end loose."""

    loose: Ints
    parent: Ints  # the step before; -1 for the first cut
    cost: Floats  # of the link made
    gain: Floats  # of the chain so far
    best_gain: Floats  # for each end, of any step that leaves it loose


def exchange_links(links: Links, places: Points, mate: Ints, waiting: Mask, one_cycle: bool) -> None:
    """Better the links at the `waiting` ends, and those that this changes, until no exchange gains.

    `places` is where the ends lie. With `one_cycle`, the matching is a tour, and stays one.
    """
    loose, parent = np.zeros((2, _MOST_STEPS), int)
    steps = _Steps(loose, parent, np.zeros(_MOST_STEPS), np.zeros(_MOST_STEPS), np.zeros(len(mate)))
    paid, order = _link_costs(links, mate), np.zeros(len(mate) if one_cycle else 0, int)
    while len(due := np.flatnonzero(waiting)):
        due = due[np.argsort(paid[due], kind="stable")]
        _exchange_links(links, mate, paid, due, waiting, steps, places, order)


@kernel
def _link_costs(links: Links, mate: Ints) -> Floats:
    """The cost of the link at each end."""
    paid = np.empty(len(mate))
    for a in range(len(mate)):
        b = mate[a]
        if a < b:
            cost = known_cost(links.near, links.near_cost, a, b)
            if cost == np.inf:
                explore_from(links, a, links.ends.node[b], np.inf)
                cost = labelled_cost(links.ends, links.labels, links.roads.turn_cost, b)
            paid[a] = paid[b] = cost
    return paid


@kernel
def _exchange_links(
    links: Links, mate: Ints, paid: Floats, due: Ints, waiting: Mask,
    steps: _Steps, places: Points, order: Ints,
) -> None:  # fmt: skip
    """Try to better the link at each end that is due. The ends whose links change are `waiting` again."""
    _number(mate, order)
    for end in due:
        waiting[end] = False
        if paid[end] - links.near_cost[end, 0] <= _GAIN:
            continue
        single = mate[end]  # the chain is relinked from its far end
        step, cost = _find_chain(links, mate, paid, end, steps, places, order)
        if step < 0:
            continue
        while step >= 0:
            loose = steps.loose[step]
            following = mate[loose]
            mate[loose], mate[single], paid[loose], paid[single] = single, loose, cost, cost
            waiting[loose] = waiting[single] = True
            single, cost, step = following, steps.cost[step], steps.parent[step]
        _number(mate, order)


@kernel
def _find_chain(
    links: Links, mate: Ints, paid: Floats, end: int, steps: _Steps, places: Points, order: Ints
) -> tuple[int, float]:
    """Cut a link, join the loose end to a near one, cut that one's link... until closing the chain gains.

    As with Lin and Kernighan, a chain goes on only while it has gained. The search is breadth first, and
    only from the best chain to each end. Returns the last step, or -1, and the cost of the closing link.
    """
    anchor, near, near_cost, turn_cost = mate[end], links.near, links.near_cost, links.roads.turn_cost
    # A long link is dear to explore, so the search does not settle for its first small gain.
    patience = explore_from(links, anchor, -1, paid[end]) - _FEW_NODES
    steps.loose[0], steps.parent[0], steps.gain[0] = end, -1, paid[end]
    step, count, best, best_profit, best_closing = 0, 1, -1, _GAIN, 0.0
    while step < count < len(steps.loose) - near.shape[1] and (best < 0 or count < patience):
        loose = steps.loose[step]
        for rank in range(near.shape[1] if steps.gain[step] >= steps.best_gain[loose] else 0):
            other, left = near[loose, rank], steps.gain[step] - near_cost[loose, rank]
            if left <= _GAIN:
                break
            freed, gain = mate[other], left + paid[other]
            is_free = anchor == FINISH or freed == FINISH
            strays = not is_free and norm(places[freed] - places[anchor]) > gain + _STRAY * paid[end]
            if strays or gain <= steps.best_gain[freed] + _GAIN or _has_cut(steps, step, other, freed):
                continue
            closing = 0.0 if is_free else labelled_cost(links.ends, links.labels, turn_cost, freed)
            if closing < np.inf and gain - closing < best_profit - _LAG:
                continue
            steps.loose[count], steps.parent[count], steps.cost[count] = freed, step, near_cost[loose, rank]
            steps.gain[count] = steps.best_gain[freed] = gain
            if gain - closing > best_profit and (
                not len(order) or _stays_one_cycle(steps, count, mate, order)
            ):
                best, best_profit, best_closing = count, gain - closing, closing
            count += 1
        step += 1
    for i in range(count):
        steps.best_gain[steps.loose[i]] = 0.0
    return best, best_closing


@kernel
def _has_cut(steps: _Steps, step: int, a: int, b: int) -> bool:
    """Whether the chain that ends in this step has cut the link a-b."""
    while step >= 0 and steps.loose[step] != a and steps.loose[step] != b:
        step = steps.parent[step]
    return step >= 0


@kernel
def _number(mate: Ints, order: Ints) -> None:
    """Number the ends along the tour, so that link i runs from 2i to 2i + 1. Or `order` is empty."""
    end = START
    for i in range(0, len(order), 2):
        order[end], order[mate[end]], end = i, i + 1, mate[end] ^ 1


@kernel
def _stays_one_cycle(steps: _Steps, step: int, mate: Ints, order: Ints) -> bool:
    """Walk the new tour from cut to cut, and see whether it meets every cut before it closes."""
    cuts = [0][:0]  # the new links join 1 to 2, 3 to 4, and the last to 0
    while step >= 0:
        cuts.append(order[steps.loose[step]])
        cuts.append(order[mate[steps.loose[step]]])
        step = steps.parent[step]
    at, met, size = 0, 0, len(cuts)
    while at or not met:
        at = (at + 1 if at % 2 else at - 1) % size
        sense, nearest, following = 1 if cuts[at] % 2 else -1, len(order), at  # away from the cut link
        for i in range(size):
            distance = (sense * (cuts[i] - cuts[at])) % len(order)
            if 0 < distance < nearest:
                nearest, following = distance, i
        at, met = following, met + 2
    return met == size
