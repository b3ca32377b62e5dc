"""Global localization and recovery from kidnapping, by tracking several hypotheses.

In one particle filter, sampling noise soon removes all but one of several places that look alike. So each
place gets a small filter of its own, and the places are compared on the same recent scans, the keyframes.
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
_PARTICLES = 80  # of each alternative
_MOST_ALTERNATIVES, _MOST_TRIED = 24, 100
_MOST_KEYFRAMES = 12
_KEYFRAME_TRAVEL, _KEYFRAME_TURN = 4.0, 0.6  # sigmas and rad after which a scan is new evidence
_STANDING_SCANS = 20  # between updates while the robot stands
_MAP_ERROR = 0.2  # a lead in score that an outdated map or an architect's lettering can give for a while
_CLEAR_LEAD = 0.25  # in mean score; a smaller lead has to last
_LASTING_LEAD = 1.5  # the sum of such a lead over the keyframes of travel


class HypothesisSearch:
    """The alternatives to the best hypothesis, and the keyframes on which all are scored."""

    def __init__(self, sampler: GlobalPoseSampler, template: ParticleFilter) -> None:
        self._sampler, self._template, self._model = sampler, template, template.measurement_model
        self._keyframes: list[tuple[Observation, Pose]] = []  # with their odometry
        self._idle_scans = self._updates = self._samplings = 0
        self._lasting_lead = 0.0
        self.alternatives: list[Hypothesis] = []  # the best first

    @property
    def keyframes(self) -> int:
        return len(self._keyframes)

    @property
    def exhaustive(self) -> bool:
        """Whether a place that fits would have been found by now."""
        return self._samplings >= 2 * self._sampler.strips

    @property
    def margin(self) -> float:
        """The lead in evidence that chance and furniture do not give."""
        return 0.2 + 0.05 * len(self._keyframes)

    def lead(self, hypothesis: Hypothesis) -> float:
        """By how much its evidence exceeds that of every other alternative."""
        others = (other.evidence for other in self.alternatives if other is not hypothesis)
        return hypothesis.evidence - max(others, default=-math.inf)

    def is_unique(self, best: Hypothesis) -> bool:
        """Whether no other place fits about as well."""
        lead = self.lead(best)
        decided = lead > _CLEAR_LEAD * self.keyframes or self._lasting_lead > _LASTING_LEAD
        return self.exhaustive and lead > self.margin and decided

    def is_due(self, odometry: Pose) -> bool:
        """After moving on; and while standing, until the whole map has been tried, then now and again."""
        self._idle_scans += 1
        moved = self._has_moved(odometry)
        standing = not moved and self._keyframes[-1][1].distance_to(odometry) < self._model.sigma
        return moved or not self.exhaustive or (standing and self._idle_scans >= _STANDING_SCANS)

    def update(self, observation: Observation, odometry: Pose, best: Hypothesis | None) -> None:
        """Score every hypothesis on this scan, and take in new places that do about as well."""
        self._idle_scans, self._updates = 0, self._updates + 1
        travel = self._keyframes[-1][1].distance_to(odometry) if self._keyframes else 0.0
        share = min(travel / (_KEYFRAME_TRAVEL * self._model.sigma), 1.0)  # turning on the spot shows little
        for alternative in self.alternatives:
            alternative.update(observation, odometry, _PARTICLES)
        hypotheses = [best, *self.alternatives] if best else self.alternatives
        self._add_keyframe(observation, odometry, hypotheses)
        if best:
            # Returns from where the map knows nothing are no evidence against a pose.
            unmapped = self._model.unmapped(best.pose, observation)
            for alternative in self.alternatives:  # Page's cumulative sum
                gain = alternative.scores[-1] - min(best.scores[-1] + 2 * unmapped, 1.0) - _MAP_ERROR
                alternative.advantage = max(alternative.advantage + share * gain, 0.0)

        # Places found late are scored on the earlier keyframes too, so not every keyframe needs a sampling.
        if self.keyframes < _MOST_KEYFRAMES or self._updates % 2 or not self.exhaustive:
            self._samplings += 1
            self._add_alternatives(self._sampler.sample(observation), hypotheses)
        self._prune(best)
        lead = self.lead(best) if best else 0.0
        lasting = self._lasting_lead + share * min(lead / self.keyframes, _CLEAR_LEAD)
        self._lasting_lead = lasting if lead > self.margin else 0.0

    def swap(self, former: Hypothesis | None, chosen: Hypothesis) -> None:
        """An alternative has become the best hypothesis."""
        self.alternatives = [each for each in (*self.alternatives, former) if each and each is not chosen]
        self._lasting_lead = 0.0
        for each in (chosen, *self.alternatives):
            each.advantage = 0.0

    def _add_keyframe(self, observation: Observation, odometry: Pose, hypotheses: list[Hypothesis]) -> None:
        if self._has_moved(odometry):
            self._keyframes = [*self._keyframes[1 - _MOST_KEYFRAMES :], (observation, odometry)]
            for hypothesis in hypotheses:
                hypothesis.scores = [*hypothesis.scores, 0.0][-self.keyframes :]
                hypothesis.age += 1
        else:  # the same scan again is no new evidence
            self._keyframes[-1] = observation, odometry
        for hypothesis in hypotheses:
            hypothesis.scores[-1] = self._model.fit(hypothesis.pose, observation).score

    def _add_alternatives(self, poses: list[Pose], hypotheses: list[Hypothesis]) -> None:
        observation, odometry = self._keyframes[-1]
        scored = sorted(
            ((self._model.fit(pose, observation).score, pose) for pose in poses[:_MOST_TRIED]), reverse=True
        )
        taken = [hypothesis.pose for hypothesis in hypotheses]
        most = max((hypothesis.evidence for hypothesis in hypotheses), default=-math.inf)
        for score, pose in scored:
            if len(taken) == len(hypotheses) + 2 * _MOST_ALTERNATIVES or score < scored[0][0] - 0.4:
                break
            if self._is_new(pose, taken):
                taken.append(pose)
                if scores := self._scores_back(pose, score, most - 3 * self.margin):
                    alternative = Hypothesis(
                        pose, self._template.with_particles(np.array([pose] * 50)), odometry
                    )
                    alternative.scores, most = scores, max(most, sum(scores))
                    self.alternatives = [*self.alternatives, alternative]

    def _scores_back(self, pose: Pose, score: float, cutoff: float) -> list[float] | None:
        """A new pose's scores on all keyframes, by tracking it back. None if it will miss the cutoff."""
        scores, model, later = [score], self._model, self._keyframes[-1][1]
        for observation, odometry in self._keyframes[-2::-1]:
            if sum(scores) + min(max(scores) + 0.1, 1.0) * (self.keyframes - len(scores)) < cutoff:
                return None
            step, later = later.to(odometry), odometry
            points, tolerance = observation.subsample(_FINE_BEAMS), odometry_tolerance(step, model)
            pose = refine(model.field, pose @ step, points, model.sigma, tolerance).pose
            scores.append(model.fit(pose, observation).score)
        return scores[::-1]

    def _prune(self, best: Hypothesis | None) -> None:
        """Drop the alternatives that are far behind, or that have run into a better one."""
        ranked = sorted(self.alternatives, key=lambda alternative: -alternative.evidence)
        kept = [best] if best else []
        cutoff = max((each.evidence for each in kept + ranked), default=0.0) - 3 * self.margin
        for alternative in ranked:
            is_new = self._is_new(alternative.pose, [each.pose for each in kept])
            if len(kept) <= _MOST_ALTERNATIVES and alternative.evidence > cutoff and is_new:
                kept.append(alternative)
        self.alternatives = [each for each in kept if each is not best]

    def _is_new(self, pose: Pose, others: Iterable[Pose]) -> bool:
        near = 3 * self._model.sigma
        return not any(
            abs(pose.x - x) < near and abs(pose.y - y) < near and abs(wrap_angle(pose.yaw - yaw)) < 0.2
            for x, y, yaw in others
        )

    def _has_moved(self, odometry: Pose) -> bool:
        if not self._keyframes:
            return True
        step = self._keyframes[-1][1].to(odometry)
        travel = math.hypot(step.x, step.y)
        return travel >= _KEYFRAME_TRAVEL * self._model.sigma or abs(step.yaw) >= _KEYFRAME_TURN
