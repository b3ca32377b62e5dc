"""The odds that the robot is not at the tracked pose, from that pose's own history."""

import math

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import fast_kernel
from robolab_ros.core.localization import evidence
from robolab_ros.core.localization.measurement_model import Observation, ScanFit
from robolab_ros.core.localization.parameters import LocalizerParameters

_VIEW_GAIN = 0.35  # of one scan in the present view, so that a single bad one decides nothing
_JITTER = 0.01  # of a view; the lidar odometry of a robot that stands shows less
_CONFIRMATION = 1.0  # log odds for each scan
_OVERLAP_RETURNS = 40
_OVERLAP_GAP = 1.5, 0.03  # sigmas, and rad of bearing, by which a return may miss its twin in another scan
_REFERENCE_AGE = 1.0, 0.2, 10  # sigmas, rad and scans after which a later scan is the one to compare with
_IN_SIGHT = 20.0  # sigmas of travel within which two scans must overlap
_FEWEST_TO_COMPARE = 20  # returns


class FitMonitor:
    """Weighs the pose against two rivals: tracking has drifted off, or the robot is somewhere else."""

    def __init__(self, elsewhere: float = evidence.GIVEN) -> None:
        self.elsewhere = elsewhere  # log odds by the history, without the present view
        self.kidnapped = False  # the last scan did not continue the one before
        self._drifted = evidence.DRIFTED
        self._view: float | None = None  # what the last few scans say for the pose
        self._odometry: Pose | None = None
        self._reference: tuple[Pose, Pose, Observation] | None = None  # an earlier pose, odometry and scan
        self._reference_age = 0

    @property
    def doubt(self) -> float:
        """The log odds against the pose."""
        return max(self.elsewhere, self._drifted) - (self._view or 0.0)

    @property
    def fitting(self) -> bool:
        return self.doubt < evidence.UNSURE

    def update(
        self,
        fit: ScanFit,
        pose: Pose,
        odometry: Pose,
        observation: Observation,
        parameters: LocalizerParameters,
        sigma: float,
        unexplained: float = 0.0,
    ) -> None:
        """`unexplained` is how far the pose has lately moved without the wheels, in deviations."""
        view = evidence.view_weight(observation, sigma) * evidence.support(fit, parameters)
        novelty = evidence.novelty((self._odometry or odometry).to(odometry), observation, sigma)
        if novelty < _JITTER and self._odometry:
            novelty = 0.0  # it is counted once it has added up
        else:
            self._odometry = odometry
        gain = view * novelty
        kidnapping = evidence.kidnapping_odds(
            self._continuity(pose, odometry, observation, sigma), unexplained
        )
        self.kidnapped = kidnapping > evidence.SURE
        if self.kidnapped:
            self._reference = pose, odometry, observation
        floor = min(self.elsewhere, evidence.GIVEN)  # to get below takes `confirm`: a rival may fit better
        self.elsewhere = max(min(self.elsewhere - gain, evidence.FOUND), floor, kidnapping)
        self._drifted = max(min(self._drifted - gain, evidence.FOUND), evidence.DRIFTED)
        self._view = view if self._view is None else self._view + _VIEW_GAIN * (view - self._view)

    def confirm(self) -> None:
        """This scan has ruled out all else. It takes several, since the robot may still be carried."""
        self.elsewhere = max(min(self.elsewhere, 0.0) - _CONFIRMATION, evidence.KIDNAPPED)
        self._drifted = evidence.DRIFTED

    def _continuity(self, pose: Pose, odometry: Pose, observation: Observation, sigma: float) -> float:
        """How far this scan overlaps an earlier one."""
        earlier_pose, earlier_odometry, earlier = self._reference or (pose, odometry, observation)
        step, self._reference_age = earlier_pose.to(pose), self._reference_age + 1
        age = math.hypot(step.x, step.y) / sigma, abs(step.yaw), self._reference_age
        if not self._reference or any(a >= most for a, most in zip(age, _REFERENCE_AGE, strict=True)):
            self._reference, self._reference_age = (pose, odometry, observation), 0
        too_few = min(len(observation), len(earlier)) < _FEWEST_TO_COMPARE
        too_few |= evidence.shows_little(observation, sigma) and evidence.shows_little(earlier, sigma)
        if too_few or earlier_odometry.distance_to(odometry) > _IN_SIGHT * sigma:
            return 1.0
        overlap = _overlap(observation, earlier, step, sigma)
        if overlap < evidence.SAME_PLACE:  # the pose may have been corrected
            overlap = max(overlap, _overlap(observation, earlier, earlier_odometry.to(odometry), sigma))
        return overlap


def _overlap(observation: Observation, earlier: Observation, step: Pose, sigma: float) -> float:
    """The share of either scan that the other saw too, if that is the step between them."""
    gap, (x, y, yaw), back = (_OVERLAP_GAP[0] * sigma, _OVERLAP_GAP[1]), map(float, step), step.inverse()
    return max(
        _share_near(observation.points, x, y, yaw, earlier.points, gap),
        _share_near(earlier.points, float(back.x), float(back.y), -yaw, observation.points, gap),
    )


@fast_kernel
def _share_near(
    points: Floats, x: float, y: float, yaw: float, others: Floats, gap: tuple[float, float]
) -> float:
    """The share of some of the points, seen from that pose, that lie near one of the others."""
    cos, sin, count, near = math.cos(yaw), math.sin(yaw), min(len(points), _OVERLAP_RETURNS), 0
    for k in range(count):
        ahead, left = points[k * len(points) // count, 0], points[k * len(points) // count, 1]
        px, py = x + cos * ahead - sin * left, y + sin * ahead + cos * left
        limit, neighbours = (gap[0] + gap[1] * math.hypot(ahead, left)) ** 2, 0
        for i in range(len(others)):
            neighbours += (others[i, 0] - px) ** 2 + (others[i, 1] - py) ** 2 < limit
        near += neighbours > 0
    return near / count
