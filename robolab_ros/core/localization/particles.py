"""Operations on a set of particles (n, 3) of x, y and yaw: draw, count, resample, summarise."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import fast_kernel, kernel
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.localization.parameters import LocalizerParameters

_BIN_YAW = math.radians(10)


def check_pose(pose: Pose, what: str) -> None:
    if not all(abs(value) <= MAX_COORDINATE for value in pose):
        raise InputError(f"{what} needs finite numbers {WITHIN_LIMIT}, not {tuple(pose)}")


def sample_gaussian(pose: Pose, covariance: ArrayLike, count: int, rng: np.random.Generator) -> Floats:
    """Particles from a Gaussian with that covariance (3, 3)."""
    check_pose(pose, "an initial pose")
    covariance = np.asarray(covariance, float)
    if not (np.abs(covariance) <= MAX_COORDINATE).all() or (np.diag(covariance) < 0).any():
        raise InputError("an initial pose needs a finite covariance with no negative variance")
    variances, axes = np.linalg.eigh((covariance + covariance.T) / 2)
    return np.ascontiguousarray(
        pose + (rng.standard_normal((count, 3)) * np.sqrt(np.maximum(variances, 0))) @ axes.T
    )


@fast_kernel
def normalised(log_weights: Floats) -> Floats:
    """Weights that sum to 1. The exponential is a power of its series, which vectorises."""
    weights, highest = np.empty(len(log_weights)), log_weights[0]
    for value in log_weights:
        highest = max(highest, value)
    for i in range(len(weights)):
        x = max(log_weights[i] - highest, -64.0) / 1024
        weight = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))
        for _ in range(10):
            weight *= weight
        weights[i] = weight
    total = 0.0
    for weight in weights:  # with NumPy's sum, loading the kernel would import SciPy
        total += weight
    weights *= 1 / total
    return weights


def kld_sample_size(
    particles: Floats, weights: Floats, bin_size: float, parameters: LocalizerParameters, most: int
) -> int:
    """How many particles approximate this belief to within `pf_err` (Fox 2003, KLD-sampling)."""
    if parameters.min_particles >= most:
        return most
    freedom = _occupied_bins(particles, weights, bin_size) - 1
    if freedom < 1:
        return parameters.min_particles
    term = 2 / (9 * freedom)
    needed = freedom / (2 * parameters.pf_err) * (1 - term + math.sqrt(term) * parameters.pf_z) ** 3
    return min(max(math.ceil(needed), parameters.min_particles), most)


@kernel
def _occupied_bins(particles: Floats, weights: Floats, size: float) -> int:
    """The bins that a resampled cloud would fill. They are hashed; the few collisions do no harm."""
    taken = np.zeros(1 << 15, np.bool_)
    count, due = 0, 0.5
    for i in range(len(particles)):
        due += weights[i] * len(particles)
        if due >= 1:
            due %= 1
            column, row = math.floor(particles[i, 0] / size), math.floor(particles[i, 1] / size)
            key = (column * 40503 + row * 9973 + math.floor(particles[i, 2] / _BIN_YAW)) & 0x7FFF
            count += not taken[key]
            taken[key] = True
    return count


@kernel
def low_variance_resample(particles: Floats, weights: Floats, count: int, offset: float) -> Floats:
    """Systematic resampling (Probabilistic Robotics, table 4.4); `offset` is uniform in 0 to 1."""
    # Each particle marks the first of its copies. Walking both lists at once would branch unpredictably.
    sources, reached = np.zeros(count + 1, np.uint32), 0.0
    for i in range(len(weights) - 1):
        reached += weights[i]
        sources[np.uint32(min(np.ceil(reached * count - offset), count))] = i + 1
    chosen, source = np.empty((count, 3)), np.uint32(0)
    for i in range(count):
        source = max(source, sources[i])
        chosen[i, 0], chosen[i, 1], chosen[i, 2] = (
            particles[source, 0],
            particles[source, 1],
            particles[source, 2],
        )
    return chosen


def offsets(particles: Floats, pose: ArrayLike) -> Floats:
    """The particles less the pose, with the turns taken the short way round."""
    differences = particles - np.asarray(pose)
    differences[:, 2] = wrap_angle(differences[:, 2])
    return differences


def mean_near(particles: Floats, weights: Floats, centre: Floats, radius: float) -> tuple[Pose, float]:
    """The mean and the total weight of the particles within the radius and 30 degrees of one of them."""
    x, y, yaw, total = _mean_near(particles, weights, centre, float(radius))
    return Pose(x, y, wrap_angle(yaw)), total


@fast_kernel
def _mean_near(particles: Floats, weights: Floats, centre: Floats, radius: float) -> tuple[float, ...]:
    x = y = yaw = total = 0.0
    for i in range(len(particles)):
        dx, dy, turn = particles[i, 0] - centre[0], particles[i, 1] - centre[1], particles[i, 2] - centre[2]
        turn -= math.tau * np.rint(turn / math.tau)
        weight = weights[i] * ((dx * dx + dy * dy <= radius * radius) & (abs(turn) <= math.pi / 6))
        x, y, yaw, total = x + weight * dx, y + weight * dy, yaw + weight * turn, total + weight
    return centre[0] + x / total, centre[1] + y / total, centre[2] + yaw / total, total


def covariance_about(particles: Floats, pose: Pose, weights: Floats | None = None) -> Floats:
    """The covariance (3, 3) of the particles about the pose."""
    differences = offsets(particles, pose)
    return (differences.T * (1 / len(particles) if weights is None else weights)) @ differences
