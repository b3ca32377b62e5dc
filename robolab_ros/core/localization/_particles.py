"""What is done to any cloud of particles (n, 3) of x, y and yaw: draw, move, resample, sum up."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import fast_kernel, kernel
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.localization.parameters import LocalizerParameters

_SLIP = 1.5  # the spread of a slipping robot's travel, relative to what odometry says: it may even reverse
_JITTER_YAW = 0.005  # rad
_BIN_YAW = math.radians(10)


def check_pose(pose: Pose, what: str) -> None:
    if not all(abs(value) <= MAX_COORDINATE for value in pose):
        raise InputError(f"{what} needs finite numbers, not {tuple(pose)}")


def around(pose: Pose, covariance: ArrayLike, count: int, rng: np.random.Generator) -> Floats:
    """Particles from a Gaussian with that covariance (3, 3)."""
    check_pose(pose, "an initial pose")
    covariance = np.asarray(covariance, float)
    if not (np.abs(covariance) <= MAX_COORDINATE).all() or (np.diag(covariance) < 0).any():
        raise InputError("an initial pose needs a finite covariance with no negative variance")
    variances, axes = np.linalg.eigh((covariance + covariance.T) / 2)
    return pose + (rng.standard_normal((count, 3)) * np.sqrt(np.maximum(variances, 0))) @ axes.T


def move(
    particles: Floats, step: Pose, jitter: float, parameters: LocalizerParameters, rng: np.random.Generator
) -> None:
    """Apply odometry's step to each particle in place, with noise that grows with the step.

    The noise is that of Probabilistic Robotics, table 5.6, but along and across the step instead of in
    turn-drive-turn form, so it also suits a robot that reverses or moves sideways.
    """
    travel, turn = step.x**2 + step.y**2, step.yaw**2
    blur = parameters.alpha4 * turn + jitter**2
    along = math.sqrt(parameters.alpha3 * travel + blur)
    across = math.sqrt(parameters.alpha5 * travel + blur)
    heading = math.sqrt(parameters.alpha1 * turn + parameters.alpha2 * travel + _JITTER_YAW**2)
    deviations = along, across, heading, max(_SLIP * math.sqrt(travel), along)
    noise = rng.standard_normal(((len(particles) + 1) // 2, 3), np.float32)
    _move(particles, np.array(step, float), noise, deviations, parameters.slip_share, rng.random())


@fast_kernel
def _move(
    particles: Floats,
    step: Floats,
    noise: Floats,
    deviations: tuple[float, float, float, float],
    slip_share: float,
    phase: float,
) -> None:
    """Neighbours, which are mostly copies of one particle, get opposite noise: cheaper, and more even."""
    along, across, heading, slipping = deviations
    course, travel = math.atan2(step[1], step[0]), math.hypot(step[0], step[1])
    for i in range(len(particles)):
        pair, sign = i // 2, 1 - 2 * (i % 2)
        turn_to_slip = phase + pair * slip_share
        slips = turn_to_slip - math.floor(turn_to_slip) < slip_share
        ahead = travel + sign * noise[pair, 0] * (slipping if slips else along)
        aside, swerve = sign * noise[pair, 1] * across, sign * noise[pair, 2] * heading
        direction = np.float32(particles[i, 2] + course + swerve / 2)
        cos, sin = np.cos(direction), np.sin(direction)
        particles[i, 0] += cos * ahead - sin * aside
        particles[i, 1] += sin * ahead + cos * aside
        yaw = particles[i, 2] + step[2] + swerve
        particles[i, 2] = yaw - math.tau * math.floor(yaw / math.tau + 0.5)


def normalised(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def needed(particles: Floats, weights: Floats, bin_size: float, parameters: LocalizerParameters) -> int:
    """How many particles a belief that is spread like this needs (Fox 2003, KLD-sampling)."""
    freedom = _occupied_bins(particles, weights, bin_size) - 1
    if freedom < 1:
        return 1
    term = 2 / (9 * freedom)
    return math.ceil(freedom / (2 * parameters.pf_err) * (1 - term + math.sqrt(term) * parameters.pf_z) ** 3)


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
def resample(particles: Floats, weights: Floats, count: int, offset: float) -> Floats:
    """The low-variance sampler (Probabilistic Robotics, table 4.4); `offset` is uniform in 0 to 1."""
    chosen = np.empty((count, 3))
    source, reached = 0, weights[0] * count
    for i in range(count):
        while reached <= i + offset and source < len(weights) - 1:
            source += 1
            reached += weights[source] * count
        for axis in range(3):
            chosen[i, axis] = particles[source, axis]
    return chosen


def offsets(particles: Floats, pose: ArrayLike) -> Floats:
    """The particles less the pose, with the turns taken the short way round."""
    differences = particles - np.asarray(pose)
    differences[:, 2] = wrap_angle(differences[:, 2])
    return differences


def mean_near(particles: Floats, weights: Floats, centre: Floats, radius: float) -> tuple[Pose, float]:
    """The mean and the total weight of the particles within the radius and 30 degrees of one of them."""
    differences = offsets(particles, centre)
    near = weights * (np.hypot(*differences.T[:2]) <= radius) * (np.abs(differences[:, 2]) <= math.pi / 6)
    x, y, yaw = (centre + near @ differences / near.sum()).tolist()
    return Pose(x, y, wrap_angle(yaw)), float(near.sum())


def spread(particles: Floats, pose: Pose, weights: Floats | None = None) -> Floats:
    """The covariance (3, 3) of the particles about the pose."""
    differences = offsets(particles, pose)
    return (differences.T * (1 / len(particles) if weights is None else weights)) @ differences
