"""Global localization and recovery from kidnapping, by tracking several hypotheses.

In one particle filter, sampling noise soon removes all but one of several places that look alike. So each
place gets a small filter of its own, and the places are weighed on the same scans, the keyframes.
"""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.localization import evidence
from robolab_ros.core.localization.global_pose_sampler import GlobalPoseSampler
from robolab_ros.core.localization.hypothesis import Hypothesis, odometry_tolerance
from robolab_ros.core.localization.measurement_model import Observation
from robolab_ros.core.localization.particle_filter import ParticleFilter
from robolab_ros.core.localization.scan_matching import refine
from robolab_ros.core.localization.uncertainty import PoseUncertainty

_FINE_BEAMS = 60
_PARTICLES = 80  # of each alternative
_MOST_ALTERNATIVES, _MOST_TRIED = 24, 100
_MOST_KEYFRAMES = 12
_KEYFRAME_TRAVEL, _KEYFRAME_TURN = 4.0, 0.6  # sigmas and rad
_STANDING_SCANS = 20  # between updates while the robot stands
_SAME_PLACE = 3.0, 0.2  # sigmas and rad
_BETTER = 0.1  # a difference in support that matters
_SLACK = 2.0  # log odds below a new place's prior, down to which an alternative is kept


class _Keyframe(NamedTuple):
    observation: Observation
    odometry: Pose
    weight: float  # of its support in the history
    usual: float  # the support of the best hypothesis, which the others are measured from
    prior: float  # the evidence with which a place that is not tracked starts there
    left_out: float  # the history of the best place for which there was no room


