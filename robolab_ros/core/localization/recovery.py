"""Global localization and recovery from kidnapping, by tracking several hypotheses.

In one particle filter, sampling noise soon removes all but one of several places that look alike. So each
place gets a small filter of its own, and the places are compared on the same recent scans.
"""

import math
from collections.abc import Iterable

import numpy as np

from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.localization.global_pose_sampler import GlobalPoseSampler
from robolab_ros.core.localization.hypothesis import Hypothesis, odometry_tolerance
from robolab_ros.core.localization.measurement_model import Observation
from robolab_ros.core.localization.particle_filter import ParticleFilter
from robolab_ros.core.localization.scan_matching import refine

_FINE_BEAMS = 60
_MOST_ALTERNATIVES = 24
_MOST_KEYFRAMES = 12
_KEYFRAME_TRAVEL, _KEYFRAME_TURN = 4.0, 0.6  # sigmas and rad after which a scan is new evidence


class HypothesisSearch:
    """The alternatives to the best hypothesis, and the recent scans on which all are scored."""

    def __init__(self, sampler: GlobalPoseSampler, template: ParticleFilter) -> None:
        self._sampler, self._template, self._model = sampler, template, template.measurement_model
        self._keyframes: list[tuple[Observation, Pose]] = []  # with their odometry
        self._scans = 0
        self._rounds = 0
        self.alternatives: list[Hypothesis] = []  # the best first

    @property
    def keyframes(self) -> int:
        return len(self._keyframes)

    @property
    def exhaustive(self) -> bool:
        """Whether a place that fits would have been found by now."""
        return self._rounds * self._sampler.coverage >= 3

    def is_due(self, odometry: Pose) -> bool:
        """After moving on; and while standing, until the whole map has been tried, then now and again."""
        self._scans += 1
        return self._has_moved(odometry) or not self.exhaustive or self._scans % 20 == 0

    def update(
        self, observation: Observation, odometry: Pose, best: Hypothesis | None, rng: np.random.Generator
    ) -> None:
        """Score every hypothesis on this observation, and take in new places that do about as well."""
        hypotheses = [best, *self.alternatives] if best else self.alternatives
        if self._has_moved(odometry):
            self._keyframes = [*self._keyframes[1 - _MOST_KEYFRAMES :], (observation, odometry)]
            for hypothesis in hypotheses:
                hypothesis.scores = [*hypothesis.scores[1 - _MOST_KEYFRAMES :], 0.0][-len(self._keyframes) :]
        else:  # the same observation again is no new evidence
            self._keyframes[-1] = observation, odometry
        for hypothesis in hypotheses:
            hypothesis.scores[-1] = self._model.fit(hypothesis.pose, observation).score

        self._rounds += 1
        self.alternatives += self._new_hypotheses(self._sampler.sample(observation, rng), hypotheses)
        self.alternatives.sort(key=evidence, reverse=True)
        kept = [best] if best else []
        cutoff = max(map(evidence, kept + self.alternatives), default=0.0) - 3 * self.margin
        for alternative in self.alternatives:
            if (
                len(kept) <= _MOST_ALTERNATIVES
                and evidence(alternative) > cutoff
                and self._is_new(alternative.pose, kept)
            ):
                kept.append(alternative)
        self.alternatives = [hypothesis for hypothesis in kept if hypothesis is not best]

    @property
    def margin(self) -> float:
        """The lead in evidence that chance and furniture do not give."""
        return 0.2 + 0.05 * len(self._keyframes)

    def _new_hypotheses(self, poses: list[Pose], hypotheses: list[Hypothesis]) -> list[Hypothesis]:
        observation, odometry = self._keyframes[-1]
        scored = [
            (self._model.fit(pose, observation).score, pose) for pose in poses[: 6 * _MOST_ALTERNATIVES]
        ]
        scored.sort(reverse=True)
        added: list[Hypothesis] = []
        for score, pose in scored:
            if len(added) == _MOST_ALTERNATIVES or score < scored[0][0] - 0.4:
                break
            if self._is_new(pose, hypotheses + added):
                added.append(Hypothesis(pose, self._template.with_particles(np.array([pose] * 50)), odometry))
                added[-1].scores = [*self._past_scores(pose), score]
        return added

    def _past_scores(self, pose: Pose) -> list[float]:
        """Walk a new pose back through the earlier observations, so that it competes on equal terms."""
        scores, model, later = [], self._model, self._keyframes[-1][1]
        for observation, odometry in self._keyframes[-2::-1]:
            step, later = later.to(odometry), odometry
            points = observation.subsample(_FINE_BEAMS)
            pose = refine(model.field, pose @ step, points, model.sigma, odometry_tolerance(step, model)).pose
            scores.append(model.fit(pose, observation).score)
        return scores[::-1]

    def _is_new(self, pose: Pose, hypotheses: Iterable[Hypothesis]) -> bool:
        return not any(
            pose.distance_to(hypothesis.pose) < 3 * self._model.sigma
            and abs(wrap_angle(pose.yaw - hypothesis.pose.yaw)) < 0.2
            for hypothesis in hypotheses
        )

    def _has_moved(self, odometry: Pose) -> bool:
        if not self._keyframes:
            return True
        step = self._keyframes[-1][1].to(odometry)
        return (
            math.hypot(step.x, step.y) >= _KEYFRAME_TRAVEL * self._model.sigma
            or abs(step.yaw) >= _KEYFRAME_TURN
        )


def evidence(hypothesis: Hypothesis) -> float:
    return sum(hypothesis.scores)
