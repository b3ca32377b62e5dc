"""The odometry motion model: where a particle may be after a step that the wheels report."""

import math
from functools import cache
from typing import Protocol

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import fast_kernel
from robolab_ros.core.localization._trigonometry import cos_sin
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.plugins import Plugin, load_plugin

_SLIP = 1.5  # the spread of a slipping robot's travel, relative to what odometry says: it may even reverse
_JITTER_YAW = 0.005  # rad


class MotionModel(Protocol):
    """Made from the `LocalizerParameters`."""

    def sample(self, particles: Floats, step: Pose, rng: np.random.Generator) -> Floats:
        """The particles (n, 3) after odometry's step, given in the base frame. It may move them in place."""


class OdometryMotionModel:
    def __init__(self, parameters: LocalizerParameters) -> None:
        self._parameters, self._jitter = parameters, parameters.sigma(0.0) / 10

    def sample(self, particles: Floats, step: Pose, rng: np.random.Generator) -> Floats:
        sample_motion_model(particles, step, self._jitter, self._parameters, rng)
        return particles


class TextbookMotionModel:
    """Turn, drive, turn, each with noise (Probabilistic Robotics, table 5.6)."""

    def __init__(self, parameters: LocalizerParameters) -> None:
        self._parameters = parameters

    def sample(self, particles: Floats, step: Pose, rng: np.random.Generator) -> Floats:
        p, trans = self._parameters, math.copysign(math.hypot(step.x, step.y), step.x)  # negative in reverse
        # A spin has no direction.
        rot1 = math.asin(step.y / trans) if abs(trans) > p.robot_radius / 20 else 0.0
        rot2 = step.yaw - rot1
        variances = (
            p.alpha1 * rot1**2 + p.alpha2 * trans**2,
            p.alpha3 * trans**2 + p.alpha4 * (rot1**2 + rot2**2),
            p.alpha1 * rot2**2 + p.alpha2 * trans**2,
        )
        first, ahead, second = rng.normal((rot1, trans, rot2), np.sqrt(variances), particles.shape).T
        x, y, heading = particles[:, 0], particles[:, 1], particles[:, 2] + first
        return np.column_stack(
            [x + ahead * np.cos(heading), y + ahead * np.sin(heading), wrap_angle(heading + second)]
        )


class _UserMotionModel:
    """Checks what a user's model returns: the compiled loops would read out of bounds on anything else."""

    def __init__(self, model: MotionModel, name: str) -> None:
        self._sample = Plugin(name, model.sample)

    def sample(self, particles: Floats, step: Pose, rng: np.random.Generator) -> Floats:
        expected = f"a finite x, y and yaw for each particle, of shape {particles.shape}"
        return self._sample.array(self._sample.call(particles.copy(), step, rng), particles.shape, expected)


def load_motion_model(parameters: LocalizerParameters, default: str = "odometry") -> MotionModel:
    """The motion model that the parameters name: one of ours, or a user's class."""
    name, shipped = (
        parameters.motion_model or default,
        {"odometry": OdometryMotionModel, "textbook": TextbookMotionModel},
    )
    kind = load_plugin(name, shipped, ["sample"])
    if name in shipped:
        return kind(parameters)
    return _UserMotionModel(Plugin.make(name, kind, parameters), name)


def sample_motion_model(
    particles: Floats, step: Pose, jitter: float, parameters: LocalizerParameters, rng: np.random.Generator
) -> None:
    """Apply odometry's step in place to each particle (in C order), with noise that grows with the step.

    The noise is that of Probabilistic Robotics, table 5.6, but along and across the step instead of in
    turn-drive-turn form, so it also suits a robot that reverses or moves sideways.
    """
    travel, turn = step.x**2 + step.y**2, step.yaw**2
    blur = parameters.alpha4 * turn + jitter**2
    along = math.sqrt(parameters.alpha3 * travel + blur)
    across = math.sqrt(parameters.alpha5 * travel + blur)
    heading = math.sqrt(parameters.alpha1 * turn + parameters.alpha2 * travel + _JITTER_YAW**2)
    deviations = along, across, heading, max(_SLIP * math.sqrt(travel), along)
    pairs, pool, draws = (len(particles) + 1) // 2, _normal_pool(), rng.random(4)
    if 8 * pairs > len(pool):
        pool = rng.standard_normal(4 * pairs, np.float32)
    _move(
        particles,
        (float(step.x), float(step.y), float(step.yaw)),
        pool,
        draws,
        deviations,
        parameters.slip_share,
    )


@cache
def _normal_pool() -> Floats:
    """Each step reads its noise from random places in this. Drawing it anew costs as much as weighing."""
    return np.random.default_rng(0).standard_normal(1 << 16, np.float32)


@fast_kernel
def _move(
    particles: Floats,
    step: tuple[float, float, float],
    pool: Floats,
    draws: Floats,
    deviations: tuple[float, float, float, float],
    slip_share: float,
) -> None:
    """Neighbours, which are mostly copies of one particle, get opposite noise: cheaper, and more even."""
    along, across, heading, slipping = deviations
    starts, phase = (draws * (len(pool) - len(particles))).astype(np.int64), draws[3]
    along_noise, across_noise, heading_noise = pool[starts[0] :], pool[starts[1] :], pool[starts[2] :]
    course, travel, turn = math.atan2(step[1], step[0]), math.hypot(step[0], step[1]), step[2]
    count, flat = len(particles), particles.ravel()
    aheads, asides, swerves = np.empty(count + 1), np.empty(count + 1), np.empty(count + 1)
    for pair in range((count + 1) // 2):
        turn_to_slip = phase + pair * slip_share
        ahead = along_noise[pair] * (
            slipping if turn_to_slip - np.floor(turn_to_slip) < slip_share else along
        )
        aheads[2 * pair], aheads[2 * pair + 1] = travel + ahead, travel - ahead
        asides[2 * pair], asides[2 * pair + 1] = across_noise[pair] * across, -across_noise[pair] * across
        swerves[2 * pair], swerves[2 * pair + 1] = (
            heading_noise[pair] * heading,
            -heading_noise[pair] * heading,
        )
    for i in range(count):
        cos, sin = cos_sin(flat[3 * i + 2] + course + swerves[i] / 2)
        flat[3 * i] += cos * aheads[i] - sin * asides[i]
        flat[3 * i + 1] += sin * aheads[i] + cos * asides[i]
        yaw = flat[3 * i + 2] + turn + swerves[i]
        flat[3 * i + 2] = yaw - math.tau * np.rint(yaw / math.tau)
