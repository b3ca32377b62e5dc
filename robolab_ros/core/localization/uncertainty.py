"""How far off the tracked pose may be: the covariance of an extended Kalman filter.

Over a long way without walls, odometry's constant errors outgrow its noise. So the scale of distances, the
scale of turns and the bend of straight lines are states too. They are never estimated, only allowed for
(a Schmidt-Kalman filter).
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.localization.evidence import SLIPPING

# Lengths are in robot radii, so that one set of figures serves every size of robot.
_CONSTANT_ERRORS = 0.015, 0.025, 0.002  # deviations: shares of distance and of turn, and rad for each radius
_TRAVEL_NOISE, _SWERVE_NOISE = 0.03, 0.013  # radii and rad over one radius; they grow with its root
_TURN_NOISE = 0.025  # rad over one radian
_BY_SCANS = 0.3  # times that noise, for a step that scan matching found
_GATE = 16.0  # squared Mahalanobis distance that drift does not reach
_FADING = 0.87  # of past corrections, for each scan and each radius of travel
_TURN_SLIP = np.array([1.0, 1.0, 5.0]) ** 2  # times the slack; wheels slip more in a turn than along
_PUSH = 2.5  # times a correction; successive ones of a push add up, and do not cancel
_SPUN = -8.0  # log odds that the wheels missed a turn of any size
_MISPLACED, _ROUGHLY = -4.0, 6.0  # log odds that an unproven pose is only right within so many deviations
_FREEDOM = 15  # degrees of freedom
_YAW_SLACK = 0.05  # rad that go with a slack in position
_NORMAL_NOISE = 0.02  # share of a match's information that rough walls give in any direction
_WEAK, _REPEATED = 0.08, 10.0  # the share below which a direction is held weakly; scans that share its error
_SCALE_ERROR = 0.08  # share of the travel by which such a direction may be corrected at once
_HELD_BACK = 0.15  # of the slack
_SLIP = 0.25  # of the slack; a larger pull in one step is followed in full


class PoseUncertainty:
    """`predict` with each step of odometry, and `correct` with each match to the map."""

    def __init__(self, pose: Pose, covariance: Floats, radius: float, slack: float) -> None:
        """`radius` is the robot's, and `slack` how far apart two matches to one place may lie (m)."""
        self.pose, self._radius, self._slack = pose, radius, np.diag([slack, slack, _YAW_SLACK]) ** 2
        self._travel = 0.0  # m in the last step
        self._heading = 0.0, 0.0  # the direction of the last step
        self._held_back = 0.0  # m; a fading sum of the pulls against it that were not followed
        self._unexplained = np.zeros(3)  # a fading sum of the corrections, in deviations
        self._joint = np.diag(np.square([0, 0, 0, *_CONSTANT_ERRORS]))
        self._joint[:3, :3] = covariance

    @property
    def covariance(self) -> Floats:
        """Of x, y and yaw (3, 3)."""
        return self._joint[:3, :3]

    @property
    def unexplained(self) -> float:
        """How far the pose has lately moved without the wheels, in deviations."""
        return math.hypot(*self._unexplained.tolist())

    @property
    def held_back(self) -> bool:
        """Whether the matches have lately fallen short of the steps, as they do when the wheels spin."""
        return self._held_back > _HELD_BACK * math.sqrt(self._slack[0, 0])

    def covariance_about(self, pose: Pose) -> Floats:
        offset = self._offset(pose)
        return self.covariance + np.outer(offset, offset)

    def predict(self, step: Pose, by_scans: bool) -> None:
        before, self.pose = self.pose, self.pose @ step
        dx, dy, radii = self.pose.x - before.x, self.pose.y - before.y, math.hypot(*step[:2]) / self._radius
        self._travel = radii * self._radius
        self._heading = (dx / self._travel, dy / self._travel) if radii else (0.0, 0.0)
        self._held_back *= _FADING ** (1 + radii)
        self._unexplained *= _FADING ** (1 + radii)
        jacobian = np.eye(6)
        jacobian[0, 2], jacobian[1, 2] = -dy, dx
        if not by_scans:
            jacobian[0, 3], jacobian[1, 3] = dx, dy
            jacobian[2, 4], jacobian[2, 5] = step.yaw, step.x / self._radius
        self._joint = jacobian.dot(self._joint).dot(jacobian.T)
        share = _BY_SCANS**2 if by_scans else 1.0
        position = (_TRAVEL_NOISE * self._radius) ** 2 * (radii + abs(step.yaw))
        self._add(share * position, share * (_SWERVE_NOISE**2 * radii + _TURN_NOISE**2 * abs(step.yaw)))

    def note_match(self, matched: Pose) -> None:
        """Before `correct`. What pushes a robot across the walls may push it along them."""
        offset = self._offset(matched)
        self._unexplained += offset / np.sqrt(
            self._slack.diagonal() * _TURN_SLIP + self.covariance.diagonal()
        )
        if self.unexplained > SLIPPING:
            self.widen(_PUSH * min(math.hypot(offset[0], offset[1]), math.sqrt(self._slack[0, 0])))

    def widen(self, slack: float) -> None:
        """Something has happened that drift does not explain: allow for that much more (m)."""
        self._add(slack**2, _YAW_SLACK**2)

    def can_reach(self, pose: Pose) -> bool:
        """Whether drift can have taken the robot there."""
        return self._squared_distance(pose) < _GATE

    def log_odds(self, pose: Pose, unproven: bool) -> float:
        """That it has, against no drift at all. Wheels slip, so this has the heavy tails of Student's t."""
        spun = _SPUN + _student(self._squared_distance(pose._replace(yaw=self.pose.yaw)))
        distance = self._squared_distance(pose)
        misplaced = _MISPLACED + _student(distance / _ROUGHLY**2) if unproven else -math.inf
        return max(_student(distance), spun, misplaced)

    def correct(self, matched: Pose, information: Floats, trusted: bool) -> Pose:
        """Take a match and its information (3, 3), and return the filter's estimate.

        A trusted match is followed in full where it fixes the pose, since odometry may be late or slip. Where
        it holds the pose weakly, a slight pull may be the map's fault, as at a shut door in a corridor.
        """
        # Turns are scaled to the metres by which they move the returns, so that directions can be compared.
        total = information[0, 0] + information[1, 1]
        if not total:
            return self.pose
        scales = np.array([1.0, 1.0, math.sqrt(information[2, 2] / total)])
        values, vectors = np.linalg.eigh(information / np.outer(scales, scales))
        pinned, weak = values > _NORMAL_NOISE * total, values < _WEAK * total
        values[weak] /= _REPEATED
        rows, offset = vectors.T[pinned] * scales, self._offset(matched)
        measured = rows.dot(offset)
        spread = rows.dot(self.covariance).dot(rows.T) + np.diag(1 / values[pinned])
        gain = np.linalg.solve(spread, rows.dot(self._joint[:3]))
        change = self._joint[:, :3].dot(rows.T).dot(gain)
        change[3:, 3:] = 0.0
        self._joint -= (change + change.T) / 2
        shift = measured.dot(gain[:, :3])
        if trusted:
            rest = vectors.T.dot((offset - shift) * scales)
            slight = weak & (np.abs(rest) < _SLIP * math.sqrt(self._slack[0, 0]))
            rest[slight] = np.clip(rest[slight], -_SCALE_ERROR * self._travel, _SCALE_ERROR * self._travel)
            shift += vectors.dot(rest * pinned) / scales
            refused = float((shift - offset)[:2].dot(self._heading))
            self._held_back += min(max(refused, -self._travel), self._travel) - _SCALE_ERROR * self._travel
            self._held_back = max(self._held_back, 0.0)
        x, y, yaw = (shift + self.pose).tolist()
        return Pose(x, y, wrap_angle(yaw))

    def _add(self, position: float, heading: float) -> None:
        for axis, variance in enumerate((position, position, heading)):
            self._joint[axis, axis] += variance

    def _squared_distance(self, pose: Pose) -> float:
        offset = self._offset(pose)
        return float(offset @ np.linalg.solve(self.covariance + self._slack, offset))

    def _offset(self, pose: Pose) -> Floats:
        return np.array([pose.x - self.pose.x, pose.y - self.pose.y, wrap_angle(pose.yaw - self.pose.yaw)])


def _student(squared_distance: float) -> float:
    return -(_FREEDOM + 3) / 2 * math.log1p(squared_distance / _FREEDOM)


def largest_deviation(covariance: Floats) -> float:
    """Of the position (m), in the direction in which it is least known."""
    xx, xy, yy = covariance[0, 0], covariance[0, 1], covariance[1, 1]
    return math.sqrt((xx + yy) / 2 + math.hypot((xx - yy) / 2, xy))
