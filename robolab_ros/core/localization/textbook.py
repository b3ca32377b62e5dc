"""Monte Carlo localization as it is taught, in plain NumPy. Tables are those of Probabilistic Robotics."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.measurement_model import (
    INDEPENDENT_BEAMS,
    RANDOM_REACH,
    Observation,
    evenly,
)
from robolab_ros.core.localization.motion_model import load_motion_model
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.particles import check_pose, covariance_about, sample_gaussian
from robolab_ros.core.scan import Scan


class FilterStep(NamedTuple):
    """The particle filter after one of its three stages."""

    stage: str  # moved, weighed or resampled
    particles: Floats  # (n, 3)
    weights: Floats  # (n,), which add up to 1


class TextbookLocalizer:
    """Used as `Localizer` is. It has a fixed number of particles, no scan matching and no recovery."""

    particles: Floats  # (n, 3) of x, y and yaw
    pose: Pose | None
    _mean: Pose | None  # of the particles when they were last weighed
    _odometry: Pose | None  # at that time
    _forced: bool

    def __init__(self, grid: Grid, parameters: LocalizerParameters, rng: np.random.Generator) -> None:
        self._rng, self.fit, self.updates, self.odometry_fault = rng, 0.0, 0, ""
        self.alternatives: list[Pose] = []
        self.set_map(grid, parameters)
        self.forget()

    def update(self, scan: Scan, odometry: Pose) -> Pose | None:
        """Take a scan and the odometry pose at its stamp, and return the pose."""
        list(self.steps(scan, odometry))
        return self.pose

    def steps(self, scan: Scan, odometry: Pose) -> Iterator[FilterStep]:
        """`update`, stage by stage (table 8.2). There are none while the robot has hardly moved."""
        check_pose(odometry, "odometry")
        self._odometry, p = self._odometry or odometry, self._parameters
        step, z = self._odometry.to(odometry), Observation(scan.beams(p.robot_radius), p)
        moved = math.hypot(step.x, step.y) >= p.update_distance or abs(step.yaw) >= p.update_min_a
        if len(z) and (moved or self._forced):
            particles = self._motion_model.sample(self.particles, step, self._rng)
            even = np.full(len(particles), 1 / len(particles))
            yield FilterStep("moved", particles, even)
            log_weights = self.log_weights(particles, z)
            w = np.exp(log_weights - log_weights.max())
            w /= w.sum()
            yield FilterStep("weighed", particles, w)
            x, y = (w @ particles[:, :2]).tolist()
            self._mean = Pose(x, y, float(np.angle(w @ np.exp(1j * particles[:, 2]))))
            marks = (self._rng.random() + np.arange(len(w))) / len(w)  # table 4.4
            self.particles = particles[np.searchsorted(np.cumsum(w)[:-1], marks)]
            self.fit = float(np.mean(self._distance_to_wall(self._mean.apply(z.points)) <= 1.5 * self._sigma))
            self._odometry, step, self._forced, self.updates = odometry, Pose(), False, self.updates + 1
            yield FilterStep("resampled", self.particles, even)
        self.pose = self._mean and self._mean @ step

    def log_weights(self, particles: Floats, z: Observation) -> Floats:
        """log p(z | x, m) for each particle, tempered because neighbouring beams share their errors."""
        p, sigma, chosen = self._parameters, self._sigma, evenly(len(z), self._parameters.max_beams)
        turn = np.exp(1j * particles[:, 2:])  # points are complex numbers here, so this rotates them
        sensor = particles[:, :1] + 1j * particles[:, 1:2] + turn * complex(*z.beams.origin)
        rays, ranges = turn * (z.directions[chosen] @ [1, 1j]), z.ranges[chosen]
        if p.laser_model_type == "beam":  # table 6.1
            expected = self._cast(sensor, rays, ranges.max() + 4 * sigma)
            error, p_short = (
                ranges - expected,
                p.lambda_short * np.exp(-p.lambda_short * ranges) * (ranges < expected),
            )
        else:  # table 6.3
            error, p_short = self._distance_to_wall(_xy(sensor + rays * ranges)).astype(float), 0.0
        p_hit = np.exp(-0.5 * (error / sigma) ** 2) / (sigma * math.sqrt(math.tau))
        q = p.z_hit * p_hit + p.z_short * p_short + max(p.z_rand, 1e-3) / (RANDOM_REACH * sigma)
        return np.log(q).mean(axis=1) * min(len(ranges), INDEPENDENT_BEAMS)

    def _cast(self, sensor: Floats, rays: Floats, reach: float) -> Floats:
        """Walk each ray on by its distance from the nearest wall, until it is in one."""
        lengths, cell, sensor = (
            np.zeros(rays.shape),
            self._grid.resolution,
            np.broadcast_to(sensor, rays.shape),
        )
        going = np.ones(rays.shape, bool)
        while going.any():
            clearance = self._distance_to_wall(_xy(sensor[going] + rays[going] * lengths[going]))
            lengths[going] += np.where(clearance > 0, np.maximum(clearance - 1.42 * cell, cell / 3), cell / 3)
            going[going] = (clearance > 0) & (lengths[going] < reach)
        return lengths

    def _distance_to_wall(self, points: Floats) -> Floats:
        column, row = np.moveaxis(np.floor(self._grid.to_grid(points)).astype(int) + 1, -1, 0)
        return self._distances[
            row.clip(0, len(self._distances) - 1), column.clip(0, self._distances.shape[1] - 1)
        ]

    def set_map(self, grid: Grid, parameters: LocalizerParameters) -> None:
        from scipy import ndimage  # slow to import

        if not (grid.free.any() and grid.occupied.any()):
            raise InputError("the map needs free cells for the robot, and occupied ones to match a scan with")
        self._motion_model = load_motion_model(parameters, "textbook")
        self._grid, self._parameters, self._sigma = grid, parameters, parameters.sigma(grid.resolution)
        distances = ndimage.distance_transform_edt(~grid.occupied) * grid.resolution
        self._distances = np.pad(distances, 1, constant_values=RANDOM_REACH * self._sigma)  # outside the map

    def set_pose(self, pose: Pose, covariance: ArrayLike | None = None, odometry: Pose | None = None) -> None:
        spread = np.diag([2 * self._sigma, 2 * self._sigma, 0.15]) ** 2 if covariance is None else covariance
        self._start(sample_gaussian(pose, spread, self._parameters.max_particles, self._rng), pose, odometry)

    def forget(self) -> None:
        count = self._parameters.max_particles
        places = self._rng.choice(self._grid.centres(self._grid.free), count)
        self._start(np.column_stack([places, self._rng.uniform(-math.pi, math.pi, count)]), None, None)

    def request_update(self) -> None:
        self._forced = True

    @property
    def covariance(self) -> Floats:
        return covariance_about(self.particles, self._mean or Pose())

    @property
    def localized(self) -> bool:
        """Whether the particles have gathered, and the scan fits there. They may agree on the wrong place."""
        return self.fit > 0.5 and bool(np.trace(self.covariance[:2, :2]) < (5 * self._sigma) ** 2)

    def _start(self, particles: Floats, pose: Pose | None, odometry: Pose | None) -> None:
        self.particles, self.pose, self._mean, self._odometry, self._forced = (
            particles,
            pose,
            pose,
            odometry,
            True,
        )


def _xy(points: Floats) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)
