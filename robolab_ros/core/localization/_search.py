"""Look for the robot all over the map, and keep the places that could be it as rivals.

In one big cloud, chance alone soon starves all but one of several places that look alike. So each
place gets a small cloud of its own, and the places are compared on the same recent views.
"""

import math
from collections.abc import Iterable

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization._sensor import LikelihoodField, Sensor, View
from robolab_ros.core.localization._track import Track, slack
from robolab_ros.core.localization.scan_matching import refine, refine_all

_HEADINGS = 60
_PLACES = 8_000  # tried in one sweep; a large map takes several
_BATCH = 1_000
_SPACING = 3.0  # sigmas between places
_COARSE_BEAMS, _FINE_BEAMS = 24, 60
_REFINED = 400
_MOST_RIVALS = 24
_MOST_VIEWS = 12
_VIEW_TRAVEL, _VIEW_TURN = 4.0, 0.6  # sigmas and rad after which a view counts as a new one


class Sweeper:
    """Finds the poses from which a single view fits best."""

    def __init__(self, grid: Grid, sensor: Sensor) -> None:
        self._grid, self._sensor = grid, sensor
        self._blurred = LikelihoodField(sensor.field, _SPACING * sensor.sigma, 1.0, 4.0)
        self._free = np.flatnonzero(grid.free)
        places = len(self._free) * (grid.resolution / (_SPACING * sensor.sigma)) ** 2
        self._count = math.ceil(min(max(places, _BATCH), _PLACES))
        self.coverage = min(self._count / places, 1.0)  # the share of the map that one sweep tries

    def anywhere(self, count: int, rng: np.random.Generator) -> Floats:
        """Poses (count, 3) spread evenly over free space."""
        picks = ((np.arange(count) + rng.random(count)) * (len(self._free) / count)).astype(int)
        row, column = np.divmod(self._free[np.minimum(picks, len(self._free) - 1)], self._grid.cells.shape[1])
        places = self._grid.to_map(np.column_stack([column, row]) + rng.random((count, 2)))
        return np.column_stack([places, rng.uniform(-math.pi, math.pi, count)])

    def sweep(self, view: View, rng: np.random.Generator) -> list[Pose]:
        """The best heading at each place, then the best places, refined. The best comes first."""
        places, points = self.anywhere(self._count, rng), view.some_points(_COARSE_BEAMS)
        best, scores = places.copy(), np.full(len(places), -math.inf)
        for _ in range(_HEADINGS):
            places[:, 2] += math.tau / _HEADINGS
            trial = self._blurred.mean_log_likelihoods(places, points)
            better = trial > scores
            scores[better], best[better, 2] = trial[better], places[better, 2]
        poses, points = best[np.argsort(-scores)[:_REFINED]], view.some_points(_FINE_BEAMS)
        for sigma in (2 * self._sensor.sigma, self._sensor.sigma):
            poses, agreements = refine_all(self._sensor.field, poses, points, sigma)
        poses = poses[np.argsort(-agreements)]
        poses = poses[self._grid.values_at(poses[:, :2]) == 0]
        distinct = np.unique(
            np.floor(poses / [self._sensor.sigma, self._sensor.sigma, 0.1]), axis=0, return_index=True
        )
        return [Pose(x, y, wrap_angle(yaw)) for x, y, yaw in poses[np.sort(distinct[1])].tolist()]


class Search:
    """The rivals of the track that leads, and the views on which all are scored."""

    def __init__(self, sweeper: Sweeper, sensor: Sensor) -> None:
        self._sweeper, self._sensor = sweeper, sensor
        self._views: list[tuple[View, Pose]] = []  # with their odometry
        self._scans = 0
        self.sweeps = 0
        self.rivals: list[Track] = []  # the best first

    @property
    def views(self) -> int:
        return len(self._views)

    @property
    def thorough(self) -> bool:
        """Whether a place that fits would have been found by now."""
        return self.sweeps * self._sweeper.coverage >= 3

    def is_due(self, odometry: Pose) -> bool:
        """After moving on; and while standing, until the whole map has been tried, then now and again."""
        self._scans += 1
        return self._has_moved(odometry) or not self.thorough or self._scans % 20 == 0

    def look(self, view: View, odometry: Pose, leader: Track | None, rng: np.random.Generator) -> None:
        """Score every track on this view, and take in new places that do about as well."""
        tracks = [leader, *self.rivals] if leader else self.rivals
        if self._has_moved(odometry):
            self._views = [*self._views[1 - _MOST_VIEWS :], (view, odometry)]
            for track in tracks:
                track.scores = [*track.scores[1 - _MOST_VIEWS :], 0.0][-len(self._views) :]
        else:  # the same view again is no new evidence
            self._views[-1] = view, odometry
        for track in tracks:
            track.scores[-1] = self._sensor.fit(track.pose, view).score

        self.sweeps += 1
        self.rivals += self._newcomers(self._sweeper.sweep(view, rng), tracks)
        self.rivals.sort(key=evidence, reverse=True)
        kept = [leader] if leader else []
        hopeless = max(map(evidence, kept + self.rivals), default=0.0) - 3 * self.margin
        for rival in self.rivals:
            if len(kept) <= _MOST_RIVALS and evidence(rival) > hopeless and self._is_new(rival.pose, kept):
                kept.append(rival)
        self.rivals = [track for track in kept if track is not leader]

    @property
    def margin(self) -> float:
        """The lead in evidence that chance and furniture do not give."""
        return 0.2 + 0.05 * len(self._views)

    def _newcomers(self, poses: list[Pose], tracks: list[Track]) -> list[Track]:
        view, odometry = self._views[-1]
        scored = [(self._sensor.fit(pose, view).score, pose) for pose in poses[: 6 * _MOST_RIVALS]]
        scored.sort(reverse=True)
        newcomers: list[Track] = []
        for score, pose in scored:
            if len(newcomers) == _MOST_RIVALS or score < scored[0][0] - 0.4:
                break
            if self._is_new(pose, tracks + newcomers):
                newcomers.append(Track(pose, np.array([pose] * 50), odometry))
                newcomers[-1].scores = [*self._past_scores(pose), score]
        return newcomers

    def _past_scores(self, pose: Pose) -> list[float]:
        """Walk a new pose back through the earlier views, so that it competes on equal terms."""
        scores, sensor, later = [], self._sensor, self._views[-1][1]
        for view, odometry in self._views[-2::-1]:
            step, later = later.to(odometry), odometry
            points = view.some_points(_FINE_BEAMS)
            pose = refine(sensor.field, pose @ step, points, sensor.sigma, slack(step, sensor)).pose
            scores.append(sensor.fit(pose, view).score)
        return scores[::-1]

    def _is_new(self, pose: Pose, tracks: Iterable[Track]) -> bool:
        return not any(
            pose.distance_to(track.pose) < 3 * self._sensor.sigma
            and abs(wrap_angle(pose.yaw - track.pose.yaw)) < 0.2
            for track in tracks
        )

    def _has_moved(self, odometry: Pose) -> bool:
        if not self._views:
            return True
        step = self._views[-1][1].to(odometry)
        return math.hypot(step.x, step.y) >= _VIEW_TRAVEL * self._sensor.sigma or abs(step.yaw) >= _VIEW_TURN


def evidence(track: Track) -> float:
    return sum(track.scores)
