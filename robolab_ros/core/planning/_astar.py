"""A* and Dijkstra's algorithm, on a graph whose edges are listed node by node."""

import heapq
import math
from typing import Any, NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel


class Edges(NamedTuple):
    starts: Ints  # the edges from node i are those from starts[i] up to starts[i + 1]
    ends: Ints
    costs: Floats


class Links(NamedTuple):
    """How a place that is not a node is joined to the graph."""

    nodes: Ints
    costs: Floats


@kernel
def astar(
    edges: Edges, points: Ints, start: Links, goal: Links, aim: tuple[float, float, float]
) -> tuple[Floats, Ints, int]:
    """Each node's cost from the start and its parent (-1 for the start), and the last node before the goal.

    `aim` is the goal's x and y and the least cost of a unit of length; with 0 for that, this is Dijkstra's
    algorithm. A goal without links gives the whole shortest-path tree.
    """
    x, y, rate = aim
    costs, parents = np.full(len(points), math.inf), np.full(len(points), -1)
    to_goal, done = np.full(len(points), math.inf), np.zeros(len(points), np.bool_)
    for i, node in enumerate(goal.nodes):
        to_goal[node] = goal.costs[i]
    queue = [(0.0, 0)][:0]
    for i, node in enumerate(start.nodes):
        costs[node] = start.costs[i]
        heapq.heappush(queue, (costs[node] + rate * _distance(points, node, x, y), node))
    best, last = math.inf, -1
    while queue:
        estimate, node = heapq.heappop(queue)
        if estimate >= best:
            break
        if done[node]:
            continue
        done[node] = True
        if costs[node] + to_goal[node] < best:
            best, last = costs[node] + to_goal[node], node
        for edge in range(edges.starts[node], edges.starts[node + 1]):
            end: Any = np.int64(edges.ends[edge])
            cost = costs[node] + edges.costs[edge]
            if cost < costs[end] and not done[end]:
                costs[end], parents[end] = cost, node
                heapq.heappush(queue, (cost + rate * _distance(points, end, x, y), end))
    return costs, parents, last


@kernel
def _distance(points: Ints, node: int, x: float, y: float) -> float:
    return math.sqrt((points[node, 0] - x) ** 2 + (points[node, 1] - y) ** 2)


def trace_back(parents: Ints, node: int) -> list[int]:
    """The nodes from the start to this one."""
    nodes = []
    while node >= 0:
        nodes.append(node)
        node = parents[node]
    return nodes[::-1]
