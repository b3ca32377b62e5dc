"""Monte Carlo localization from one range reading at a time, against a polygon map.

A particle is good if the reading is within a tolerance of what it would measure. A bad one loses most of
its weight rather than its life, so that one stray echo cannot remove the right pose.
"""

import dataclasses
import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.localization.motion_model import load_motion_model, sample_motion_model
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.particles import (
    check_pose,
    covariance_about,
    kld_sample_size,
    low_variance_resample,
    mean_near,
    sample_gaussian,
)
from robolab_ros.core.localization.polygons import PolygonMap
from robolab_ros.core.scan import Beams, Scan

_STRAY, _SILENT, _IN_A_WALL = 0.1, 0.5, 0.01  # what is left of a particle's weight
_RAY_SPACING = 0.2  # rad between the rays that stand for a cone
_MEMORY = 25  # readings over which the fit is averaged
_LOST_FIT, _FIRST_FIT, _SURE_FIT, _SURE_WEIGHT = 0.6, 0.7, 0.85, 0.9


class RangeLocalizer:
    """Used as `Localizer` is. Readings of several sensors may be given in turn."""

    def __init__(self, floor: PolygonMap, parameters: LocalizerParameters, rng: np.random.Generator) -> None:
        self._rng = rng
        self._cloud: Floats
        self.pose: Pose | None = None
        self._filtered_at: Pose | None = None  # odometry when the particles were last moved
        self.updates = 0  # how often the particles have been weighed
        self.alternatives: list[Pose] = []
        self.odometry_fault = ""
        self.set_map(floor, parameters)
        self.forget()

    def set_map(self, floor: PolygonMap, parameters: LocalizerParameters) -> None:
        self._motion_model = load_motion_model(parameters) if parameters.motion_model else None
        self._floor, self._parameters = floor, parameters
        self._scale = max(parameters.robot_radius, 2 * floor.resolution, 0.01)  # m; poses nearer are alike
        # With as much motion noise as a lidar can afford, a wrong cloud would bend to fit any readings.
        variance = (parameters.range_tolerance / 2) ** 2
        self._noise = dataclasses.replace(
            parameters, alpha1=variance, alpha3=variance, alpha4=0.0, alpha5=0.0, slip_share=0.0
        )

    def set_pose(self, pose: Pose, covariance: ArrayLike | None = None, odometry: Pose | None = None) -> None:
        covariance = (
            np.diag([self._scale / 2, self._scale / 2, 0.1]) ** 2 if covariance is None else covariance
        )
        self._restart(
            sample_gaussian(pose, covariance, self._parameters.range_particles, self._rng), odometry
        )
        self.pose, self._estimate, self.fit = pose, pose, 1.0

    def forget(self) -> None:
        self._restart(self._floor.anywhere(self._parameters.range_particles, self._rng), None)

    def request_update(self) -> None:
        self._read_at.clear()

    @property
    def localized(self) -> bool:
        """Whether the cloud has gathered in one place, and the readings fit there."""
        return self._gathered > _SURE_WEIGHT and self.fit > _SURE_FIT

    @property
    def particles(self) -> Floats:
        """The cloud (n, 3), all of equal weight."""
        return low_variance_resample(self._cloud, self._weights, len(self._cloud), 0.5)

    @property
    def covariance(self) -> Floats:
        return covariance_about(self._cloud, self._estimate, self._weights)

    def update(self, reading: Scan, odometry: Pose, field_of_view: float = 0.0) -> Pose | None:
        """Take a scan of one beam and the odometry pose at its stamp, and return the pose."""
        check_pose(odometry, "odometry")
        self._filtered_at = self._filtered_at or odometry
        step, beam = self._filtered_at.to(odometry), reading.beams()
        if (beam.hit[0] or beam.no_return[0]) and self._has_moved(reading.mount, odometry):
            self._read_at[reading.mount] = self._filtered_at = odometry
            if self._motion_model:
                self._cloud = self._motion_model.sample(self._cloud, step, self._rng)
            elif step != Pose():
                sample_motion_model(self._cloud, step, self._scale / 30, self._noise, self._rng)
            self._weigh(beam, field_of_view)
            if self.fit < _LOST_FIT and self._parameters.recover:
                self._scatter()
            self._estimate, self._gathered = self._densest()
            self._resample()
            self.pose, self.updates = self._estimate, self.updates + 1
        elif self.pose:
            self.pose = self._estimate @ step
        return self.pose

    def _restart(self, particles: Floats, odometry: Pose | None) -> None:
        self._cloud, self._weights = particles, np.full(len(particles), 1 / len(particles))
        self._filtered_at = odometry
        self._read_at: dict[Transform, Pose] = {}  # odometry at each sensor's last reading that counted
        self._estimate, self._gathered = Pose(), 0.0
        self.pose = None
        self.fit = _FIRST_FIT  # the recent share of the cloud that was good, once it has gathered

    def _scatter(self) -> None:
        """Try everywhere again. The old cloud stays, and wins if the readings were only unlucky."""
        count = self._parameters.range_particles
        kept = low_variance_resample(self._cloud, self._weights, count // 20, self._rng.random())
        self._cloud = np.vstack([kept, self._floor.anywhere(count - len(kept), self._rng)])
        self._weights, self.fit = np.full(count, 1 / count), _FIRST_FIT

    def _has_moved(self, sensor: Transform, odometry: Pose) -> bool:
        """A robot that stands still would count one reading many times, and grow sure of nothing."""
        if sensor not in self._read_at:
            return True
        step, parameters = self._read_at[sensor].to(odometry), self._parameters
        far = math.hypot(step.x, step.y) >= parameters.update_distance
        return far or abs(step.yaw) >= parameters.update_min_a

    def _weigh(self, beam: Beams, field_of_view: float) -> None:
        rays = 2 * math.floor(min(field_of_view, math.pi) / (2 * _RAY_SPACING) + 0.5) + 1
        fan = np.linspace(-0.5, 0.5, rays) * field_of_view if rays > 1 else np.zeros(1)
        angles = math.atan2(beam.directions[0, 1], beam.directions[0, 0]) + fan
        expected, measured = self._floor.ranges(self._cloud, beam.origin, angles), beam.ranges[0]
        tolerance = self._parameters.range_tolerance * measured + self._scale / 2
        if beam.hit[0]:
            misses = np.abs(expected - measured) / tolerance
            likelihoods = _STRAY + np.exp(-2 * misses**2)
            if self._gathered > 0.5:
                self.fit += (float(self._weights @ (misses < 1)) - self.fit) / _MEMORY
        else:
            likelihoods = np.where(expected > measured - tolerance, 1.0, _SILENT)
        self._weights *= likelihoods * np.where(self._floor.contains(self._cloud), 1.0, _IN_A_WALL)
        self._weights /= self._weights.sum()

    def _densest(self) -> tuple[Pose, float]:
        """The mean of the heaviest cluster, and its weight."""
        some = low_variance_resample(self._cloud, self._weights, 100, 0.5)
        dx, dy, turn = (some[:, None] - some).T
        neighbours = (np.hypot(dx, dy) < 2 * self._scale) & (np.abs(wrap_angle(turn)) < 0.5)
        centre = some[neighbours.sum(axis=0).argmax()]
        return mean_near(self._cloud, self._weights, centre, 3 * self._scale)

    def _resample(self) -> None:
        """Only once the weights are uneven: every resampling loses some variety."""
        if self._weights @ self._weights * len(self._weights) < 2:
            return
        parameters = self._parameters
        count = kld_sample_size(
            self._cloud, self._weights, self._scale / 2, parameters, parameters.range_particles
        )
        self._cloud = low_variance_resample(self._cloud, self._weights, count, self._rng.random())
        self._weights = np.full(count, 1 / count)
