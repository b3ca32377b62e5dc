"""Monte Carlo localization with a lidar on a grid: it tracks, notices when it is lost, and recovers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization import evidence
from robolab_ros.core.localization._cell_size import with_suitable_cells
from robolab_ros.core.localization._floor_line import FloorLine
from robolab_ros.core.localization._odometry_input import OdometryInput
from robolab_ros.core.localization._track import Track
from robolab_ros.core.localization._visibility import update_visibility
from robolab_ros.core.localization.distance_field import DistanceField
from robolab_ros.core.localization.fit_monitor import FitMonitor
from robolab_ros.core.localization.global_pose_sampler import GlobalPoseSampler
from robolab_ros.core.localization.hypothesis import Hypothesis
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation, ScanFit
from robolab_ros.core.localization.motion_model import load_motion_model
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.particle_filter import ParticleFilter
from robolab_ros.core.localization.particles import check_pose, covariance_about, sample_gaussian
from robolab_ros.core.localization.recovery import HypothesisSearch
from robolab_ros.core.localization.scan_matching import refine
from robolab_ros.core.localization.viewpoint import Viewpoints
from robolab_ros.core.scan import Beams, Scan

_FEWEST_RETURNS = 5
_GIVEN_DEVIATIONS = 2.0, 0.15  # sigmas and rad, of a pose that comes without a covariance
_FOUND_COVARIANCE = np.diag([1.0, 1.0, 0.1]) ** 2  # m and rad; of a pose from the search, until walls fix it
_MAP_ERROR = np.diag([0.42, 0.42, 0.1]) ** 2  # times the cell size: what no number of scans averages away
_SWITCH = 1.0  # log odds by which another hypothesis must lead to become the best
_CONFLICT = 0.05  # share of the beams through walls that is one
_CLUTTERED = 0.85  # share of the returns on walls below which some may come from the floor
_MAX_DRIFT = 2.5  # sigmas of deviation up to which a robot that is off the map counts as localized
_LIDAR_ODOMETRY_SIGMA = 0.05  # m; a robot with a smaller sigma lives among things too small for that


class Localizer:
    """Feed it scans with `update`. Until `set_pose` is called it has no idea where the robot is."""

    def __init__(self, grid: Grid, parameters: LocalizerParameters, rng: np.random.Generator) -> None:
        self._rng = rng
        self._track: Track | None = None
        self._monitor = FitMonitor(evidence.FOUND)
        self._odometry = OdometryInput()
        self._floor = FloorLine()
        self._localized = False
        self._last: tuple[Beams, Pose] | None = None  # the last scan and its odometry
        self._viewpoints = Viewpoints()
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
        if track := self._track:
            track.hypothesis.filter = self._template.with_particles(track.hypothesis.filter.particles)
            # The walls may have moved, and the alternatives are dropped.
            self._monitor.elsewhere = max(
                self._monitor.elsewhere, evidence.GIVEN if track.trusted else evidence.FOUND
            )
        self._search = None if track and track.trusted else self._new_search()

    def set_pose(self, pose: Pose, covariance: ArrayLike | None = None, odometry: Pose | None = None) -> None:
        """Say where the robot is, or where it was when odometry read that. The covariance is (3, 3)."""
        self._start_at(pose, covariance, odometry, evidence.GIVEN)

    def suggest_pose(
        self, pose: Pose, covariance: ArrayLike | None = None, odometry: Pose | None = None
    ) -> None:
        """Say where the robot may be, such as where it was switched off. The scans must confirm that."""
        self._start_at(pose, covariance, odometry, evidence.STORED)

    def forget(self) -> None:
        """Start again with no idea where the robot is."""
        self._track, self._search, self._localized = None, self._new_search(), False

    def request_update(self) -> None:
        """Weigh the particles with the next scan, even if the robot has not moved."""
        if self._track:
            self._track.forced_updates = max(self._track.forced_updates, 1)

    @property
    def pose(self) -> Pose | None:
        """The best guess at the base's pose in the map, at the last scan."""
        return self._track.hypothesis.pose if self._track else None

    @property
    def localized(self) -> bool:
        """Whether the robot is very likely at that pose, give or take the covariance."""
        return self._localized

    @property
    def sees_floor(self) -> bool:
        """Whether the lidar is tilted, so that part of the last scan ended on the floor and was left out."""
        return self._floor.seen

    @property
    def doubt(self) -> float:
        """The log odds that the robot is somewhere else."""
        if not (track := self._track):
            return math.inf
        odds = [self._monitor.doubt, *(each.evidence - track.hypothesis.evidence for each in self._rivals())]
        if self._search and not self._search.exhaustive:  # a place that has not been tried may fit as well
            odds.append(self._monitor.elsewhere - evidence.FOUND)
        return float(np.logaddexp.reduce(odds)) if len(odds) > 1 else odds[0]

    @property
    def alternatives(self) -> list[Pose]:
        """While it is not localized: the other places that are about as likely."""
        if self._localized or not self._track:
            return []
        least = self._track.hypothesis.evidence + evidence.SETTLED
        now = self._track.hypothesis.odometry or Pose()  # the others only move at keyframes
        return [
            each.pose @ (each.odometry or now).to(now) for each in self._rivals() if each.evidence > least
        ]

    @property
    def particles(self) -> Floats:
        """The particles (n, 3), all of equal weight."""
        if not self._track:
            return self._sampler.uniform(self._parameters.max_particles, np.random.default_rng(0))
        others = [] if self._localized else self._rivals()
        return np.vstack([each.filter.particles for each in (self._track.hypothesis, *others)])

    @property
    def covariance(self) -> Floats:
        """Of x, y and yaw (3, 3). While it is not localized, that spans the other hypotheses too."""
        if not (self._track and self._parameters.refine):
            return covariance_about(self.particles, self.pose or Pose())
        tracked = self._track.uncertainty.covariance + _MAP_ERROR * self._model.field.resolution**2
        if self._localized:
            return tracked
        return max(covariance_about(self.particles, self._track.hypothesis.pose), tracked, key=np.trace)

    def update(self, scan: Scan, odometry: Pose) -> Pose | None:
        """Take a scan and the odometry pose at its stamp, and return the pose."""
        check_pose(odometry, "odometry")
        if self.fit < _CLUTTERED:
            self._floor.seek(scan, odometry, self._is_mapped)
        beams = self._floor.remove(scan).beams(self._parameters.robot_radius)
        observation = Observation(beams, self._parameters)
        odometry = self._odometry.update(Pose(*map(float, odometry)), observation.beams, scan.stamp)
        self._last = observation.beams, odometry
        self.odometry_fault, track = self._odometry.fault, self._track
        if track:
            track.predict(odometry, self._odometry.by_scans)
            if self._odometry.slip:  # the pose has followed the wheels until that was noticed
                track.uncertainty.widen(self._odometry.slip)
        if len(observation) < _FEWEST_RETURNS:
            if track:
                track.dead_reckon(odometry)
                self._decide(track)
            return self.pose

        if track:
            self.updates += track.move(observation, odometry, self._odometry.other_steps)
            fit = self._weigh(track, observation, odometry)
            if self._parameters.recover and not self._search and self._is_suspect(fit):
                self._search = self._new_search()
        search = self._search
        if (
            search
            and search.is_due(odometry)
            and (chosen := self._look_elsewhere(search, observation, odometry))
        ):
            track, fit = chosen, self._weigh(chosen, observation, odometry)
            if not chosen.trusted:  # one scan may be smeared, and whoever drives must hear of the jump
                return self.pose
        if track:
            self._decide(track)
            self._settle(track, fit)
            if self._localized and self._monitor.elsewhere <= evidence.PROVEN:
                update_visibility(self._model, track.hypothesis.pose, self.covariance, beams)
        return self.pose

    def viewpoint(self) -> Pose | None:
        """While it is not localized: a safe place to go for a more telling scan, in the base frame."""
        if self._localized or not (self.pose and self._last):
            return None
        poses, radius = [self.pose, *self.alternatives], max(self._parameters.robot_radius, self._model.sigma)
        return self._viewpoints.choose(self._model, poses, *self._last, radius)

    def _start_at(
        self, pose: Pose, covariance: ArrayLike | None, odometry: Pose | None, elsewhere: float
    ) -> None:
        if covariance is None:
            position, heading = _GIVEN_DEVIATIONS[0] * self._model.sigma, _GIVEN_DEVIATIONS[1]
            covariance = np.diag([position, position, heading]) ** 2
        particles = sample_gaussian(pose, covariance, self._parameters.max_particles, self._rng)
        best = Hypothesis(pose, self._template.with_particles(particles), odometry)
        self._track = Track(best, covariance_about(particles, pose), trusted=elsewhere < evidence.SURE)
        self._monitor, self._odometry, self._localized = FitMonitor(elsewhere), OdometryInput(), False
        self._search = None if self._track.trusted else self._new_search()

    def _is_mapped(self, points: Floats) -> bool:
        """Whether most of these points of the base frame lie on walls."""
        field, sigma = self._model.field, self._model.sigma
        return (
            self.pose is not None and refine(field, self.pose, points, sigma, (sigma, 0.02)).agreement > 0.5
        )

    def _weigh(self, track: Track, observation: Observation, odometry: Pose) -> ScanFit:
        """Correct the best hypothesis by the scan, and enter what the scan says of it."""
        fit, sigma = track.correct(observation), self._model.sigma
        said = ScanFit(0.0, 0.0, 0.0) if track.off_the_map else fit
        self._monitor.update(
            said,
            track.hypothesis.pose,
            odometry,
            observation,
            self._parameters,
            sigma,
            track.uncertainty.unexplained,
        )
        if self._monitor.kidnapped and self._search:
            self._search.start_over()
        if self._parameters.refine and sigma > _LIDAR_ODOMETRY_SIGMA:
            unmapped = 0.0 if evidence.shows_little(observation, sigma) else 1 - fit.on_walls
            self._odometry.note_fit(1 - unmapped, track.uncertainty.held_back)
        self.fit = fit.on_walls
        return fit

    def _is_suspect(self, fit: ScanFit) -> bool:
        """Whether a search is worth its cost. That the map explains little is no reason by itself."""
        support = evidence.support(fit, self._parameters)
        if self._monitor.elsewhere > evidence.KIDNAPPED or not self._localized:
            return support < evidence.PERFECT
        return support < evidence.GOOD and fit.through_walls > _CONFLICT

    def _look_elsewhere(
        self, search: HypothesisSearch, observation: Observation, odometry: Pose
    ) -> Track | None:
        """Update the alternatives. If one has become more likely than the best, its track takes over."""
        former, elsewhere = self._track, self._monitor.elsewhere
        best = former.hypothesis if former else None
        if former and former.trusted:
            search.update(observation, odometry, best, elsewhere, former.uncertainty)
        else:
            search.update(observation, odometry, best, elsewhere if best else evidence.FOUND)
        if not search.alternatives or (best and search.lead(best) > -_SWITCH):
            return None
        chosen = search.alternatives[0]
        unproven = evidence.PROVEN < elsewhere < evidence.SURE
        corrected = (
            former
            and former.trusted
            and former.uncertainty.log_odds(chosen.pose, unproven) > evidence.SETTLED
        )
        if former and elsewhere < evidence.SURE and former.trusted and not corrected:
            # A wrong jump is worse than being unsure, so the other must be sure, or this one ruled out.
            lead = chosen.evidence - former.hypothesis.evidence
            if min(lead, search.lead(chosen)) < search.margin and lead < -evidence.SETTLED:
                return None
        search.swap(best, chosen)
        chosen.odometry_rejected, self.updates = False, self.updates + 1
        if former and corrected:
            self._track = Track(chosen, former.uncertainty.covariance_about(chosen.pose), trusted=True)
            self._monitor = FitMonitor(elsewhere)
        else:
            if former and former.trusted:
                search.forfeit(chosen)
            self._track, self._localized = Track(chosen, _FOUND_COVARIANCE, trusted=False), False
            self._monitor = FitMonitor(
                min(elsewhere + best.history - chosen.history, evidence.FOUND) if best else evidence.FOUND
            )
        return self._track

    def _rivals(self) -> list[Hypothesis]:
        return self._search.alternatives if self._search else []

    def _decide(self, track: Track) -> None:
        adrift = track.off_the_map and track.drift > _MAX_DRIFT
        self._localized = not adrift and self.doubt < (evidence.UNSURE if self._localized else evidence.SURE)
        track.trusted |= self._localized
        if track.hypothesis.odometry_rejected and self._localized:
            self.odometry_fault = self.odometry_fault or "the scans contradict odometry's step"

    def _settle(self, track: Track, fit: ScanFit) -> None:
        """Once the scans have ruled out all else, the past needs no more weighing, nor the map searching."""
        search, support = self._search, evidence.support(fit, self._parameters)
        if not self._localized or (search and not search.exhaustive) or self.doubt > evidence.SETTLED:
            return
        if search or support >= evidence.PERFECT:
            self._monitor.confirm()
        if (
            search
            and not self._is_suspect(fit)
            and all(each.view < track.hypothesis.view + _SWITCH for each in search.alternatives)
        ):
            self._search = None

    def _new_search(self) -> HypothesisSearch:
        return HypothesisSearch(self._sampler, self._template)
