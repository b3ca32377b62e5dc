"""Monte Carlo localization with a lidar on a grid: it tracks, notices when it is lost, and recovers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.distance_field import DistanceField
from robolab_ros.core.localization.global_pose_sampler import GlobalPoseSampler
from robolab_ros.core.localization.hypothesis import Hypothesis
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation, ScanFit
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.particle_filter import ParticleFilter
from robolab_ros.core.localization.particles import check_pose, covariance_about, sample_gaussian
from robolab_ros.core.localization.recovery import HypothesisSearch, evidence
from robolab_ros.core.scan import Scan

_FEWEST_RETURNS = 5
_PATIENCE = 5  # scans by which those that do not fit must outnumber the others before the robot is lost
_GOOD_SCORE = 0.65  # a better fit than this is no reason to look elsewhere
_SETTLING = 5  # updates that follow an initial pose even if the robot stands still
_SWITCH_MARGINS = 3.0  # margins by which an alternative must beat a hypothesis that was once certain


class Localizer:
    """Feed it scans with `update`. Until `set_pose` is called it has no idea where the robot is."""

    def __init__(self, grid: Grid, parameters: LocalizerParameters, rng: np.random.Generator) -> None:
        self._rng = rng
        self._best: Hypothesis | None = None
        self._certain = False  # the best hypothesis was given, or has beaten every alternative
        self._misfits = 0
        self._fitting = False
        self._contradicted = False  # the last scan went through walls
        self._forced = 0
        self.fit = 0.0  # the share of the last scan's returns that lie on mapped walls
        self.updates = 0  # how often the particles have been weighed
        self.set_map(grid, parameters)

    def set_map(self, grid: Grid, parameters: LocalizerParameters) -> None:
        """Carry on from the same pose with another map or other parameters. A refusal changes nothing."""
        if not grid.free.any():
            raise InputError("the map has no free cell, so the robot can be nowhere on it")
        self._model = MeasurementModel(DistanceField(grid), parameters)
        self._sampler = GlobalPoseSampler(grid, self._model)
        self._template = ParticleFilter(np.empty((0, 3)), self._model, parameters, self._rng)
        if self._best:
            self._best.filter = self._template.with_particles(self._best.filter.particles)
        self._parameters = parameters
        self._search = None if self._certain else HypothesisSearch(self._sampler, self._template)

    def set_pose(self, pose: Pose, covariance: ArrayLike | None = None, odometry: Pose | None = None) -> None:
        """Say where the robot is, or where it was when odometry read that. The covariance is (3, 3)."""
        if covariance is None:
            covariance = np.diag([2 * self._model.sigma, 2 * self._model.sigma, 0.15]) ** 2
        particles = sample_gaussian(pose, covariance, self._parameters.max_particles, self._rng)
        self._best, self._search, self._certain = (
            Hypothesis(pose, self._template.with_particles(particles), odometry),
            None,
            True,
        )
        self._misfits, self._fitting, self._forced = 0, False, _SETTLING

    def forget(self) -> None:
        """Start again with no idea where the robot is."""
        self._best, self._search, self._certain = None, HypothesisSearch(self._sampler, self._template), False

    def request_update(self) -> None:
        """Weigh the particles with the next scan, even if the robot has not moved."""
        self._forced = max(self._forced, 1)

    @property
    def pose(self) -> Pose | None:
        """The best guess at the base's pose in the map, at the last scan."""
        return self._best.pose if self._best else None

    @property
    def localized(self) -> bool:
        """Whether the scans fit at that pose, and no other place is as likely."""
        return self._certain and self._fitting

    @property
    def particles(self) -> Floats:
        """The cloud (n, 3), all of equal weight."""
        if not self._best:
            return self._sampler.uniform(self._parameters.max_particles, np.random.default_rng(0))
        alternatives = self._search.alternatives if self._search and not self.localized else []
        return np.vstack([each.filter.particles for each in (self._best, *alternatives)])

    @property
    def covariance(self) -> Floats:
        """Of x, y and yaw (3, 3): the cloud's spread about the pose."""
        return covariance_about(self.particles, self.pose or Pose())

    def update(self, scan: Scan, odometry: Pose) -> Pose | None:
        """Take a scan and the odometry pose at its stamp, and return the pose."""
        check_pose(odometry, "odometry")
        observation = Observation(scan.beams(self._parameters.robot_radius), self._parameters)
        if len(observation) < _FEWEST_RETURNS:
            if self._best:
                self._best.filtered_at = self._best.filtered_at or odometry
                self._best.follow(odometry)
                self._fitting |= self._certain and not self._misfits  # nothing speaks against a given pose
            return self.pose
        if self._best:
            self._track(self._best, observation, odometry)
            self._check_fit(self._model.fit(self._best.pose, observation))
        if self._search and self._search.is_due(odometry):
            self._compare_hypotheses(self._search, observation, odometry)
        return self.pose

    def _track(self, best: Hypothesis, observation: Observation, odometry: Pose) -> None:
        parameters = self._parameters
        moved = (best.filtered_at or odometry).to(odometry)
        far = math.hypot(moved.x, moved.y) >= parameters.update_distance
        if far or abs(moved.yaw) >= parameters.update_min_a or self._forced:
            best.update(observation, odometry)
            self._forced = max(self._forced - 1, 0)
            self.updates += 1
        else:
            step = best.follow(odometry)
            if parameters.refine:
                best.match(observation, step)

    def _check_fit(self, fit: ScanFit) -> None:
        """Decide whether the scans fit, and whether they fit so well that no search is needed."""
        self.fit = fit.on_walls
        conflict = fit.through_walls > self._parameters.max_conflict * (fit.on_walls + fit.through_walls)
        self._contradicted = conflict
        misfit = conflict or fit.on_walls < self._parameters.min_fit
        self._misfits = min(max(self._misfits + (1 if misfit else -1), 0), _PATIENCE)
        if self._misfits in (0, _PATIENCE):
            self._fitting = not self._misfits
        if not self._search and self._parameters.recover and fit.score < _GOOD_SCORE:
            self._search = HypothesisSearch(self._sampler, self._template)

    def _compare_hypotheses(self, search: HypothesisSearch, observation: Observation, odometry: Pose) -> None:
        for alternative in search.alternatives:
            alternative.update(observation, odometry, count=80)
        search.update(observation, odometry, self._best, self._rng)
        if not self._best:
            if search.alternatives:
                self._promote(search, observation)
            return
        lead = evidence(self._best) - max(map(evidence, search.alternatives), default=-math.inf)
        # People who stand round the robot look like a closet, but only from one spot.
        surrounded = self._certain and search.keyframes < 3 and not self._contradicted
        if lead < -search.margin * (_SWITCH_MARGINS if self._certain else 0.25) and not surrounded:
            self._promote(search, observation)
        elif lead > search.margin and search.exhaustive and self._fitting:
            self._certain = True
        if self.localized and min(self._best.scores[-2:]) >= _GOOD_SCORE and lead > -search.margin / 4:
            self._search = None

    def _promote(self, search: HypothesisSearch, observation: Observation) -> None:
        former, self._best = self._best, search.alternatives.pop(0)
        if former:
            search.alternatives.append(former)
        self._certain, self._fitting, self._misfits = False, False, 0
        self._check_fit(self._model.fit(self._best.pose, observation))
        self.request_update()
        self.updates += 1
