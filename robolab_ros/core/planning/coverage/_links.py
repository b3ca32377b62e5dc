"""The moves from the end of one piece to the end of another, and what they cost, turns included.

A full table would grow with the square of the area. So each end knows its cheapest few links, and any other
is searched for on the roadmap when it is needed. Piece i has the ends 2i + 2 and 2i + 3.
"""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.borders import Buckets
from robolab_ros.core.planning.coverage._line_of_sight import are_clear, is_clear
from robolab_ros.core.planning.coverage._pieces import Pieces
from robolab_ros.core.planning.coverage._plane import Points, corners_of
from robolab_ros.core.planning.coverage._roadmap import Labels, Roadmap, explore, opposite, turn

FINISH, START = 0, 1  # the ends of a piece that closes the tour: a link to FINISH is free
_NEAR = 10  # links that each end knows
_SETTLED = 12  # nodes of the roadmap from which it looks for them


class Ends(NamedTuple):
    node: Ints  # of the roadmap
    outward: Floats  # the heading in which a piece is left there


class Links(NamedTuple):
    near: Ints  # (ends, _NEAR), cheapest first; -1 where there are fewer
    near_cost: Floats  # inf where there are fewer
    ends: Ends
    roads: Roadmap
    labels: Labels


def find_links(pieces: Pieces, roads: Roadmap, node: Ints, start: int) -> Links:
    """`node` is the roadmap's for each corner of the pieces, and `start` is a node too."""
    tips, inner = pieces.spans.ravel(), (pieces.spans + np.array([1, -1])).ravel()
    outward = np.angle(pieces.corners[tips] - pieces.corners[inner])
    ends = Ends(np.append([start, start], node[tips]), np.append([0.0, 0.0], outward))
    labels = Labels.blank(len(roads.first_road) - 1)
    return Links(*_nearest_ends(ends, roads, labels), ends, roads, labels)


def driven(entries: Ints, pieces: Pieces, links: Links, points: Points, walls: Buckets) -> list[Points]:
    """The path that enters the pieces by these ends, broken where it meets a bridge of the roadmap."""
    path = _drive(entries, pieces, links, points, walls)
    breaks = np.flatnonzero(~are_clear(walls, path[:-1], path[1:]))
    return [corners_of(stretch) for stretch in np.split(path, breaks + 1)]


@kernel
def known_cost(near: Ints, near_cost: Floats, a: int, b: int) -> float:
    """The cost of a link if `a` knows it, or else inf."""
    cost = 0.0 if a == FINISH or b == FINISH else np.inf
    for rank in range(near.shape[1]):
        cost = near_cost[a, rank] if near[a, rank] == b else cost
    return cost


@kernel
def explore_from(links: Links, end: int, goal: int, most_cost: float) -> int:
    """`explore` from an end, as far as a node or a cost."""
    node, heading = links.ends.node[end], links.ends.outward[end]
    return explore(links.roads, links.labels, node, heading, goal, most_cost, len(links.labels.cost))


@kernel
def labelled_cost(ends: Ends, labels: Labels, turn_cost: float, end: int) -> float:
    """The cost of the link to this end from where the last search began; inf if it did not get so far."""
    node = ends.node[end]
    return labels.cost[node] + turn_cost * turn(labels.heading[node], opposite(ends.outward[end]))


@kernel
def _nearest_ends(ends: Ends, roads: Roadmap, labels: Labels) -> tuple[Ints, Floats]:
    count = len(ends.node)
    first_at, next_at = np.full(len(labels.cost), -1), np.full(count, -1)  # a linked list for each node
    for end in range(START, count):
        first_at[ends.node[end]], next_at[end] = end, first_at[ends.node[end]]
    near, near_cost = np.full((count, _NEAR), -1), np.full((count, _NEAR), np.inf)
    for source in range(START, count):
        most = _SETTLED
        while near[source, -1] < 0 and most < 4 * len(labels.cost) + _SETTLED:  # further, where ends are few
            near[source], near_cost[source] = -1, np.inf
            for i in range(explore(roads, labels, ends.node[source], ends.outward[source], -1, np.inf, most)):
                end = first_at[labels.reached[i]]
                while end >= 0:
                    if end // 2 != source // 2:
                        _rank(near, near_cost, source, end, labelled_cost(ends, labels, roads.turn_cost, end))
                    end = next_at[end]
            most *= 4
    return near, near_cost


@kernel
def _rank(near: Ints, near_cost: Floats, source: int, end: int, cost: float) -> None:
    """A step of an insertion sort: put a link among the source's cheapest, if it is one of them."""
    rank = _NEAR
    while rank and cost < near_cost[source, rank - 1]:
        if rank < _NEAR:
            near[source, rank], near_cost[source, rank] = near[source, rank - 1], near_cost[source, rank - 1]
        rank -= 1
    if rank < _NEAR:
        near[source, rank], near_cost[source, rank] = end, cost


@kernel
def _drive(entries: Ints, pieces: Pieces, links: Links, points: Points, walls: Buckets) -> Points:
    node, parent = links.ends.node, links.labels.parent
    path, last = [points[node[START]]], np.int64(START)
    for end in entries:
        if node[last] != node[end] and not is_clear(walls, points[node[last]], points[node[end]]):
            explore_from(links, end, node[last], np.inf)  # backwards, so that the parents lead forwards
            on_the_way = parent[node[last]]
            while on_the_way != node[end]:
                path.append(points[on_the_way])
                on_the_way = parent[on_the_way]
        piece, side, sense = end // 2 - 1, end % 2, 1 - 2 * (end % 2)
        for corner in range(pieces.spans[piece, side], pieces.spans[piece, 1 - side] + sense, sense):
            path.append(pieces.corners[corner])
        last = end ^ 1
    return np.array(path)
