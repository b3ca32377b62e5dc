"""One guess at where the robot is, followed by its own particle filter."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization import _particles
from robolab_ros.core.localization._sensor import Sensor, View
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.scan_matching import Match, best_match, refine, refine_all

_BETTER = 0.03  # the gain in agreement for which the estimate leaves the course that odometry gives it
_SLUMP = 0.6  # below this share of the last scan's agreement, the wheels may have missed a turn
_MISSED_TURNS = (-0.6, -0.4, -0.2, 0.2, 0.4, 0.6)  # rad
_RESCUE = 1.5  # times the agreement, for which odometry is overruled


class Track:
    def __init__(self, pose: Pose, particles: Floats, odometry: Pose | None = None) -> None:
        self.pose = pose
        self.particles = particles
        self.odometry = odometry  # when the pose was last moved
        self.filtered_at = odometry  # when the particles were
        self._agreement: float | None = None  # of the last match
        self.scores: list[float] = []  # of the views that a search remembers

    def follow(self, odometry: Pose) -> Pose:
        """Move the estimate by odometry alone, and return the step."""
        step = (self.odometry or odometry).to(odometry)
        self.pose, self.odometry = self.pose @ step, odometry
        return step

    def match(self, view: View, step: Pose, sensor: Sensor) -> float:
        """Refine the estimate after that step, and return its agreement with the map."""
        doubt = (sensor.sigma, 0.2) if self._agreement is None else slack(step, sensor)
        best = refine(sensor.field, self.pose, view.points, sensor.sigma, doubt)
        if best.agreement < _SLUMP * (self._agreement or 0.0):
            turned = self._match_turned(view, sensor, doubt[0])
            best = turned if turned.agreement > _RESCUE * best.agreement else best
        self.pose, self._agreement = best
        return best.agreement

    def filter(
        self,
        view: View,
        odometry: Pose,
        sensor: Sensor,
        parameters: LocalizerParameters,
        rng: np.random.Generator,
        count: int | None = None,
    ) -> None:
        """Predict, weigh, estimate, resample. Without a count, the spread of the cloud decides it."""
        step, self.filtered_at = (self.filtered_at or odometry).to(odometry), odometry
        _particles.move(self.particles, step, sensor.sigma / 10, parameters, rng)
        weights = _particles.normalised(sensor.log_weights(self.particles, view))
        best = self.particles[weights.argmax()]

        last_step = self.follow(odometry)
        if parameters.refine:
            agreement = self.match(view, last_step, sensor)
            self._consider(Pose(*best.tolist()), agreement, view, step, sensor)
        else:
            self.pose = _particles.mean_near(self.particles, weights, best, 10 * sensor.sigma)[0]

        if count is None:
            count = _particles.needed(self.particles, weights, 2 * sensor.sigma, parameters)
            count = min(max(count, parameters.min_particles), parameters.max_particles)
        self.particles = _particles.resample(self.particles, weights, count, rng.random())
        self.particles[::20] = self.pose  # so the cloud never loses the estimate

    def _match_turned(self, view: View, sensor: Sensor, doubt: float) -> Match:
        """The best match if the robot was knocked round, or its odometry fell silent during a turn."""
        starts = np.array([self.pose @ Pose(yaw=turn) for turn in _MISSED_TURNS])
        return best_match(*refine_all(sensor.field, starts, view.points, sensor.sigma, (doubt, 0.2)))

    def _consider(self, particle: Pose, agreement: float, view: View, step: Pose, sensor: Sensor) -> None:
        """Take the match from the best particle, if that is a different one and clearly better."""
        apart = self.pose.to(particle)
        if math.hypot(apart.x, apart.y) > sensor.sigma / 2 or abs(apart.yaw) > 0.02:
            other = refine(sensor.field, particle, view.points, sensor.sigma, slack(step, sensor))
            if other.agreement > agreement + _BETTER:
                self.pose = other.pose


def slack(step: Pose, sensor: Sensor) -> tuple[float, float]:
    """How far off a pose may be after that step of odometry, in metres and radians."""
    travel = math.hypot(step.x, step.y)
    return 0.1 * sensor.sigma + 0.3 * travel, 0.02 + 0.3 * abs(step.yaw) + 0.3 * travel
