"""A roadmap over points of the floor, and Dijkstra's algorithm on it with a price on turns."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.borders import Buckets
from robolab_ros.core.planning.coverage._line_of_sight import are_clear
from robolab_ros.core.planning.coverage._plane import Points, as_xy


class Roadmap(NamedTuple):
    first_road: Ints  # the roads from node i are those from first_road[i] up to first_road[i + 1]
    to: Ints
    length: Floats
    heading: Floats
    turn_cost: float  # the length that a radian is worth


class Labels(NamedTuple):
    """What the last search found. It is used again, so that a search costs no more than it visits."""

    cost: Floats  # inf where a node was not reached
    heading: Floats  # on arrival
    parent: Ints
    reached: Ints  # the nodes, followed by -1

    @classmethod
    def blank(cls, nodes: int) -> "Labels":
        return cls(np.full(nodes, np.inf), np.zeros(nodes), np.full(nodes, -1), np.full(nodes + 1, -1))


def build_roadmap(
    points: Points, walls: Buckets, sight: float, turn_cost: float, way_round: Callable[[Points], float]
) -> Roadmap:
    """Join the points within sight of each other, and bridge the parts that this leaves.

    A bridge may run through a wall, so its length is that of the `way_round` between its two ends.
    """
    pairs = cKDTree(as_xy(points), balanced_tree=False).query_pairs(sight, output_type="ndarray")
    pairs = pairs[are_clear(walls, points[pairs[:, 0]], points[pairs[:, 1]])]
    bridges = _bridges(as_xy(points), pairs)
    straight = np.abs(points[pairs[:, 0]] - points[pairs[:, 1]])
    lengths = np.append(straight, [way_round(points[bridge]) for bridge in bridges])
    return Roadmap(*_roads(points, np.vstack([pairs, *bridges]), lengths), turn_cost)


def _bridges(points: Floats, pairs: Ints) -> list[Ints]:
    """Prim's algorithm over the connected parts, from the largest."""
    graph = csr_matrix((np.ones(len(pairs)), pairs.T), (len(points), len(points)))
    part = connected_components(graph, directed=False)[1]
    gap, nearest = np.full(len(points), np.inf), np.zeros(len(points), int)
    bridges, waiting, newest = [], np.arange(len(points)), np.bincount(part).argmax()
    while len(waiting := waiting[part[waiting] != newest]):
        joined = np.flatnonzero(part == newest)
        distance, index = cKDTree(points[joined], balanced_tree=False).query(points[waiting])
        nearer = distance < gap[waiting]
        gap[waiting[nearer]], nearest[waiting[nearer]] = distance[nearer], joined[index[nearer]]
        node = waiting[gap[waiting].argmin()]
        bridges.append(np.array([node, nearest[node]]))
        newest = part[node]
    return bridges


@kernel
def _roads(points: Points, pairs: Ints, lengths: Floats) -> tuple[Ints, Ints, Floats, Floats]:
    """A road each way for every pair, in the order of the nodes that they leave: a counting sort."""
    first = np.zeros(len(points) + 1, np.int64)
    for i in range(len(pairs)):
        first[pairs[i, 0]] += 1
        first[pairs[i, 1]] += 1
    for node in range(len(points)):
        first[node + 1] += first[node]
    to, length, heading = np.empty(first[-1], np.int64), np.empty(first[-1]), np.empty(first[-1])
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        leg = points[b] - points[a]
        angle = math.atan2(leg.imag, leg.real)
        for one, other, direction in ((a, b, angle), (b, a, opposite(angle))):
            first[one] -= 1
            to[first[one]], length[first[one]], heading[first[one]] = other, lengths[i], direction
    return first, to, length, heading


@kernel
def explore(
    roads: Roadmap, labels: Labels, start: int, heading: float, goal: int, most_cost: float, most_nodes: int
) -> int:
    """Label nodes from the start on, until the goal or either limit is met. Returns how many have a label.

    The frontier is so short that searching it is quicker than keeping a heap.
    """
    cost, reached, count = labels.cost, labels.reached, 0
    while reached[count] >= 0:
        cost[reached[count]], count = np.inf, count + 1
    reached[0], cost[start], labels.heading[start], labels.parent[start] = start, 0.0, heading, -1
    settled, count = 0, 1
    while settled < min(count, most_nodes):
        cheapest, least = settled, np.inf
        for i in range(settled, count):
            if cost[np.uint64(reached[i])] < least:
                cheapest, least = i, cost[np.uint64(reached[i])]
        node = reached[cheapest]
        if node == goal or least > most_cost:
            break
        reached[cheapest], reached[settled], settled = reached[settled], node, settled + 1
        heading = labels.heading[node]
        for road in range(np.uint64(roads.first_road[node]), np.uint64(roads.first_road[node + 1])):
            to = np.uint64(roads.to[road])
            total = least + roads.length[road] + roads.turn_cost * turn(heading, roads.heading[road])
            if total < cost[to]:
                reached[count] = to
                count += cost[to] == np.inf
                cost[to], labels.heading[to], labels.parent[to] = total, roads.heading[road], node
    reached[count] = -1
    return count


@kernel
def turn(one: float, other: float) -> float:
    """The unsigned angle between two headings, which lie between -pi and pi."""
    return min(abs(one - other), math.tau - abs(one - other))


@kernel
def opposite(heading: float) -> float:
    return heading - math.copysign(math.pi, heading)
