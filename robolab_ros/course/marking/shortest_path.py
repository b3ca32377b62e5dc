"""The cases of the exercise `shortest_path`."""

import math
from itertools import combinations, pairwise

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.course.case import Case, Wrong, as_tuples, compare, in_words
from robolab_ros.course.marking._shapes import convex_polygon


def _scene(case: Case, columns: int) -> tuple[list[Floats], Floats, set[tuple[int, int]]]:
    """The obstacles, the nodes from the start to the goal, and the pairs that see each other."""
    centres = [(1.5 * x, 1.5 * y + 0.75 * (x % 2)) for x in range(columns) for y in range(3 - x % 2)]
    obstacles = [convex_polygon(case.rng, centre, case.rng.uniform(0.5, 0.7)) for centre in centres]
    heights = case.rng.uniform(0.8, 2.2, 2)
    nodes = np.vstack([(-1.2, heights[0]), *obstacles, (1.5 * columns - 0.3, heights[1])])
    solid = shapely.MultiPolygon([shapely.Polygon(each) for each in obstacles]).buffer(-1e-9)
    shapely.prepare(solid)
    pairs = np.array(list(combinations(range(len(nodes)), 2)))
    for obstacle in obstacles:
        case.draw("area", "scene", obstacle, "obstacles")
    return obstacles, nodes, set(as_tuples(pairs[~solid.intersects(shapely.linestrings(nodes[pairs]))]))


def visibility_graph(case: Case) -> None:
    obstacles, nodes, expected = _scene(case, 2)
    case.draw("points", "given", nodes, "nodes")
    answer = case.call(as_tuples(nodes), [as_tuples(each) for each in obstacles])
    pairs = case.numbers(answer, (None, 2), "pairs of indices")
    if not np.isin(pairs, range(len(nodes))).all():
        raise Wrong(f"It must return pairs of indices from 0 to {len(nodes) - 1}.")
    found = set(as_tuples(np.sort(pairs.astype(int))))
    extra, missing = sorted(found - expected), sorted(expected - found)
    case.draw("segments", "scene", [nodes[[i, j]] for i, j in sorted(found & expected)], "correct edges")
    case.draw("segments", "right", [nodes[[i, j]] for i, j in missing], "missing")
    case.draw("segments", "yours", [nodes[[i, j]] for i, j in extra], "not clear")
    if extra or missing:
        a, b = (in_words(nodes[index].round(2)) for index in (extra or missing)[0])
        what = f"{len(extra)} edges are not clear" if extra else f"{len(missing)} edges are missing"
        raise Wrong(f"{what}, such as that from {a} to {b}.", len(extra) + len(missing))


def dijkstra(case: Case) -> None:
    """In every fourth case it is then asked for a node that has no edge."""
    _, nodes, pairs = _scene(case, 4)
    goal, lengths = len(nodes) - 1, np.full((len(nodes) + 1,) * 2, math.inf)
    for i, j in pairs:
        lengths[i, j] = lengths[j, i] = math.dist(nodes[i], nodes[j])
    neighbours = [
        [(u, length) for u, length in enumerate(row) if length < math.inf] for row in lengths.tolist()
    ]
    to_goal = np.where(np.arange(len(lengths)) == goal, 0, math.inf)
    for _ in nodes:  # Bellman and Ford's method
        to_goal = np.minimum(to_goal, (lengths + to_goal).min(axis=1))
    best = [0]
    while best[-1] != goal:
        best.append(int((lengths[best[-1]] + to_goal).argmin()))
    case.draw("line", "right", nodes[best])
    answer = case.numbers(case.call(neighbours, 0, goal), (None,), "a list of nodes")
    if not np.isin(answer, range(len(nodes))).all():
        raise Wrong(f"It must return nodes from 0 to {goal}.")
    path = answer.astype(int).tolist()
    case.draw("line", "yours", nodes[path])
    if path[:1] != [0] or path[-1] != goal:
        raise Wrong(f"The path must begin with the start, 0, and end with the goal, {goal}. It is {path}.")
    for v, u in pairwise(path):
        if lengths[v, u] == math.inf:
            raise Wrong(f"The path goes from node {v} to node {u}, which no edge joins.")
    compare("The path's length", sum(lengths[v, u] for v, u in pairwise(path)), to_goal[0], 1e-9)
    if case.number % 4 == 3 and case.call(neighbours, 0, goal + 1) is not None:
        raise Wrong("For a goal that no edge leads to, it must return None.", 0)


PARTS = [visibility_graph, dijkstra]
