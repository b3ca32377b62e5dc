"""The measurement model: how likely a scan is from a pose, and how well it fits the map there."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import fast_kernel, kernel
from robolab_ros.core.localization._trigonometry import cos_sin
from robolab_ros.core.localization.distance_field import (
    VISIBILITY,
    DistanceField,
    Placement,
    cast_beams,
    march,
    to_cells,
)
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.scan import Beams

# Beams share their errors. Counting each in full would leave one particle with all the weight.
INDEPENDENT_BEAMS = 15
RANDOM_REACH = 100  # sigmas over which a random return is spread
_MOST_POINTS = 400
_SPACING = 0.3  # sigmas between the returns that are used
_FIT_BEAMS = 90
_SILENT_BEAMS, _SILENT_GAP = 60, 0.15  # beams; and rad without a return, which is no longer a few lost ones
SURE_REACH = 0.85  # share of the lidar's reach within which a wall would have been seen
_BATCH = 512  # particles whose working arrays stay in the first-level cache


class ScanFit(NamedTuple):
    """Furniture cuts beams short, but only a wrong pose sends them through walls."""

    on_walls: float  # share of the returns that lie on a mapped wall
    through_walls: float  # share that went through one and ended on nothing
    score: float  # -1 to 1: the two in one figure, by which poses are compared


class Observation:
    """The returns of one scan that are used, in the base frame.

    They are thinned along the surfaces. Else a box beside the robot would outweigh all the walls beyond.
    """

    def __init__(self, beams: Beams, parameters: LocalizerParameters) -> None:
        farthest = parameters.laser_max_range if parameters.laser_max_range > 0 else math.inf
        limits, most = (parameters.laser_min_range, farthest), max(_MOST_POINTS, parameters.max_beams)
        self.beams = beams
        self.directions, self.ranges, self.points, self._mean_range = _usable(
            beams.origin,
            beams.directions,
            beams.ranges,
            beams.hit,
            limits,
            most,
            _SPACING * parameters.sigma(0.0),
        )

    def __len__(self) -> int:
        return len(self.ranges)

    @cached_property
    def sweep(self) -> float:
        """The angle that the scan covers (rad)."""
        directions = self.beams.directions
        middle = len(directions) // 2
        return len(directions) * math.dist(directions[middle - 1], directions[middle])

    @cached_property
    def surface(self) -> float:
        """About how much surface the returns cover (m)."""
        return self.sweep * self._mean_range

    @cached_property
    def silent(self) -> tuple[Floats, Floats]:
        """Of a few evenly spread beams, those amid others without a return: directions and ranges."""
        beams = self.beams
        count, half = len(beams.ranges), max(round(_SILENT_GAP * len(beams.ranges) / self.sweep / 2), 1)
        chosen = evenly(count, _SILENT_BEAMS)
        around = beams.no_return.take(chosen[:, None] + np.arange(-half, half + 1), mode="wrap")
        chosen = chosen[around.all(axis=1)]
        return beams.directions[chosen], beams.ranges[chosen]

    def subsample(self, count: int) -> Floats:
        return self.points.take(evenly(len(self), count), axis=0)


@kernel
def _usable(
    origin: Floats,
    directions: Floats,
    ranges: Floats,
    hit: Mask,
    limits: tuple[float, float],
    most: int,
    spacing: float,
) -> tuple[Floats, Floats, Floats, float]:
    """The directions, ranges and end points of at most so many returns within the limits, evenly spread.

    The last is the mean over all beams of such returns' ranges, with 0 for the other beams.
    """
    usable, total = np.empty(len(ranges), np.int64), 0
    last_x, last_y, mean_range = math.inf, math.inf, 0.0
    for i in range(len(ranges)):
        if hit[i] and limits[0] <= ranges[i] <= limits[1]:
            x, y = directions[i, 0] * ranges[i], directions[i, 1] * ranges[i]
            mean_range += ranges[i] / len(ranges)
            if (x - last_x) ** 2 + (y - last_y) ** 2 >= spacing**2:
                usable[total], total, last_x, last_y = i, total + 1, x, y
    count = min(most, total)
    kept_directions, kept_ranges, points = np.empty((count, 2)), np.empty(count), np.empty((count, 2))
    for k in range(count):
        i = usable[k if count == total else k * total // count]
        kept_ranges[k] = ranges[i]
        for axis in range(2):
            kept_directions[k, axis] = directions[i, axis]
            points[k, axis] = origin[axis] + directions[i, axis] * ranges[i]
    return kept_directions, kept_ranges, points, mean_range


@lru_cache(maxsize=1024)
def evenly(total: int, count: int) -> Ints:
    """At most `count` of the indices below `total`, evenly spread."""
    count = min(count, total)
    indices = np.arange(count) * total // max(count, 1)
    indices.flags.writeable = False  # all callers share it
    return indices


class LikelihoodField:
    """Each return counts by its distance from the nearest wall (Probabilistic Robotics, table 6.3)."""

    def __init__(self, field: DistanceField, sigma: float, z_hit: float, z_rand: float) -> None:
        self._field = field
        floor = max(z_rand / z_hit, 1e-3) * math.sqrt(math.tau) / RANDOM_REACH
        table = np.square(field.distances)  # in place from here on: a map may be large
        table *= np.float32(-0.5 * (field.resolution / sigma) ** 2)
        np.exp(table, out=table)
        table += np.float32(floor)
        self._table = np.log(table, out=table)
        table[[0, -1]] = table[:, [0, -1]] = math.log(floor)  # stands for all that is outside

    def log_likelihoods(self, poses: Floats, points: Floats, factor: float) -> Floats:
        """For each pose (n, 3), the sum over the returns (m, 2) of the base frame, times the factor."""
        return _look_up(self._table, self._field.placement, poses, points, factor)


@fast_kernel
def _look_up(table: Floats, placement: Placement, poses: Floats, points: Floats, factor: float) -> Floats:
    """The hot loop: float32, no trigonometry and no branch per beam, so that it runs in vector registers."""
    flat, width = table.ravel(), np.uint32(table.shape[1])
    zero, right, top = np.float32(0), np.float32(table.shape[1] - 1), np.float32(table.shape[0] - 1)
    sums = np.empty(len(poses))
    x, y, cos, sin = (
        np.empty(_BATCH, np.float32),
        np.empty(_BATCH, np.float32),
        np.empty(_BATCH, np.float32),
        np.empty(_BATCH, np.float32),
    )
    totals, cells = np.empty(_BATCH, np.float32), np.zeros((4, _BATCH), np.uint32)
    for start in range(0, len(poses), _BATCH):
        batch = poses[start : start + _BATCH].ravel()
        count = len(batch) // 3
        for k in range(count):
            dx, dy = batch[3 * k] - placement.x, batch[3 * k + 1] - placement.y
            x[k] = (placement.cos * dx + placement.sin * dy) * placement.cells_per_metre
            y[k] = (placement.cos * dy - placement.sin * dx) * placement.cells_per_metre
            cos[k], sin[k] = cos_sin(batch[3 * k + 2] - placement.yaw)
            totals[k] = 0
        for i in range(len(points)):
            ahead = np.float32(points[i, 0] * placement.cells_per_metre)
            left = np.float32(points[i, 1] * placement.cells_per_metre)
            ends = cells[i % 4]
            for k in range(count):
                column = min(max(x[k] + cos[k] * ahead - sin[k] * left, zero), right)
                row = min(max(y[k] + sin[k] * ahead + cos[k] * left, zero), top)
                ends[k] = np.uint32(np.int32(row)) * width + np.uint32(np.int32(column))
            if i % 4 == 3:  # four beams for each load and store of a total
                for k in range(count):
                    totals[k] += flat[cells[0, k]] + flat[cells[1, k]] + flat[cells[2, k]] + flat[cells[3, k]]
            elif i >= len(points) // 4 * 4:
                for k in range(count):
                    totals[k] += flat[ends[k]]
        for k in range(count):
            sums[start + k] = totals[k] * factor
    return sums


class MeasurementModel:
    """Weighs poses by a scan and one map: with the likelihood field or the beam model."""

    def __init__(self, field: DistanceField, parameters: LocalizerParameters) -> None:
        self.field = field
        self.sigma = parameters.sigma(field.resolution)
        self._parameters = parameters
        self._likelihood = LikelihoodField(field, self.sigma, parameters.z_hit, parameters.z_rand)

    def log_weights(self, particles: Floats, observation: Observation) -> Floats:
        count = min(len(observation), self._parameters.max_beams)
        independent = min(count, INDEPENDENT_BEAMS)
        if self._parameters.laser_model_type == "beam":
            return self._beam_model(particles, observation) * independent
        return self._likelihood.log_likelihoods(particles, observation.subsample(count), independent / count)

    def fit(self, pose: Pose, observation: Observation) -> ScanFit:
        field, beams = self.field, (observation.beams.origin, observation.directions, observation.ranges)
        walls = field.distances, field.nearest, field.walls, field.placement
        return ScanFit(*_fit(*walls, np.array(pose, float), *beams, self.sigma))

    def missing(self, pose: Pose, observation: Observation) -> float:
        """The share of all beams that returned nothing, though the map has a wall in their way."""
        directions, ranges = observation.silent
        if not len(ranges):
            return 0.0
        walls = self.field.cast(
            np.array(pose, float), observation.beams.origin, directions, SURE_REACH * ranges
        )
        return np.count_nonzero(walls < math.inf) / _SILENT_BEAMS

    def unmapped(self, pose: Pose, observation: Observation) -> float:
        """The share of the beams that run through unknown space at half their length."""
        midpoints = (observation.subsample(_FIT_BEAMS) + observation.beams.origin) / 2
        return 1 - float(self.field.is_free(pose.apply(midpoints)).mean())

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
    nearest: Ints,
    walls: Floats,
    placement: Placement,
    pose: Floats,
    origin: Floats,
    directions: Floats,
    ranges: Floats,
    sigma: float,
) -> tuple[float, float, float]:
    (x, y, yaw), scale = to_cells(placement, pose), placement.cells_per_metre
    cos, sin, count = math.cos(yaw), math.sin(yaw), min(len(ranges), _FIT_BEAMS)
    x, y = x + scale * (cos * origin[0] - sin * origin[1]), y + scale * (sin * origin[0] + cos * origin[1])
    on_walls, through_walls, score, blocked = 0, 0, 0.0, True
    for k in range(count):
        i = k * len(ranges) // count
        ux, uy = (
            cos * directions[i, 0] - sin * directions[i, 1],
            sin * directions[i, 0] + cos * directions[i, 1],
        )
        column, row = x + ux * ranges[i] * scale, y + uy * ranges[i] * scale
        inside = 0 <= column < distances.shape[1] and 0 <= row < distances.shape[0]
        visible = inside and walls[nearest[int(row), int(column)], VISIBILITY] > 0
        miss = distances[int(row), int(column)] / (sigma * scale) if visible else math.inf
        if (
            miss > 1.5 or blocked or k % 4 == 0
        ):  # casting is the cost; a beam on a wall mostly fares as the last
            reach = (ranges[i] - 3 * sigma) * scale
            length = march(distances, x, y, ux, uy, reach)
            while length < reach:
                wall = nearest[int(y + (length - 0.5) * uy), int(x + (length - 0.5) * ux)]
                if walls[wall, VISIBILITY] > 0:
                    break
                length += march(distances, x + length * ux, y + length * uy, ux, uy, reach - length)
            blocked = length < reach
        if miss <= 1.5:
            on_walls += 1
            score += math.exp(-0.5 * miss * miss) * (0.5 if blocked else 1.0)  # it may have grazed a corner
        elif blocked:
            through_walls += 1
            score -= 1
    return on_walls / count, through_walls / count, score / count
