"""A cheap perfect matching of the pieces' ends: each gets a `mate`, to which it is linked."""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._links import FINISH, Links, explore_from, known_cost, labelled_cost
from robolab_ros.core.planning.coverage._plane import Points, norm

_GAIN = 0.01  # cells; an exchange must gain more
_STRAY = 2.0  # times the first link's cost; how far beyond what its gain would pay for a chain may lead
_MOST_STEPS = 10_000  # in one search, so that its time does not grow with the floor


class _Steps(NamedTuple):
    """A tree of chains. Each step makes a link and cuts another, which leaves an end loose."""

    loose: Ints
    parent: Ints  # the step before; -1 for the first cut
    cost: Floats  # of the link made
    gain: Floats  # of the chain so far
    best_gain: Floats  # for each end, of any step that leaves it loose


def cheap_matching(links: Links, places: Points) -> Ints:
    """Each end's mate. `places` is where the ends lie."""
    mate = np.full(len(places), -1)
    # Most ends are each other's first choice, which leaves few links to sort.
    first = links.near[:, 0]
    mutual = (first >= 0) & (first[first] == np.arange(len(first)))
    mate[mutual] = first[mutual]
    ends, ranks = np.nonzero((links.near >= 0) & ~mutual[links.near] & ~mutual[:, None])
    cheapest = np.argsort(links.near_cost[ends, ranks], kind="stable")
    _pair_greedily(mate, ends[cheapest], links.near[ends, ranks][cheapest], places)
    loose, parent = np.zeros((2, _MOST_STEPS), int)
    steps = _Steps(loose, parent, np.zeros(_MOST_STEPS), np.zeros(_MOST_STEPS), np.zeros(len(mate)))
    paid, waiting = _link_costs(links, mate), np.ones(len(mate), bool)
    while len(due := np.flatnonzero(waiting)):
        _exchange_links(links, mate, paid, due[np.argsort(paid[due], kind="stable")], waiting, steps, places)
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
    links: Links, mate: Ints, paid: Floats, due: Ints, waiting: Mask, steps: _Steps, places: Points
) -> None:
    """Try to better the link at each end that is due. The ends whose links change are `waiting` again."""
    for end in due:
        waiting[end] = False
        if paid[end] - links.near_cost[end, 0] <= _GAIN:
            continue
        single = mate[end]
        step, cost = _find_chain(links, mate, paid, end, steps, places)
        while step >= 0:
            loose = steps.loose[step]
            following = mate[loose]
            mate[loose], mate[single], paid[loose], paid[single] = single, loose, cost, cost
            waiting[loose] = waiting[single] = True
            single, cost, step = following, steps.cost[step], steps.parent[step]


@kernel
def _find_chain(
    links: Links, mate: Ints, paid: Floats, end: int, steps: _Steps, places: Points
) -> tuple[int, float]:
    """Cut a link, join the loose end to a near one, cut that one's link... until closing the chain gains.

    As with Lin and Kernighan, a chain goes on only while it has gained. The search is breadth first, and
    only from the best chain to each end. Returns the last step, or -1, and the cost of the closing link.
    """
    anchor, near, near_cost, turn_cost = mate[end], links.near, links.near_cost, links.roads.turn_cost
    explore_from(links, anchor, -1, paid[end])
    steps.loose[0], steps.parent[0], steps.gain[0] = end, -1, paid[end]
    step, count, found, closing = 0, 1, False, 0.0
    while step < count < len(steps.loose) - near.shape[1] and not found:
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
            steps.loose[count], steps.parent[count], steps.cost[count] = freed, step, near_cost[loose, rank]
            steps.gain[count] = steps.best_gain[freed] = gain
            count += 1
            closing = 0.0 if is_free else labelled_cost(links.ends, links.labels, turn_cost, freed)
            if gain - closing > _GAIN:
                found = True
                break
        step += 1
    for step in range(count):
        steps.best_gain[steps.loose[step]] = 0.0
    return count - 1 if found else -1, closing


@kernel
def _has_cut(steps: _Steps, step: int, a: int, b: int) -> bool:
    """Whether the chain that ends in this step has cut the link a-b."""
    while step >= 0 and steps.loose[step] != a and steps.loose[step] != b:
        step = steps.parent[step]
    return step >= 0
