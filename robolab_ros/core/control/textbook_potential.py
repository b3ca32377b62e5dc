"""The logarithmic potential of the Gauntlet report (Goldwater and Kelley, 2018), in plain NumPy.

f(p) = sum of w_i log |p - s_i|. A source s_i with a weight w_i above 0 attracts, and one below 0 repels.
"""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats


class LogPotential(NamedTuple):
    """A weighted sum of the logarithms of the distances to some points."""

    sources: Floats  # (n, 2) m
    weights: Floats  # (n,)

    def value(self, p: Floats) -> Floats:
        """f at each of the places (..., 2)."""
        return np.log(self._squared_distances(p)) @ self.weights / 2

    def gradient(self, p: Floats) -> Floats:
        """The sum of w_i (p - s_i) / |p - s_i|^2, at each of the places (..., 2)."""
        shares = self.weights / self._squared_distances(p)
        return shares.sum(axis=-1)[..., None] * p - shares @ self.sources

    def plus(self, sources: Floats, weight: float) -> "LogPotential":
        """With more sources (m, 2), all of one weight."""
        weights = np.full(len(sources), weight)
        return LogPotential(np.vstack([self.sources, sources]), np.append(self.weights, weights))

    def _squared_distances(self, p: Floats) -> Floats:
        return np.maximum(((p[..., None, :] - self.sources) ** 2).sum(axis=-1), 1e-12)


FLAT = LogPotential(np.empty((0, 2)), np.empty(0))
