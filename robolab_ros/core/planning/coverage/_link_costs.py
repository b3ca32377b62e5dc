"""What it costs to drive from the end of one swath to the end of another, turns included.

These are estimates for the tour, made on a sparse roadmap: a full table would grow with the square of the
area. Each end knows its cheapest few links; any other link is costed by way of a hub near one of its ends.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.segments import edges, spaced_points
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._local_search import turn_between

FINISH, START = 0, 1  # the ends of swath 0, which closes the tour: a link to FINISH is free
_NEAR = 14  # links that each end knows
_SIGHT = 16  # neighbours that each point of the roadmap tries to see
_HUBS = 24


class Links(NamedTuple):
    near: Ints  # (ends, _NEAR), cheapest first; -1 where there are fewer
    near_cost: Floats  # m; inf where there are fewer
    hub: Ints  # each end's nearest hub
    hub_distance: Floats  # (ends, hubs), m
    far_turns: float  # m, the allowance for the turns of a far link


def find_links(floor: Floor, loops: list[Floats], swaths: list[Floats]) -> Links:
    """The links between swaths, which are polylines (n, 2). Swath i here is swath i + 1 of the tour."""
    start, turn_cost = floor.entry, floor.turn_cost
    tips = np.array([[start, start], [start, start], *(s[i] for s in swaths for i in ([0, 1], [-1, -2]))])
    ends, outward = tips[:, 0], tips[:, 0] - tips[:, 1]
    outward /= np.maximum(np.hypot(*outward.T), 1e-12)[:, None]
    straight = np.array([swath for swath in swaths if len(swath) == 2]).reshape(-1, 4)
    stations = spaced_points(np.vstack([straight, edges(loops)]), 8 * floor.tool_radius)
    points, node = np.unique(np.vstack([ends, stations]).round(9), axis=0, return_inverse=True)
    node = node.ravel()
    roads = _roadmap(floor, points, node[len(ends) :])
    node = node[: len(ends)]
    by_node = np.argsort(node[START:], kind="stable") + START
    first_end = np.searchsorted(node[by_node], np.arange(len(points) + 1))
    near, cost = _nearest_ends(
        roads.indptr.astype(np.int64), roads.indices.astype(np.int64), points,
        node, outward, by_node, first_end, turn_cost,
    )  # fmt: skip
    return Links(near, cost, *_hubs(roads, points, node), math.pi * turn_cost)


@kernel
def link_cost(links: Links, a: int, b: int) -> float:
    """The same either way round, or the search for a tour could go in circles."""
    if a == FINISH or b == FINISH:
        return 0.0
    for one, two in ((a, b), (b, a)):
        for rank in range(links.near.shape[1]):
            if links.near[one, rank] == two:
                return links.near_cost[one, rank]
    by_a = links.hub_distance[a, links.hub[a]] + links.hub_distance[b, links.hub[a]]
    by_b = links.hub_distance[a, links.hub[b]] + links.hub_distance[b, links.hub[b]]
    return min(by_a, by_b) + links.far_turns


def _roadmap(floor: Floor, points: Floats, chain: Ints) -> csr_matrix:
    """Join the points that are near each other, or follow each other in the chain, where the way is clear."""
    near = cKDTree(points).query(points, np.arange(min(_SIGHT, len(points))) + 1)[1]
    one = np.concatenate([np.repeat(np.arange(len(points)), near.shape[1]), chain[:-1]])
    two = np.concatenate([near.ravel(), chain[1:]])
    pairs = np.sort((np.minimum(one, two) * len(points) + np.maximum(one, two))[one != two])
    one, two = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(points))
    clear = floor.clear(np.hstack([points[one], points[two]]))
    one, two = one[clear], two[clear]
    roads = csr_matrix((np.hypot(*(points[one] - points[two]).T), (one, two)), (len(points), len(points)))
    return (roads + roads.T).tocsr()


def _hubs(roads: csr_matrix, points: Floats, node: Ints) -> tuple[Ints, Floats]:
    """Hubs spread over the roadmap, each as far as can be from those before it."""
    distances = np.empty((len(node), min(_HUBS, len(node))), np.float32)
    nearest, hub = np.full(len(node), np.inf), node[START]
    for column in distances.T:
        by_road = dijkstra(roads, indices=hub)[node]
        # Where the roadmap falls apart, any long way will do.
        column[:] = np.where(by_road < np.inf, by_road, 3 * np.hypot(*(points[node] - points[hub]).T))
        nearest = np.minimum(nearest, by_road)
        hub = node[nearest.argmax()]
    return distances.argmin(axis=1), distances


@kernel
def _nearest_ends(
    first_road: Ints, road_to: Ints, points: Floats,
    node: Ints, outward: Floats, by_node: Ints, first_end: Ints, turn_cost: float,
) -> tuple[Ints, Floats]:  # fmt: skip
    """Dijkstra's algorithm from each end, carrying the heading along, until it has met enough ends."""
    near, near_cost = np.full((len(node), _NEAR), -1), np.full((len(node), _NEAR), np.inf)
    settled_by, met_by = np.full(len(points), -1), np.full(len(node), -1)
    for source in range(START, len(node)):
        # An entry is a cost, a point (or ~end for an end) and the heading there.
        queue, found = [(0.0, node[source], outward[source, 0], outward[source, 1])], 0
        met_by[source] = source
        while queue and found < _NEAR:
            cost, at, ux, uy = heapq.heappop(queue)
            if at < 0:
                if met_by[~at] != source:
                    met_by[~at], near[source, found], near_cost[source, found] = source, ~at, cost
                    found += 1
                continue
            for end in by_node[first_end[at] : first_end[at + 1]]:
                if met_by[end] != source:
                    turn = turn_between(ux, uy, -outward[end, 0], -outward[end, 1])
                    heapq.heappush(queue, (cost + turn_cost * turn, ~end, 0.0, 0.0))
            if settled_by[at] == source:
                continue
            settled_by[at] = source
            for to in road_to[first_road[at] : first_road[at + 1]]:
                if settled_by[to] != source:
                    dx, dy = points[to, 0] - points[at, 0], points[to, 1] - points[at, 1]
                    length = math.sqrt(dx * dx + dy * dy)
                    heapq.heappush(
                        queue, (cost + length + turn_cost * turn_between(ux, uy, dx, dy), to, dx, dy)
                    )
    for a in range(len(node)):  # where both ends know a link, they agree on the lower cost
        for rank in range(_NEAR):
            for back in range(_NEAR if near[a, rank] >= 0 else 0):
                if near[near[a, rank], back] == a:
                    near_cost[a, rank] = min(near_cost[a, rank], near_cost[near[a, rank], back])
    return near, near_cost
