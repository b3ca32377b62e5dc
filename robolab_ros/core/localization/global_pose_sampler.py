"""Poses anywhere on the map from which one scan fits: the proposals of global localization."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.measurement_model import LikelihoodField, MeasurementModel, Observation
from robolab_ros.core.localization.scan_matching import refine_all

_HEADINGS = 60
_PLACES = 8_000  # tried in one call; a large map takes several
_BATCH = 1_000
_SPACING = 3.0  # sigmas between places
_COARSE_BEAMS, _FINE_BEAMS = 24, 60
_REFINED = 400


class GlobalPoseSampler:
    """Finds the poses from which a single observation fits best."""

    def __init__(self, grid: Grid, model: MeasurementModel) -> None:
        self._grid, self._model = grid, model
        self._blurred = LikelihoodField(model.field, _SPACING * model.sigma, 1.0, 4.0)
        self._free = np.flatnonzero(grid.free)
        places = len(self._free) * (grid.resolution / (_SPACING * model.sigma)) ** 2
        self._count = math.ceil(min(max(places, _BATCH), _PLACES))
        self.coverage = min(self._count / places, 1.0)  # the share of the map that one call of `sample` tries

    def uniform(self, count: int, rng: np.random.Generator) -> Floats:
        """Poses (count, 3) spread evenly over free space."""
        picks = ((np.arange(count) + rng.random(count)) * (len(self._free) / count)).astype(int)
        row, column = np.divmod(self._free[np.minimum(picks, len(self._free) - 1)], self._grid.cells.shape[1])
        places = self._grid.to_map(np.column_stack([column, row]) + rng.random((count, 2)))
        return np.column_stack([places, rng.uniform(-math.pi, math.pi, count)])

    def sample(self, observation: Observation, rng: np.random.Generator) -> list[Pose]:
        """The best heading at each place, then the best places, refined. The best comes first."""
        places, points = self.uniform(self._count, rng), observation.subsample(_COARSE_BEAMS)
        best, scores = places.copy(), np.full(len(places), -math.inf)
        for _ in range(_HEADINGS):
            places[:, 2] += math.tau / _HEADINGS
            trial = self._blurred.mean_log_likelihoods(places, points)
            better = trial > scores
            scores[better], best[better, 2] = trial[better], places[better, 2]
        poses, points = best[np.argsort(-scores)[:_REFINED]], observation.subsample(_FINE_BEAMS)
        for sigma in (2 * self._model.sigma, self._model.sigma):
            poses, agreements = refine_all(self._model.field, poses, points, sigma)
        poses = poses[np.argsort(-agreements)]
        poses = poses[self._grid.values_at(poses[:, :2]) == 0]
        distinct = np.unique(
            np.floor(poses / [self._model.sigma, self._model.sigma, 0.1]), axis=0, return_index=True
        )
        return [Pose(x, y, wrap_angle(yaw)) for x, y, yaw in poses[np.sort(distinct[1])].tolist()]
