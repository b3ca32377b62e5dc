r"""# The visibility graph and Dijkstra's algorithm

Among polygons, the shortest path bends only at their corners. So join every two corners that see each other,
and search that graph. Here the obstacles are convex, their corners go counter-clockwise, and no two touch.

**Who sees whom?** The turn test says on which side of the line from $a$ to $b$ a point $p$ lies. It is
positive on the left:

$$(b - a) \times (p - a)$$

where $v \times w = v_x w_y - v_y w_x$. A segment stays out of a convex obstacle if some line parts the two.
It is enough to try the obstacle's sides, and the segment's own line. The segment is clear if:

- both of its ends are on or to the right of one of the obstacle's sides, or
- no corner of the obstacle is to its left, or none is to its right.

So a segment may run along a side or touch a corner, but may not cut across from corner to corner.

**Dijkstra's algorithm.** Give the start the weight 0, and every other node infinity. Again and again, take
the unfinished node $v$ of least weight. For each of its neighbours $u$:

$$w(u) \leftarrow \min(w(u),\ w(v) + |vu|)$$

Whenever that lowers $w(u)$, note $v$ as the parent of $u$. The parents lead from the goal back to the start.
"""

import math

Point = tuple[float, float]


def turn(a: Point, b: Point, p: Point) -> float:
    return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])


def visibility_graph(nodes: list[Point], obstacles: list[list[Point]]) -> list[tuple[int, int]]:
    """Every pair of indices i < j whose nodes see each other."""
    # BEGIN SOLUTION

    def is_clear(a: Point, b: Point, corners: list[Point]) -> bool:
        sides = zip(corners, corners[1:] + corners[:1], strict=True)
        if any(turn(p, q, a) <= 0 and turn(p, q, b) <= 0 for p, q in sides):
            return True
        turns = [turn(a, b, corner) for corner in corners]
        return max(turns) <= 0 or min(turns) >= 0

    pairs = [(i, j) for j in range(len(nodes)) for i in range(j)]
    return [(i, j) for i, j in pairs if all(is_clear(nodes[i], nodes[j], each) for each in obstacles)]
    # END SOLUTION


def dijkstra(neighbours: list[list[tuple[int, float]]], start: int, goal: int) -> list[int] | None:
    """The nodes of the shortest path from start to goal, or None if there is no path.

    `neighbours[v]` holds a pair (u, length) for each edge from v.
    """
    weight = [math.inf] * len(neighbours)
    # BEGIN SOLUTION
    weight[start], parent, unfinished = 0.0, {}, set(range(len(neighbours)))
    while unfinished:
        v = min(unfinished, key=lambda node: weight[node])
        unfinished.remove(v)
        for u, length in neighbours[v]:
            if weight[v] + length < weight[u]:
                weight[u], parent[u] = weight[v] + length, v
    if weight[goal] == math.inf:
        return None
    path = [goal]
    while path[-1] != start:
        path.append(parent[path[-1]])
    return path[::-1]
    # END SOLUTION
