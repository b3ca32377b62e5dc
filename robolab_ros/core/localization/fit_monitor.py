"""Whether the scans fit the estimated pose, and whether the robot may have been kidnapped."""

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.measurement_model import Observation, ScanFit
from robolab_ros.core.localization.parameters import LocalizerParameters

GOOD_SCORE = 0.65  # a better fit than this is no reason to look elsewhere

_PATIENCE = 5  # scans by which those that do not fit must outnumber the others before the robot is lost
_SCORE_DROP = 0.2  # from one scan to the next, at which the two are compared
_OTHER_PLACE, _SAME_PLACE = 0.65, 0.85  # overlaps; scans of two places overlap by about 0.3
_PROOF = 10  # good scans in a row
_OVERLAP_RETURNS = 40
_BEAM_SPACING = 0.03  # rad by which a return may miss its neighbour in another scan


class FitMonitor:
    """A poor fit alone may be the map's fault. A kidnapping also makes one scan unlike the one before."""

    def __init__(self) -> None:
        self.fitting = False
        self.misfits = 0
        self.contradicted = False  # the last scan went through walls
        self.kidnapped = False
        self.verified = False  # the pose has fitted well at some time
        self._good_scans = 0
        self._reference: tuple[Pose, Pose, Observation, float] | None = None  # from before any kidnapping

    def update(
        self,
        fit: ScanFit,
        pose: Pose,
        odometry: Pose,
        observation: Observation,
        parameters: LocalizerParameters,
        sigma: float,
    ) -> None:
        self.contradicted = fit.through_walls > parameters.max_conflict * (fit.on_walls + fit.through_walls)
        misfit = self.contradicted or fit.on_walls < parameters.min_fit
        self.misfits = min(max(self.misfits + (1 if misfit else -1), 0), _PATIENCE)
        if self.misfits in (0, _PATIENCE):
            self.fitting = not self.misfits

        if self._reference:
            earlier_pose, earlier_odometry, earlier, earlier_score = self._reference
            if self.kidnapped or fit.score < earlier_score - _SCORE_DROP:
                steps = pose.to(earlier_pose), odometry.to(earlier_odometry)  # either may be the wrong one
                overlap = max(_overlap(observation, earlier, step, sigma) for step in steps)
                self.kidnapped = overlap < (_SAME_PLACE if self.kidnapped else _OTHER_PLACE)
        if not self.kidnapped:
            self._reference = pose, odometry, observation, fit.score
        self._good_scans = self._good_scans + 1 if fit.score >= GOOD_SCORE else 0
        self.verified |= self._good_scans >= _PROOF

    def confirm(self) -> None:
        """The pose has proved right, so whatever changed the scans was no kidnapping."""
        self.kidnapped, self._reference = False, None


def _overlap(observation: Observation, other: Observation, other_pose: Pose, sigma: float) -> float:
    """The share of the returns that lie near a return of the other scan, which was taken at that pose."""
    points = observation.subsample(_OVERLAP_RETURNS) @ [1, 1j]
    gaps = np.abs(points[:, None] - other_pose.apply(other.points) @ [1, 1j]).min(axis=1)
    return float(np.mean(gaps < 1.5 * sigma + _BEAM_SPACING * np.abs(points)))
