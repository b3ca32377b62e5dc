"""The particle filter of Monte Carlo localization (Probabilistic Robotics, tables 8.2 and 8.4)."""

from dataclasses import dataclass, replace

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation
from robolab_ros.core.localization.motion_model import MotionModel
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.particles import kld_sample_size, low_variance_resample, normalised


@dataclass
class ParticleFilter:
    """Monte Carlo localization: particles are moved, weighed and resampled."""

    particles: Floats  # (n, 3) of x, y and yaw in the map frame, all of equal weight
    motion_model: MotionModel
    measurement_model: MeasurementModel
    parameters: LocalizerParameters
    rng: np.random.Generator

    def update(self, step: Pose, observation: Observation, count: int | None = None) -> tuple[Floats, Floats]:
        """Take odometry's step and the scan after it. Returns the weighted particles, before resampling."""
        parameters, sigma = self.parameters, self.measurement_model.sigma

        # Predict: each particle makes the step, with noise.
        particles = self.motion_model.sample(self.particles, step, self.rng)

        # Correct: each is weighted by how likely the scan is from its pose.
        weights = normalised(self.measurement_model.log_weights(particles, observation))

        # Adapt: a wide belief needs many particles, a narrow one few.
        count = count or kld_sample_size(particles, weights, 2 * sigma, parameters, parameters.max_particles)

        # Resample: each is copied in proportion to its weight.
        self.particles = low_variance_resample(particles, weights, count, self.rng.random())
        return particles, weights

    def with_particles(self, particles: Floats) -> "ParticleFilter":
        """A filter on the same map with other particles."""
        return replace(self, particles=particles)