class HypothesisSearch:
    """The alternatives to the best hypothesis, and the keyframes on which all are weighed."""

    def __init__(self, sampler: GlobalPoseSampler, template: ParticleFilter) -> None:
        self._sampler, self._template, self._model = sampler, template, template.measurement_model
        self._keyframes: list[_Keyframe] = []
        self._idle_scans = self._updates = self._samplings = 0
        self._proven = self._unproven = False  # of a best hypothesis that is trusted
        self._lost = False
        self._left_out = -math.inf  # the history of the best place for which there was no room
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
        """The lead in evidence that rules another place out."""
        return -evidence.SURE

    def lead(self, hypothesis: Hypothesis) -> float:
        """By how much its evidence exceeds that of every other alternative."""
        others = (other.evidence for other in self.alternatives if other is not hypothesis)
        return hypothesis.evidence - max(others, default=-math.inf)

    def is_unique(self, best: Hypothesis) -> bool:
        """Whether no other place fits about as well."""
        return self.exhaustive and self.lead(best) > self.margin

    def start_over(self) -> None:
        """The robot may have been moved, so the whole map has to be tried again."""
        self._samplings = 0

    def is_due(self, odometry: Pose) -> bool:
        """After moving on; and while standing, until the whole map has been tried, then now and again."""
        self._idle_scans += 1
        moved = self._has_moved(odometry)
        standing = not moved and self._keyframes[-1].odometry.distance_to(odometry) < self._model.sigma
        return moved or not self.exhaustive or (standing and self._idle_scans >= _STANDING_SCANS)

    def update(
        self,
        observation: Observation,
        odometry: Pose,
        best: Hypothesis | None,
        elsewhere: float = evidence.FOUND,
        drift: PoseUncertainty | None = None,
    ) -> None:
        """Weigh every hypothesis by this scan, and take in new places that do about as well.

        `elsewhere` is the log odds against the best by its history. If it has been trusted, give its `drift`.
        """
        self._idle_scans, self._updates = 0, self._updates + 1
        self._proven = drift is not None and elsewhere <= evidence.PROVEN
        self._unproven = drift is not None and not self._proven
        self._lost = drift is None or elsewhere > evidence.SURE
        for alternative in self.alternatives:
            alternative.update(observation, odometry, _PARTICLES)
        hypotheses = [best, *self.alternatives] if best else self.alternatives
        view, weight = evidence.view_weight(observation, self._model.sigma), 0.0
        moved = self._has_moved(odometry)
        if moved and self._keyframes:
            weight = view * evidence.novelty(
                self._keyframes[-1].odometry.to(odometry), observation, self._model.sigma
            )
        supports = [self._support(each.pose, observation) for each in hypotheses]
        if best and drift:
            supports[0] += evidence.benefit_of_doubt(self._model.fit(best.pose, observation), elsewhere)
        usual = supports[0] if best else 0.0
        for each, support in zip(hypotheses, supports, strict=True):
            each.history += weight * evidence.lasting_lead(support, usual)
            each.view = self._view(support, view)
        base = best.history if best else 0.0
        anywhere = (
            base + elsewhere + (evidence.place_odds(self._sampler.floor_area) if drift else -evidence.FOUND)
        )
        keyframe = _Keyframe(observation, odometry, weight, usual, anywhere, self._left_out)
        if moved:
            self._keyframes = [*self._keyframes[1 - _MOST_KEYFRAMES :], keyframe]
        else:
            self._keyframes[-1] = keyframe._replace(weight=self._keyframes[-1].weight)

        # Places found late are weighed on the earlier keyframes too, so not every keyframe needs a sampling.
        if self.keyframes < _MOST_KEYFRAMES or self._updates % 2 or not self.exhaustive:
            self._samplings += 1
            nearby = self._sampler.near(best.pose, observation) if best and drift else []
            self._add_alternatives(nearby + self._sampler.sample(observation)[:_MOST_TRIED], hypotheses, view)
        for each in self.alternatives:  # the robot may have come there only now
            each.history = max(each.history, anywhere)
            # Places that fit no better are what the best's covariance already says.
            if drift and each.view > self._view(usual, view) + view * _BETTER:
                each.history = max(each.history, base + drift.log_odds(each.pose, self._unproven))
        self._prune(best, anywhere)

    def swap(self, former: Hypothesis | None, chosen: Hypothesis) -> None:
        """An alternative has become the best hypothesis."""
        self.alternatives = [each for each in (*self.alternatives, former) if each and each is not chosen]

    def forfeit(self, chosen: Hypothesis) -> None:
        """The robot has been moved there. A pose that it has left must not win again by its old history."""
        for each in self.alternatives:
            each.history = min(each.history, chosen.history)

    def _support(self, pose: Pose, observation: Observation) -> float:
        support = evidence.support(self._model.fit(pose, observation), self._template.parameters)
        if self._lost:
            weight = evidence.view_weight(observation, self._model.sigma)
            support += evidence.silence(self._model.missing(pose, observation), weight)
        return support + self._unproven * evidence.beyond_chance(support)

    def _view(self, support: float, weight: float) -> float:
        return weight * (support + self._proven * evidence.beyond_chance(support))

    def _add_alternatives(self, poses: list[Pose], hypotheses: list[Hypothesis], view: float) -> None:
        observation, odometry, *_ = self._keyframes[-1]
        scored = sorted(((self._support(pose, observation), pose) for pose in poses), reverse=True)
        taken = [hypothesis.pose for hypothesis in hypotheses]
        most = max((alternative.evidence for alternative in self.alternatives), default=-math.inf)
        for support, pose in scored:
            if (
                len(taken) == len(hypotheses) + 2 * _MOST_ALTERNATIVES
                or view * (support - scored[0][0]) < evidence.SETTLED
            ):
                break
            if self._is_new(pose, taken):
                taken.append(pose)
                alternative = Hypothesis(
                    pose, self._template.with_particles(np.array([pose] * _PARTICLES)), odometry
                )
                alternative.view = self._view(support, view)
                alternative.history = self._history(pose, support, most + evidence.SETTLED - alternative.view)
                self.alternatives, most = [*self.alternatives, alternative], max(most, alternative.evidence)

    def _history(self, pose: Pose, support: float, cutoff: float) -> float:
        """A new place's evidence, by tracking it back to where the robot most likely came there.

        It gives up when going further back cannot reach the cutoff.
        """
        model, frames = self._model, self._keyframes[::-1]
        weights, usual, priors = np.array([frame[2:5] for frame in frames]).T
        priors[-1] = max(priors[-1], frames[-1].left_out)  # it may be a place that was dropped before then
        history, since, highest = float(priors[0]), 0.0, support
        for index, (later, frame) in enumerate(pairwise(frames)):
            since += later.weight * evidence.lasting_lead(support, later.usual)
            history = max(history, float(priors[index + 1]) + since)
            hope = np.cumsum((weights * (highest + _BETTER - usual))[index + 1 : -1]) + priors[index + 2 :]
            if since + hope.max(initial=-math.inf) < max(history, cutoff):
                break
            step = later.odometry.to(frame.odometry)
            points, tolerance = frame.observation.subsample(_FINE_BEAMS), odometry_tolerance(step, model)
            pose = refine(model.field, pose @ step, points, model.sigma, tolerance).pose
            support = self._support(pose, frame.observation)
            highest = max(highest, support)
        return history

    def _prune(self, best: Hypothesis | None, prior: float) -> None:
        """Drop the alternatives that are far behind, or that have run into a better one."""
        ranked = sorted(self.alternatives, key=lambda alternative: -alternative.evidence)
        kept = [best] if best else []
        cutoff = ranked[0].evidence + evidence.SETTLED if ranked else 0.0
        if best:  # one that fits better than the best is kept however unlikely, since its lead may last
            cutoff = max(cutoff, min(best.evidence + evidence.SETTLED, prior + best.view - _SLACK))
        self._left_out = -math.inf
        for alternative in ranked:
            if alternative.evidence > cutoff and self._is_new(alternative.pose, [each.pose for each in kept]):
                if len(kept) > _MOST_ALTERNATIVES:
                    self._left_out = alternative.evidence - max(each.view for each in kept)
                    break
                kept.append(alternative)
        self.alternatives = [each for each in kept if each is not best]

    def _is_new(self, pose: Pose, others: Iterable[Pose]) -> bool:
        near, turn = _SAME_PLACE[0] * self._model.sigma, _SAME_PLACE[1]
        return not any(
            abs(pose.x - x) < near and abs(pose.y - y) < near and abs(wrap_angle(pose.yaw - yaw)) < turn
            for x, y, yaw in others
        )

    def _has_moved(self, odometry: Pose) -> bool:
        if not self._keyframes:
            return True
        step = self._keyframes[-1].odometry.to(odometry)
        travel = math.hypot(step.x, step.y)
        return travel >= _KEYFRAME_TRAVEL * self._model.sigma or abs(step.yaw) >= _KEYFRAME_TURN
