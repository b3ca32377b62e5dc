"""One hypothesis of the robot's pose: a particle filter, and an estimate refined by scan matching."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation
from robolab_ros.core.localization.particle_filter import ParticleFilter
from robolab_ros.core.localization.particles import mean_near
from robolab_ros.core.localization.scan_matching import Match, best_match, refine, refine_all
from robolab_ros.core.odometry.jumps import scans_contradict

MIN_GAIN = 0.03  # in agreement, for which the best particle's match replaces the predicted pose's
_POOR_MATCH = 0.6  # below this share of the last scan's agreement, the wheels may have missed a turn
_MISSED_TURNS = (-0.6, -0.4, -0.2, 0.2, 0.4, 0.6)  # rad
_TURN_GAIN = 1.5  # times the agreement, for which such a turn is believed
_DOUBTFUL_MATCH, _STEP_GAIN = 0.85, 1.2  # the same two, for other steps than odometry's
_DECISIVE_GAIN = 0.3  # in agreement; chance gives no missed turn that much, however sparse the scan
_GOOD_MATCH = 0.85  # an agreement that a wrong pose seldom has
_BY_CHANCE = 0.4  # an agreement that a scan of an unmapped room finds somewhere nearby
_NO_MATCH = 0.15  # one at which walls would only drag the pose
_CATCH_UP = 10  # scans within which a step that they contradicted may still show in them


class Hypothesis:
    """One place where the robot may be, with its own particles and its evidence."""

    def __init__(self, pose: Pose, particle_filter: ParticleFilter, odometry: Pose | None = None) -> None:
        self.pose = pose
        self.filter = particle_filter
        self.odometry = odometry  # when the pose was last moved
        self.filtered_at = odometry  # when the particles were
        self.odometry_rejected = False  # the last scan overruled odometry's step
        self.history = 0.0  # log odds: its prior, and what the keyframes of a search have added
        self.view = 0.0  # what the last of them says when it counts in full
        self._agreement: float | None = None  # of the last match
        self._has_fitted = False
        self._matched_step = Pose()
        self._by_odometry = Pose(), 0  # map -> odom before a rejection, and scans left to try it

    @property
    def evidence(self) -> float:
        """Its log odds, but for a constant that all hypotheses share."""
        return self.history + self.view

    def follow(self, odometry: Pose) -> Pose:
        """Move the estimate by odometry alone, and return the step."""
        step = (self.odometry or odometry).to(odometry)
        self.pose, self.odometry = self.pose @ step, odometry
        return step

    def match(
        self,
        observation: Observation,
        odometry: Pose,
        other_steps: Sequence[Pose] = (),
        needed_gain: Callable[[Pose], float] = lambda _: MIN_GAIN,
    ) -> float:
        """Move the estimate by odometry and refine it. Returns its agreement with the map."""
        model, before = self.filter.measurement_model, self.pose
        step = self.follow(odometry)
        uncertain = self._agreement is None or other_steps
        tolerance = (model.sigma, 0.2) if uncertain else odometry_tolerance(step, model)
        best = refine(model.field, self.pose, observation.points, model.sigma, tolerance)

        (correction, scans), usual = self._by_odometry, self._agreement or 0.0
        if other_steps or scans or best.agreement < _DOUBTFUL_MATCH * usual or scans_contradict(step, Pose()):
            starts = [before @ other for other in (Pose(), self._matched_step, *other_steps)]
            best = self._rematch(
                best, starts + [correction @ odometry] * bool(scans), observation, _STEP_GAIN
            )
        if best.agreement < _POOR_MATCH * usual:
            starts = [self.pose @ Pose(yaw=turn) for turn in _MISSED_TURNS]
            turned = self._rematch(best, starts, observation, _TURN_GAIN)
            gain = min(needed_gain(turned.pose), _DECISIVE_GAIN)
            best = turned if turned.agreement > best.agreement + gain else best
        if best.agreement < _NO_MATCH:
            best = Match(self.pose, best.agreement)

        self._matched_step = before.to(best.pose)
        self.odometry_rejected = self._agreement is not None and scans_contradict(step, self._matched_step)
        newly_rejected = self.odometry_rejected and not scans
        self._by_odometry = (
            (self.pose @ odometry.inverse(), _CATCH_UP) if newly_rejected else (correction, max(scans - 1, 0))
        )
        self.pose, self._agreement = best
        self._has_fitted |= best.agreement > _GOOD_MATCH
        if self.odometry_rejected:  # the particles would follow the wheels
            self.filter.particles[:], self.filtered_at = self.pose, odometry
        return best.agreement

    def update(
        self,
        observation: Observation,
        odometry: Pose,
        count: int | None = None,
        other_steps: Sequence[Pose] = (),
        needed_gain: Callable[[Pose], float] = lambda _: MIN_GAIN,
    ) -> None:
        """Run the particle filter, and take the estimate from it if that gains enough in agreement."""
        step, self.filtered_at = (self.filtered_at or odometry).to(odometry), odometry
        particles, weights = self.filter.update(step, observation, count)
        best = particles[weights.argmax()]
        if self.filter.parameters.refine:
            agreement = self.match(observation, odometry, other_steps, needed_gain)
            other = self._match_from(Pose(*best.tolist()), agreement, observation, step)
            if other and other.agreement > agreement + needed_gain(other.pose):
                self.pose = other.pose
        else:
            self.pose = mean_near(particles, weights, best, 10 * self.filter.measurement_model.sigma)[0]
            self.odometry = odometry
        self.filter.particles[::20] = self.pose  # so the particles never lose the estimate

    def _rematch(self, match: Match, starts: list[Pose], observation: Observation, gain: float) -> Match:
        """The best match from other starts, if it agrees with the map that many times as well."""
        model = self.filter.measurement_model
        tolerance = model.sigma / 2, 0.2
        other = best_match(
            *refine_all(model.field, np.array(starts), observation.points, model.sigma, tolerance)
        )
        return other if other.agreement > max(gain * match.agreement + MIN_GAIN, _BY_CHANCE) else match

    def _match_from(
        self, particle: Pose, agreement: float, observation: Observation, step: Pose
    ) -> Match | None:
        """The match from the best particle, if that is a different one and clearly better."""
        model, apart = self.filter.measurement_model, self.pose.to(particle)
        if math.hypot(apart.x, apart.y) > model.sigma / 2 or abs(apart.yaw) > 0.02:
            tolerance = odometry_tolerance(step, model)
            other = refine(model.field, particle, observation.points, model.sigma, tolerance)
            # Returns from where the map knows nothing are no evidence against a pose that has fitted.
            unmapped = model.unmapped(self.pose, observation) if self._has_fitted else 0.0
            if other.agreement > max(agreement + max(MIN_GAIN, unmapped), _BY_CHANCE):
                return other
        return None


def odometry_tolerance(step: Pose, model: MeasurementModel) -> tuple[float, float]:
    """How far off a pose may be after that step of odometry, in metres and radians."""
    travel = math.hypot(step.x, step.y)
    return 0.1 * model.sigma + 0.3 * travel, 0.02 + 0.3 * abs(step.yaw) + 0.3 * travel
