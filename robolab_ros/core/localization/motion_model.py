"""The odometry motion model: where a particle may be after a step that the wheels report."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import fast_kernel
from robolab_ros.core.localization.parameters import LocalizerParameters

_SLIP = 1.5  # the spread of a slipping robot's travel, relative to what odometry says: it may even reverse
_JITTER_YAW = 0.005  # rad


def sample_motion_model(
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
