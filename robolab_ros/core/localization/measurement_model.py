"""The measurement model: how likely a scan is from a pose, and how well it fits the map there."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import fast_kernel, kernel
from robolab_ros.core.localization.distance_field import DistanceField, Placement, cast_beams, to_cells
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.scan import Beams

# Beams share their errors. Counting each in full would leave one particle with all the weight.
INDEPENDENT_BEAMS = 15
RANDOM_REACH = 100  # sigmas over which a random return is spread
_MOST_POINTS = 400
_FIT_BEAMS = 90


class ScanFit(NamedTuple):
    """Furniture cuts beams short, but only a wrong pose sends them through walls."""

    on_walls: float  # share of the returns that lie on a mapped wall
    through_walls: float  # share that went through one and ended on nothing
    score: float  # -1 to 1: the two in one figure, by which poses are compared


class Observation:
    """The returns of one scan that are used, in the base frame."""

    def __init__(self, beams: Beams, parameters: LocalizerParameters) -> None:
        farthest = parameters.laser_max_range if parameters.laser_max_range > 0 else math.inf
        usable = beams.hit & (beams.ranges >= parameters.laser_min_range) & (beams.ranges <= farthest)
        chosen = np.flatnonzero(usable)
        chosen = chosen[evenly(len(chosen), max(_MOST_POINTS, parameters.max_beams))]
        self.beams = beams
        self.directions, self.ranges = beams.directions.take(chosen, axis=0), beams.ranges[chosen]
        self.points = beams.origin + self.directions * self.ranges[:, None]

    def __len__(self) -> int:
        return len(self.ranges)

    def subsample(self, count: int) -> Floats:
        return self.points.take(evenly(len(self), count), axis=0)


def evenly(total: int, count: int) -> Ints:
    """At most `count` of the indices below `total`, evenly spread."""
    count = min(count, total)
    return np.arange(count) * total // max(count, 1)


class LikelihoodField:
    """Each return counts by its distance from the nearest wall (Probabilistic Robotics, table 6.3)."""

    def __init__(self, field: DistanceField, sigma: float, z_hit: float, z_rand: float) -> None:
        self._field = field
        floor = max(z_rand / z_hit, 1e-3) * math.sqrt(math.tau) / RANDOM_REACH
        table = np.exp(np.square(field.distances) * np.float32(-0.5 * (field.resolution / sigma) ** 2))
        self._table = np.log(table + np.float32(floor), out=table)
        table[[0, -1]] = table[:, [0, -1]] = math.log(floor)  # stands for all that is outside

    def mean_log_likelihoods(self, poses: Floats, points: Floats) -> Floats:
        xs, ys = np.ascontiguousarray(points.T / self._field.resolution, np.float32)
        return _look_up(self._table, self._field.placement, poses, xs, ys)


@fast_kernel
def _look_up(table: Floats, placement: Placement, poses: Floats, xs: Floats, ys: Floats) -> Floats:
    """The hot loop: float32, no trigonometry and no branch per beam, so that it runs in vector registers."""
    flat, width = table.ravel(), np.uint32(table.shape[1])
    zero, right, top = np.float32(0), np.float32(table.shape[1] - 1), np.float32(table.shape[0] - 1)
    count = len(poses)
    x, y = np.empty(count, np.float32), np.empty(count, np.float32)
    cos, sin = np.empty(count, np.float32), np.empty(count, np.float32)
    for k in range(count):
        x[k], y[k], yaw = to_cells(placement, poses[k])
        cos[k], sin[k] = np.cos(np.float32(yaw)), np.sin(np.float32(yaw))
    totals, cells = np.zeros(count, np.float32), np.empty(count, np.uint32)
    for i in range(len(xs)):  # beam by beam, so that one part of the table stays in the cache
        ahead, left = xs[i], ys[i]
        for k in range(count):
            column = min(max(x[k] + cos[k] * ahead - sin[k] * left, zero), right)
            row = min(max(y[k] + sin[k] * ahead + cos[k] * left, zero), top)
            cells[k] = np.uint32(np.int32(row)) * width + np.uint32(np.int32(column))
        for k in range(count):
            totals[k] += flat[cells[k]]
    return totals / np.float64(len(xs))


class MeasurementModel:
    """Weighs poses by a scan and one map: with the likelihood field or the beam model."""

    def __init__(self, field: DistanceField, parameters: LocalizerParameters) -> None:
        self.field = field
        self.sigma = parameters.sigma(field.resolution)
        self._parameters = parameters
        self._likelihood = LikelihoodField(field, self.sigma, parameters.z_hit, parameters.z_rand)

    def log_weights(self, particles: Floats, observation: Observation) -> Floats:
        if self._parameters.laser_model_type == "beam":
            means = self._beam_model(particles, observation)
        else:
            means = self._likelihood.mean_log_likelihoods(
                particles, observation.subsample(self._parameters.max_beams)
            )
        return means * min(len(observation), self._parameters.max_beams, INDEPENDENT_BEAMS)

    def fit(self, pose: Pose, observation: Observation) -> ScanFit:
        chosen, field = evenly(len(observation), _FIT_BEAMS), self.field
        beams = (
            observation.beams.origin,
            observation.directions.take(chosen, axis=0),
            observation.ranges[chosen],
        )
        return ScanFit(*_fit(field.distances, field.placement, np.array(pose, float), *beams, self.sigma))

    def _beam_model(self, particles: Floats, observation: Observation) -> Floats:
        """Unlike the likelihood field it sees walls in the way, and learns from beams with no return."""
        beams, p, field = observation.beams, self._parameters, self.field
        silent = np.flatnonzero(beams.no_return)
        silent = silent[
            evenly(len(silent), min(p.max_beams * len(silent) // len(beams.ranges), p.max_beams // 3))
        ]
        heard = evenly(len(observation), p.max_beams - len(silent))
        directions = np.vstack([observation.directions[heard], beams.directions[silent]])
        ranges = np.concatenate([observation.ranges[heard], beams.ranges[silent]])
        mixture = p.z_hit, p.z_short, max(p.z_max, 1e-3), max(p.z_rand, 1e-3), p.lambda_short, self.sigma
        return _cast_and_compare(
            field.distances, field.placement, particles, beams.origin, directions, ranges, len(heard), mixture
        )


@kernel
def _cast_and_compare(
    distances: Floats,
    placement: Placement,
    poses: Floats,
    origin: Floats,
    directions: Floats,
    ranges: Floats,
    returns: int,
    mixture: tuple[float, float, float, float, float, float],
) -> Floats:
    """Mean log-likelihoods (Probabilistic Robotics, table 6.1). The beams after `returns` had none."""
    z_hit, z_short, z_max, z_rand, decay, sigma = mixture
    means, reaches = np.zeros(len(poses)), ranges + 4 * sigma
    for k in range(len(poses)):
        expected = cast_beams(distances, placement, poses[k], origin, directions, reaches)
        for i in range(len(ranges)):
            short = ranges[i] < expected[i]
            if i < returns:
                hit = math.exp(-0.5 * ((ranges[i] - expected[i]) / sigma) ** 2) / (
                    sigma * math.sqrt(math.tau)
                )
                unmapped = decay * math.exp(-decay * ranges[i]) if short else 0.0
                likelihood = z_hit * hit + z_short * unmapped + z_rand / (RANDOM_REACH * sigma)
            else:
                likelihood = z_max + z_hit * short
            means[k] += math.log(likelihood) / len(ranges)
    return means


@kernel
def _fit(
    distances: Floats,
    placement: Placement,
    pose: Floats,
    origin: Floats,
    directions: Floats,
    ranges: Floats,
    sigma: float,
) -> tuple[float, float, float]:
    expected = cast_beams(distances, placement, pose, origin, directions, ranges)
    x, y, yaw = to_cells(placement, pose)
    cos, sin = math.cos(yaw) * placement.cells_per_metre, math.sin(yaw) * placement.cells_per_metre
    on_walls = through_walls = score = 0.0
    for i in range(len(ranges)):
        ax, ay = origin[0] + ranges[i] * directions[i, 0], origin[1] + ranges[i] * directions[i, 1]
        column, row = x + cos * ax - sin * ay, y + sin * ax + cos * ay
        inside = 0 <= column < distances.shape[1] and 0 <= row < distances.shape[0]
        miss = distances[int(row), int(column)] / (sigma * placement.cells_per_metre) if inside else math.inf
        blocked = expected[i] < ranges[i] - 3 * sigma
        if miss <= 1.5:
            on_walls += 1
            score += math.exp(-0.5 * miss * miss) * (0.5 if blocked else 1.0)  # it may have grazed a corner
        elif blocked:
            through_walls += 1
            score -= 1
    return on_walls / len(ranges), through_walls / len(ranges), score / len(ranges)
