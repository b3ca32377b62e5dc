"""One hypothesis of the robot's pose: a particle filter, and an estimate refined by scan matching."""

import math

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation
from robolab_ros.core.localization.particle_filter import ParticleFilter
from robolab_ros.core.localization.particles import mean_near
from robolab_ros.core.localization.scan_matching import Match, best_match, refine, refine_all

_MIN_GAIN = 0.03  # in agreement, for which the best particle's match replaces the predicted pose's
_POOR_MATCH = 0.6  # below this share of the last scan's agreement, the wheels may have missed a turn
_MISSED_TURNS = (-0.6, -0.4, -0.2, 0.2, 0.4, 0.6)  # rad
_OVERRULE = 1.5  # times the agreement, for which odometry is overruled


class Hypothesis:
    def __init__(self, pose: Pose, particle_filter: ParticleFilter, odometry: Pose | None = None) -> None:
        self.pose = pose
        self.filter = particle_filter
        self.odometry = odometry  # when the pose was last moved
        self.filtered_at = odometry  # when the particles were
        self._agreement: float | None = None  # of the last match
        self.scores: list[float] = []  # on the keyframes of a search

    def follow(self, odometry: Pose) -> Pose:
        """Move the estimate by odometry alone, and return the step."""
        step = (self.odometry or odometry).to(odometry)
        self.pose, self.odometry = self.pose @ step, odometry
        return step

    def match(self, observation: Observation, step: Pose) -> float:
        """Refine the estimate after that step, and return its agreement with the map."""
        model = self.filter.measurement_model
        tolerance = (model.sigma, 0.2) if self._agreement is None else odometry_tolerance(step, model)
        best = refine(model.field, self.pose, observation.points, model.sigma, tolerance)
        if best.agreement < _POOR_MATCH * (self._agreement or 0.0):
            turned = self._match_turned(observation, tolerance[0])
            best = turned if turned.agreement > _OVERRULE * best.agreement else best
        self.pose, self._agreement = best
        return best.agreement

    def update(self, observation: Observation, odometry: Pose, count: int | None = None) -> None:
        """Run the particle filter, and take the estimate from it."""
        step, self.filtered_at = (self.filtered_at or odometry).to(odometry), odometry
        particles, weights = self.filter.update(step, observation, count)
        best = particles[weights.argmax()]

        last_step = self.follow(odometry)
        if self.filter.parameters.refine:
            agreement = self.match(observation, last_step)
            self._match_from(Pose(*best.tolist()), agreement, observation, step)
        else:
            self.pose = mean_near(particles, weights, best, 10 * self.filter.measurement_model.sigma)[0]
        self.filter.particles[::20] = self.pose  # so the particles never lose the estimate

    def _match_turned(self, observation: Observation, tolerance: float) -> Match:
        """The best match if the robot was knocked round, or its odometry fell silent during a turn."""
        model = self.filter.measurement_model
        starts = np.array([self.pose @ Pose(yaw=turn) for turn in _MISSED_TURNS])
        return best_match(*refine_all(model.field, starts, observation.points, model.sigma, (tolerance, 0.2)))

    def _match_from(self, particle: Pose, agreement: float, observation: Observation, step: Pose) -> None:
        """Take the match from the best particle, if that is a different one and clearly better."""
        model, apart = self.filter.measurement_model, self.pose.to(particle)
        if math.hypot(apart.x, apart.y) > model.sigma / 2 or abs(apart.yaw) > 0.02:
            tolerance = odometry_tolerance(step, model)
            other = refine(model.field, particle, observation.points, model.sigma, tolerance)
            if other.agreement > agreement + _MIN_GAIN:
                self.pose = other.pose


def odometry_tolerance(step: Pose, model: MeasurementModel) -> tuple[float, float]:
    """How far off a pose may be after that step of odometry, in metres and radians."""
    travel = math.hypot(step.x, step.y)
    return 0.1 * model.sigma + 0.3 * travel, 0.02 + 0.3 * abs(step.yaw) + 0.3 * travel
