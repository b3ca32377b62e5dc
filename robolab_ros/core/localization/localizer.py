"""Monte Carlo localization with a lidar on a grid: it tracks, notices when it is lost, and recovers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization._cell_size import with_suitable_cells
from robolab_ros.core.localization.distance_field import DistanceField
from robolab_ros.core.localization.fit_monitor import GOOD_SCORE, FitMonitor
from robolab_ros.core.localization.global_pose_sampler import GlobalPoseSampler
from robolab_ros.core.localization.hypothesis import Hypothesis
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation
from robolab_ros.core.localization.motion_model import load_motion_model
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.particle_filter import ParticleFilter
from robolab_ros.core.localization.particles import check_pose, covariance_about, sample_gaussian
from robolab_ros.core.localization.recovery import HypothesisSearch
from robolab_ros.core.odometry.jumps import OdometryJumpDetector
from robolab_ros.core.scan import Scan

_FEWEST_RETURNS = 5
_SETTLING = 5  # updates that follow an initial pose even if the robot stands still
_SWITCH_MARGINS = 3.0  # by which an alternative must lead a hypothesis that was once certain
_SUSTAINED = 3.0  # the advantage for which it is believed without any sign of a kidnapping
_FAR_BETTER = 4.0  # times less of the scans left unexplained
_NEARBY = 15.0, 0.5  # sigmas and rad within which an alternative is a correction, not another place


class Localizer:
    """Feed it scans with `update`. Until `set_pose` is called it has no idea where the robot is."""

    def __init__(self, grid: Grid, parameters: LocalizerParameters, rng: np.random.Generator) -> None:
        self._rng = rng
        self._best: Hypothesis | None = None
        self._certain = False  # the best hypothesis was given, or has beaten every alternative
        self._monitor = FitMonitor()
        self._forced = 0
        self._jumps = OdometryJumpDetector()
        self._odometry: Pose | None = None  # the last reading, without its jumps
        self._bridge: Pose | None = None  # what takes them out
        self.fit = 0.0  # the share of the last scan's returns that lie on mapped walls
        self.updates = 0  # how often the particles have been weighed
        self.odometry_fault = ""  # what was wrong with the last step of odometry, if anything
        self.set_map(grid, parameters)

    def set_map(self, grid: Grid, parameters: LocalizerParameters) -> None:
        """Carry on from the same pose with another map or other parameters. A refusal changes nothing."""
        grid = with_suitable_cells(grid, parameters.sigma(grid.resolution) / 1.5)
        if not grid.free.any():
            raise InputError("the map has no free cell, so the robot can be nowhere on it")
        model = MeasurementModel(DistanceField(grid), parameters)
        self._template = ParticleFilter(
            np.empty((0, 3)), load_motion_model(parameters), model, parameters, self._rng
        )
        self._model, self._sampler, self._parameters = model, GlobalPoseSampler(model), parameters
        if self._best:
            self._best.filter = self._template.with_particles(self._best.filter.particles)
        self._search = None if self._certain else self._new_search()

    def set_pose(self, pose: Pose, covariance: ArrayLike | None = None, odometry: Pose | None = None) -> None:
        """Say where the robot is, or where it was when odometry read that. The covariance is (3, 3)."""
        if covariance is None:
            covariance = np.diag([2 * self._model.sigma, 2 * self._model.sigma, 0.15]) ** 2
        particles = sample_gaussian(pose, covariance, self._parameters.max_particles, self._rng)
        self._best = Hypothesis(pose, self._template.with_particles(particles), odometry)
        self._search, self._certain, self._monitor, self._forced = None, True, FitMonitor(), _SETTLING
        self._jumps, self._bridge = OdometryJumpDetector(), None

    def forget(self) -> None:
        """Start again with no idea where the robot is."""
        self._best, self._search, self._certain = None, self._new_search(), False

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
        return self._certain and self._monitor.fitting

    @property
    def alternatives(self) -> list[Pose]:
        """While it is not certain of one place: the others that the scans fit about as well."""
        if self._certain or not (self._best and self._search):
            return []
        least = self._best.evidence - 2 * self._search.margin
        return [each.pose for each in self._search.alternatives if each.evidence > least]

    @property
    def particles(self) -> Floats:
        """The particles (n, 3), all of equal weight."""
        if not self._best:
            return self._sampler.uniform(self._parameters.max_particles, np.random.default_rng(0))
        others = self._search.alternatives if self._search and not self.localized else []
        return np.vstack([each.filter.particles for each in (self._best, *others)])

    @property
    def covariance(self) -> Floats:
        """Of x, y and yaw (3, 3): the particles' spread about the pose."""
        return covariance_about(self.particles, self.pose or Pose())

    def update(self, scan: Scan, odometry: Pose) -> Pose | None:
        """Take a scan and the odometry pose at its stamp, and return the pose."""
        check_pose(odometry, "odometry")
        odometry, other_steps = self._without_jumps(scan.stamp, Pose(*map(float, odometry)))
        observation = Observation(scan.beams(self._parameters.robot_radius), self._parameters)
        if len(observation) < _FEWEST_RETURNS:
            if self._best:
                self._best.filtered_at = self._best.filtered_at or odometry
                self._best.follow(odometry)
                self._monitor.fitting |= self._certain and not self._monitor.misfits  # nothing says otherwise
            return self.pose
        if self._best:
            self._track(self._best, observation, odometry, other_steps)
            self._check_fit(self._best, observation)
        if self._search and self._search.is_due(odometry):
            self._search.update(observation, odometry, self._best)
            self._choose(self._search, observation)
        return self.pose

    def _without_jumps(self, stamp: float, reading: Pose) -> tuple[Pose, list[Pose]]:
        """Odometry that goes on through a jump at constant velocity; and the jump, in case it was real."""
        jumps, refused, self.odometry_fault = self._jumps, [], ""
        if jumps.step(stamp, reading) is None and self._odometry:
            self._bridge, refused = self._odometry @ jumps.expected @ reading.inverse(), [jumps.last_jump]
            x, y, yaw = jumps.last_jump
            self.odometry_fault = f"odometry jumped by {math.hypot(x, y):.2f} m and {abs(yaw):.2f} rad"
        self._odometry = self._bridge @ reading if self._bridge else reading
        return self._odometry, refused

    def _track(
        self, best: Hypothesis, observation: Observation, odometry: Pose, other_steps: list[Pose]
    ) -> None:
        parameters = self._parameters
        moved = (best.filtered_at or odometry).to(odometry)
        far = math.hypot(moved.x, moved.y) >= parameters.update_distance
        if far or abs(moved.yaw) >= parameters.update_min_a or self._forced:
            best.update(observation, odometry, other_steps=other_steps)
            self._forced = max(self._forced - 1, 0)
            self.updates += 1
        elif parameters.refine:
            best.match(observation, odometry, other_steps)
        else:
            best.follow(odometry)

    def _check_fit(self, best: Hypothesis, observation: Observation) -> None:
        """Decide whether the scans fit, and whether they fit so well that no search is needed."""
        fit, monitor = self._model.fit(best.pose, observation), self._monitor
        was_kidnapped = monitor.kidnapped
        monitor.update(
            fit, best.pose, best.odometry or Pose(), observation, self._parameters, self._model.sigma
        )
        self.fit = fit.on_walls
        if best.odometry_rejected and self.localized and not monitor.kidnapped:
            self.odometry_fault = self.odometry_fault or "the scans contradict odometry's step"
        # After a kidnapping, a running search has keyframes of another place.
        outdated = monitor.kidnapped and not was_kidnapped and self._certain
        if self._parameters.recover and fit.score < GOOD_SCORE and (outdated or not self._search):
            self._search = self._new_search()

    def _choose(self, search: HypothesisSearch, observation: Observation) -> None:
        """Change to a better hypothesis, or become certain of the best one, or end the search."""
        best = self._best
        if search.alternatives and (not best or self._is_beaten(best, search)):
            self._best = search.alternatives[0]
            search.swap(best, self._best)
            self._certain, self._monitor, self._best.odometry_rejected = False, FitMonitor(), False
            self._check_fit(self._best, observation)
            self.request_update()
            self.updates += 1
        elif best:
            self._certain |= self._monitor.fitting and search.is_unique(best)
            if (
                self.localized
                and min(best.scores[-2:]) >= GOOD_SCORE
                and search.lead(best) > -search.margin / 4
            ):
                self._search = None
                self._monitor.confirm()

    def _is_beaten(self, best: Hypothesis, search: HypothesisSearch) -> bool:
        """A robot that jumps on the map is worse than one that is unsure, so it leaves a pose slowly."""
        other, monitor = search.alternatives[0], self._monitor
        deficit = (other.evidence - best.evidence) / search.margin
        if not self._certain:
            # One that has fitted for long has explained scans on which a newcomer was never scored.
            newcomer = other.age + search.keyframes < best.age and not monitor.kidnapped
            return deficit > 0.25 and (not newcomer or other.advantage > _SUSTAINED)
        # People who stand round the robot look like a closet, but only from one spot.
        surrounded = search.keyframes < 3 and not monitor.contradicted
        if deficit <= _SWITCH_MARGINS or surrounded:
            return False
        nearby = (
            other.pose.distance_to(best.pose) < _NEARBY[0] * self._model.sigma
            and abs(wrap_angle(other.pose.yaw - best.pose.yaw)) < _NEARBY[1]
        )
        if monitor.kidnapped or nearby or other.advantage > _SUSTAINED:
            return True
        if monitor.verified or not search.exhaustive or (monitor.fitting and search.keyframes < 3):
            return False
        # The given pose may be wrong. A place that fits by chance fits imperfectly, and not alone.
        far_better = _FAR_BETTER * (search.keyframes - other.evidence) < search.keyframes - best.evidence
        return far_better or (not monitor.fitting and search.lead(other) > 2 * search.margin)

    def _new_search(self) -> HypothesisSearch:
        return HypothesisSearch(self._sampler, self._template)
