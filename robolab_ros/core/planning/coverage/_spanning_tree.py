"""Spanning-tree coverage: a grid of tool-sized cells, a tree over them, and a walk round the tree."""

import itertools

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._parameters import TREE_METHODS
from robolab_ros.core.planning.coverage._pass_counts import counted, stamp
from robolab_ros.core.planning.coverage._wall_loops import wall_loops
from robolab_ros.core.planning.planner import path_length

RIGHT, UP, LEFT, DOWN = (1, 0), (0, 1), (-1, 0), (0, -1)
Order = tuple[tuple[int, int], ...]  # in which a cell's neighbours are tried
_Graph = list[list[int]]  # each node's neighbours


def tree_path(
    floor: Floor, left: Mask, method: str, goal: float, order: Order = (LEFT, RIGHT, UP, DOWN)
) -> Floats:
    """A path from the floor's entry through every cell that has floor left, by one of `TREE_METHODS`."""
    stop, short_first, with_loops = (TREE_METHODS.index(method) >= level for level in (1, 2, 3))
    points, graph = _cell_graph(floor, left, order)
    points, graph = np.vstack([points, floor.entry]), [*graph, []]
    root = len(points) - 1
    tree, group = _spanning_forest(graph, points, floor.entry)
    counts = counted(left, [])
    rounds: dict[int, Floats] = {}
    cells = cKDTree(points)
    for places in wall_loops(floor, goal) if with_loops else ():
        if stamp(counts, places, 1):
            loop = floor.in_map(places)
            # A loop hangs on the tree by its corner that is nearest to a cell, and is driven once round.
            loop = np.roll(loop[:-1], -_nearest_corner(floor, loop[:-1], cells), axis=0)
            rounds[len(tree)] = np.vstack([loop, loop[:1]])
            tree.append([])
    points = np.vstack([points, *(loop[0] for loop in rounds.values())])
    group = np.append(group, np.arange(len(group), len(tree)))
    for one, two in _bridges(floor, points, group):
        tree[one].append(two)
        tree[two].append(one)
    visits = _walk(_children(tree, root, short_first), root, stop)
    return floor.join([rounds.pop(node, points[node : node + 1]) for node in visits])


def _cell_graph(floor: Floor, left: Mask, order: Order) -> tuple[Floats, _Graph]:
    """The centres of the cells where the robot fits, and the clear moves between them."""
    pitch = 2 * floor.tool_radius
    low, high = np.reshape(floor.work.bounds, (2, 2))
    index = np.argwhere(np.ones(((high - low) / pitch).astype(int) + 1, bool))
    points = low + 1e-3 * pitch + index * pitch
    fits = shapely.contains_xy(floor.work, *points.T)
    column, row = floor.raster.to_grid(points[fits]).astype(int).T
    fits[fits] = left[row, column]
    index, points = index[fits], points[fits]
    number = {(x, y): node for node, (x, y) in enumerate(index.tolist())}
    moves = [(a, number[x + dx, y + dy]) for (x, y), a in number.items() for dx, dy in order
             if (x + dx, y + dy) in number]  # fmt: skip
    graph: _Graph = [[] for _ in points]
    # The course takes the way between two free cells to be free; a table leg can stand in it.
    for a, b in itertools.compress(moves, floor.clear(points[np.array(moves, int)].reshape(-1, 4))):
        graph[a].append(b)
    return points, graph


def _spanning_forest(graph: _Graph, points: Floats, start: Floats) -> tuple[_Graph, Ints]:
    """A depth-first tree for each connected part, grown from its cell nearest the start; each node's part."""
    tree: _Graph = [[] for _ in graph]
    group = np.full(len(graph), -1)
    for root in np.argsort(np.hypot(*(points - start).T), kind="stable").tolist():
        stack = [(root, root)]
        while stack:
            parent, node = stack.pop()
            if group[node] < 0:
                group[node] = root
                stack.extend((node, neighbour) for neighbour in reversed(graph[node]))
                if node != parent:
                    tree[parent].append(node)
                    tree[node].append(parent)
    return tree, group


def _nearest_corner(floor: Floor, corners: Floats, cells: cKDTree) -> int:
    distance, nearest = cells.query(corners)
    return int(np.lexsort([distance, ~floor.clear(np.hstack([corners, cells.data[nearest]]))])[0])


def _bridges(floor: Floor, points: Floats, group: Ints) -> list[tuple[int, int]]:
    """The shortest moves that join the groups, which part where a door is too narrow for the grid."""
    count, index = 32, cKDTree(points)
    while True:
        near = index.query(points, np.arange(min(count, len(points))) + 1)[1]
        one, rank = np.nonzero(group[near] != group[:, None])
        shortest: dict[tuple[int, int], tuple[float, int, int]] = {}
        legs = np.hstack([points[one], points[near[one, rank]]])
        gaps = np.hypot(*(legs[:, 2:] - legs[:, :2]).T)
        for i in np.lexsort([gaps, ~floor.clear(legs)]).tolist():
            a, b = int(one[i]), int(near[one[i], rank[i]])
            pair = (min(group[a], group[b]), max(group[a], group[b]))
            if pair not in shortest:
                route = floor.route(points[a], points[b])
                shortest[pair] = (path_length(route) + 1e-9, a, b)
        rows, columns = np.array(list(shortest), int).reshape(-1, 2).T
        lengths = csr_matrix(([gap for gap, _, _ in shortest.values()], (rows, columns)), (len(points),) * 2)
        chosen = minimum_spanning_tree(lengths).nonzero()
        if len(chosen[0]) == len(np.unique(group)) - 1:
            return [shortest[min(pair), max(pair)][1:] for pair in zip(*chosen, strict=True)]
        count *= 4


def _children(tree: _Graph, root: int, short_first: bool) -> _Graph:
    """Each node's children: in the order in which they were found, or the lowest branch first."""
    children, downwards = [list(neighbours) for neighbours in tree], [root]
    for node in downwards:
        for child in children[node]:
            children[child].remove(node)
            downwards.append(child)
    height = [0] * len(tree)
    for node in reversed(downwards) if short_first else ():
        children[node].sort(key=height.__getitem__)
        height[node] = 1 + height[children[node][-1]] if children[node] else 0
    return children


def _walk(children: _Graph, root: int, stop: bool) -> list[int]:
    """Down every branch and back, to the root again or only as far as the last new node."""
    visits, stack, last_new = [root], [(root, iter(children[root]))], 1
    while stack:
        child = next(stack[-1][1], None)
        if child is None:
            stack.pop()
            visits.extend(node for node, _ in stack[-1:])
        else:
            stack.append((child, iter(children[child])))
            visits.append(child)
            last_new = len(visits)
    return visits[:last_new] if stop else visits
