"""The best hypothesis, with the covariance that says how far it can have drifted."""

import math

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization._standstill import Standstill
from robolab_ros.core.localization.evidence import support, view_weight
from robolab_ros.core.localization.hypothesis import MIN_GAIN, Hypothesis
from robolab_ros.core.localization.measurement_model import Observation, ScanFit
from robolab_ros.core.localization.particles import sample_gaussian
from robolab_ros.core.localization.scan_matching import information
from robolab_ros.core.localization.uncertainty import PoseUncertainty, largest_deviation

_SETTLING = 5  # updates that follow a new pose even if the robot stands still
_STRAY = 0.03  # share of the returns that may go through walls at the true pose
_MOST_WIDENED = 1.5  # sigmas
_BY_CHANCE = 0.1  # share of the returns that clutter puts on walls
_MOSTLY, _WELL_MAPPED = 0.5, 0.8  # shares of the returns
_BEYOND = 0.3  # share of the beams that must reach unknown space without going through a wall
_GAIN_FOR_ODDS = 0.015  # share of the returns that is worth one unit of log odds
_DRIFT = 6.0  # up to so many; a further move must be paid for as any other hypothesis is


class Track:
    def __init__(self, hypothesis: Hypothesis, covariance: Floats, trusted: bool) -> None:
        sigma = hypothesis.filter.measurement_model.sigma
        radius = max(hypothesis.filter.parameters.robot_radius, sigma)
        self.hypothesis, self.uncertainty = (
            hypothesis,
            PoseUncertainty(hypothesis.pose, covariance, radius, sigma),
        )
        self.trusted = trusted  # it was given or has been localized, so the covariance bounds its error
        self.off_the_map = False  # the beams run through unknown space, and meet walls only by chance
        self.forced_updates = _SETTLING
        self._by_scans, self._standstill = False, Standstill()
        self._scans, self._view_weight = 0, 1.0

    @property
    def drift(self) -> float:
        """The largest deviation of the position, in sigmas."""
        return largest_deviation(self.uncertainty.covariance) / self.hypothesis.filter.measurement_model.sigma

    def predict(self, odometry: Pose, by_scans: bool) -> None:
        self._by_scans = by_scans and self.trusted
        self.uncertainty.predict((self.hypothesis.odometry or odometry).to(odometry), by_scans)

    def dead_reckon(self, odometry: Pose) -> None:
        """Go on through a scan that saw nothing."""
        best = self.hypothesis
        best.follow(odometry)
        best.filtered_at = best.filtered_at or odometry
        if best.filter.parameters.refine and self.trusted:  # one long step would scatter the particles wider
            best.filtered_at = odometry
            self._spread(best.filter.particles)

    def move(self, observation: Observation, odometry: Pose, other_steps: list[Pose]) -> bool:
        """Follow the scan. Returns whether the particles were weighed."""
        best, parameters = self.hypothesis, self.hypothesis.filter.parameters
        self._view_weight = max(view_weight(observation, best.filter.measurement_model.sigma), 1.0)
        moved = (best.filtered_at or odometry).to(odometry)
        far = math.hypot(moved.x, moved.y) >= parameters.update_distance
        if far or abs(moved.yaw) >= parameters.update_min_a or self.forced_updates:
            best.update(observation, odometry, other_steps=other_steps, needed_gain=self._needed_gain)
            self.forced_updates = max(self.forced_updates - 1, 0)
            return True
        if parameters.refine:
            best.match(observation, odometry, other_steps, self._needed_gain)
        else:
            best.follow(odometry)
        return False

    def correct(self, observation: Observation) -> ScanFit:
        """Weigh the match against the prediction, by how much of the scan the map explains."""
        best, uncertainty = self.hypothesis, self.uncertainty
        model, parameters = best.filter.measurement_model, best.filter.parameters
        fit = model.fit(best.pose, observation)
        if not parameters.refine:
            uncertainty.pose = best.pose
            return fit
        unmapped = model.unmapped(uncertainty.pose, observation) if fit.on_walls < _WELL_MAPPED else 0.0
        self.off_the_map = self.trusted and unmapped > max(fit.on_walls, _MOSTLY, fit.through_walls + _BEYOND)
        pose, confirms = best.pose, False
        contradicted = not self.off_the_map and fit.through_walls > _STRAY and support(fit, parameters) < 0
        if contradicted and self.drift < _MOST_WIDENED:  # the same contradiction again is no news
            uncertainty.widen(model.sigma / 2)
        if self._by_scans and fit.through_walls > _STRAY and fit.on_walls < _MOSTLY:
            pose = uncertainty.pose  # the last scans are a better guide than so doubtful a match
        elif self.off_the_map or fit.on_walls < max(_BY_CHANCE, fit.through_walls):
            pose = pose if contradicted else uncertainty.pose
        else:
            # A few posts would drag the pose along a wall that the map lacks, whatever the last scans say.
            confirms = fit.on_walls >= max(parameters.min_fit, _MOSTLY * self._by_scans)
            if confirms and self._scans >= _SETTLING:
                uncertainty.note_match(pose)
            elif confirms and not uncertainty.can_reach(pose):
                uncertainty.widen(pose.distance_to(uncertainty.pose))
            seen = information(model.field, pose, observation.points, model.sigma)
            pose = uncertainty.correct(pose, seen, confirms)
        # What looks like noise to the filter, such as one door in a corridor, may still have fixed the match.
        if confirms and pose.distance_to(best.pose) < model.sigma / 2:
            best.pose = pose
        else:
            other = model.fit(pose, observation)
            if not confirms or other.score > fit.score - self._needed_gain(best.pose):
                best.pose, fit = pose, other
        if self._scans >= _SETTLING and (place := self._standstill.check(best.pose, observation.beams)):
            held = model.fit(place, observation)
            if held.score > fit.score - MIN_GAIN:
                best.pose, fit = place, held
                uncertainty.widen(model.sigma / 2)
            else:  # the match has corrected the pose of a robot that stands
                self._standstill = Standstill()
        uncertainty.pose, self._scans = best.pose, self._scans + 1
        if self.trusted and self.drift > 1:  # too far for scan matching to catch the walls
            self._spread(best.filter.particles[1::4])
        return fit

    def _needed_gain(self, pose: Pose) -> float:
        """By what share a scan must fit better there: the more, the less likely drift has led so far."""
        if not self.trusted or self._scans < _SETTLING:  # people misjudge an initial pose
            return MIN_GAIN
        against = -self.uncertainty.log_odds(pose, False)
        return (
            MIN_GAIN + _GAIN_FOR_ODDS * min(against, _DRIFT) + max(against - _DRIFT, 0.0) / self._view_weight
        )

    def _spread(self, particles: Floats) -> None:
        """Draw these particles anew, over all that drift may have reached."""
        uncertainty, rng = self.uncertainty, self.hypothesis.filter.rng
        particles[:] = sample_gaussian(uncertainty.pose, uncertainty.covariance, len(particles), rng)
