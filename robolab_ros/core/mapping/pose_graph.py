"""Poses tied by measured relative poses, and the poses that fit those best (Lu and Milios, 1997)."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose, wrap_angle

_OUTLIER = 3.0  # sigmas of error at which a loop closure counts half
_REJECTED = 6.0  # sigmas of error at which it is not passed on when a pose is marginalised
_REGULARISER = 1e-4 * np.eye(3)  # a match in a corridor has no information along it
_MAX_ITERATIONS = 10
_SETTLED = 2e-3  # m or rad


class Edge(NamedTuple):
    """A measurement of where one pose of the graph lies from another."""

    first: int
    second: int
    measured: Pose  # the second as seen from the first
    information: Floats  # (3, 3) about x, y and yaw, along the first's axes
    is_loop_closure: bool = False  # it may be plain wrong, as a loop closure may

    def renumbered(self, removed: int) -> "Edge":
        """The same edge, once a pose that it does not touch has left the graph."""
        first, second = (index - (index > removed) for index in (self.first, self.second))
        return self._replace(first=first, second=second)


class PoseGraph:
    """The first pose stays where it is. Every other must be tied to it by edges."""

    def __init__(self, first: Pose = Pose()) -> None:
        self.poses = [first]
        self.edges: list[Edge] = []
        self._factors: Any = None  # of the normal equations, until the graph changes

    def extend(self, step: Pose, information: Floats) -> None:
        """Add a pose, one step on from the last."""
        self.poses.append(self.poses[-1] @ step)
        self.connect(Edge(len(self.poses) - 2, len(self.poses) - 1, step, information))

    def connect(self, edge: Edge) -> None:
        self.edges.append(edge)
        self._factors = None

    def marginalise(self, index: int) -> int:
        """Take a pose out of the graph, but not the first. Return the neighbour that inherits its edges.

        Exact marginalisation would tie all its neighbours to each other. Here each is tied only to the
        one that the pose is best known from, which keeps the graph sparse.
        """
        own = [_starting_at(index, edge) for edge in self.edges if index in edge[:2]]
        own = [
            edge for edge in own if self._squared_error(edge) < _REJECTED**2 or not edge.is_loop_closure
        ] or own
        strongest = max(own, key=lambda edge: float(np.linalg.det(edge.information)))
        heir = strongest.second
        self.edges = [edge for edge in self.edges if index not in edge[:2]]
        for edge in own:
            if edge.second != heir:
                self._fuse(_chained(_starting_at(heir, strongest), edge))
        self.edges = [edge.renumbered(index) for edge in self.edges]
        del self.poses[index]
        self._factors = None
        return heir

    def optimise(self, trusted: int = 0) -> None:
        """Gauss-Newton, with a Cauchy weight on loop closures.

        The newest `trusted` edges have their full weight at first: one that closes a long loop starts far
        from the poses, and would otherwise never be heard.
        """
        poses = np.array(self.poses)
        for iteration in range(_MAX_ITERATIONS if self.edges else 0):
            gradient = self._linearise(poses, trusted if iteration < 2 else 0)
            step = self._factors.solve(gradient).reshape(-1, 3)
            poses[1:] -= step
            if np.abs(step).max() < _SETTLED:
                break
        self.poses = [Pose(x, y, wrap_angle(yaw)) for x, y, yaw in poses.tolist()]

    def covariances(self, firsts: Ints, second: int) -> Floats:
        """How uncertain (n, 3, 3) one pose is as seen from each of the others, by all edges together."""
        poses = np.array(self.poses)
        if self._factors is None:
            self._linearise(poses, 0)
        slopes = _relative(poses, firsts, np.full(len(firsts), second))[1].toarray()
        solved = self._factors.solve(slopes.T).T
        return np.einsum("nak,nbk->nab", *(m.reshape(len(firsts), 3, -1) for m in (slopes, solved)))

    def _squared_error(self, edge: Edge) -> float:
        error = pose_difference(self.poses[edge.first].to(self.poses[edge.second]), edge.measured)
        return float(error @ edge.information @ error)

    def _fuse(self, edge: Edge) -> None:
        """Add an edge, or join it with the one that already ties the same two poses."""
        for number, other in enumerate(self.edges):
            if edge.first in other[:2] and edge.second in other[:2]:
                edge = _starting_at(other.first, edge)
                total = edge.information + other.information
                error = pose_difference(edge.measured, other.measured)
                shift = np.linalg.solve(total + _REGULARISER, edge.information @ error)
                mean = Pose(*np.add(other.measured, shift).tolist())
                self.edges[number] = Edge(
                    *other[:2], mean, total, edge.is_loop_closure or other.is_loop_closure
                )
                return
        self.edges.append(edge)

    def _linearise(self, poses: Floats, trusted: int) -> Floats:
        """Factorise the normal equations, and return the gradient."""
        firsts, seconds, measured, information, is_loop_closure = map(np.array, zip(*self.edges, strict=True))
        is_loop_closure[len(is_loop_closure) - trusted :] = False
        relative, slopes = _relative(poses, firsts, seconds)
        errors = relative - measured
        errors[:, 2] = wrap_angle(errors[:, 2])
        squared = np.einsum("na,nab,nb->n", errors, information, errors)
        blocks = information / (1 + is_loop_closure * squared / _OUTLIER**2)[:, None, None]
        weighted = slopes.T @ sparse.bsr_matrix((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))
        self._factors = splu(
            (weighted @ slopes).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        return weighted @ errors.ravel()


def pose_difference(a: Pose, b: Pose) -> Floats:
    """a - b in x, y and yaw."""
    return np.array([a.x - b.x, a.y - b.y, wrap_angle(a.yaw - b.yaw)])


def _starting_at(first: int, edge: Edge) -> Edge:
    """The edge, turned round if need be."""
    if edge.first == first:
        return edge
    x, y, yaw = edge.measured
    cos, sin = math.cos(yaw), math.sin(yaw)
    slope = np.array([[-cos, sin, -y], [-sin, -cos, x], [0, 0, -1]])  # of the edge, by its inverse
    return Edge(
        first, edge.first, edge.measured.inverse(), slope.T @ edge.information @ slope, edge.is_loop_closure
    )


def _chained(a: Edge, b: Edge) -> Edge:
    """One edge for two in a row, with the sum of their errors."""
    end, cos, sin = a.measured @ b.measured, math.cos(a.measured.yaw), math.sin(a.measured.yaw)
    by_a = np.array([[1, 0, a.measured.y - end.y], [0, 1, end.x - a.measured.x], [0, 0, 1]])
    by_b = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    covariance = sum(
        slope @ np.linalg.inv(edge.information + _REGULARISER) @ slope.T
        for slope, edge in ((by_a, a), (by_b, b))
    )
    return Edge(a.first, b.second, end, np.linalg.inv(covariance), a.is_loop_closure or b.is_loop_closure)


def _relative(poses: Floats, firsts: Ints, seconds: Ints) -> tuple[Floats, Any]:
    """Each second pose as seen from its first (n, 3), and the sparse Jacobian by all poses but pose 0."""
    dx, dy, turn = (poses[seconds] - poses[firsts]).T
    cos, sin = np.cos(poses[firsts, 2]), np.sin(poses[firsts, 2])
    x, y = cos * dx + sin * dy, cos * dy - sin * dx
    zero, one = np.zeros_like(x), np.ones_like(x)
    rows = [
        [-cos, -sin, y, cos, sin, zero],
        [sin, -cos, -x, -sin, cos, zero],
        [zero, zero, -one, zero, zero, one],
    ]
    columns = np.repeat(3 * np.column_stack([firsts, seconds]), 3, axis=1) + np.tile(np.arange(3), 2)
    entries = (
        np.moveaxis(np.array(rows), 2, 0).ravel(),
        np.repeat(columns, 3, axis=0).ravel(),
        6 * np.arange(3 * len(x) + 1),
    )
    return np.column_stack([x, y, turn]), sparse.csr_matrix(entries, (3 * len(x), poses.size))[:, 3:]
