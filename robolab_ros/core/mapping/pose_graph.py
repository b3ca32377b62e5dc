"""Poses tied by measured relative poses, and the poses that fit those best (Lu and Milios, 1997)."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose, wrap_angle

_OUTLIER = 3.0  # sigmas of error at which a loop closure counts half
_MAX_ITERATIONS = 10
_SETTLED = 2e-3  # m or rad


class Edge(NamedTuple):
    first: int
    second: int
    measured: Pose  # the second as seen from the first
    information: Floats  # (3, 3) about x, y and yaw, along the first's axes
    is_loop_closure: bool = False  # it may be plain wrong, as a loop closure may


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
