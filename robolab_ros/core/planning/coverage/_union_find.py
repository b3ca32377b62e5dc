"""Disjoint sets, as a forest in which each node has a parent, and a root is its own."""

from robolab_ros.core.arrays import Ints
from robolab_ros.core.jit import kernel


@kernel
def root(parent: Ints, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def unite(parent: Ints, a: int, b: int) -> bool:
    """Join two nodes' sets under the lower root. False if they were one already."""
    a, b = root(parent, a), root(parent, b)
    parent[max(a, b)] = min(a, b)
    return a != b
