"""Three more states for the pose's Kalman filter: the ways in which wheels err for good."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.wheels import lever


class DriftStates:
    """The turn missed for each metre, the share of each turn that is missed, and that of each distance."""

    def __init__(self, deviations: tuple[float, float, float]) -> None:
        self.values: Floats = np.zeros(3)
        self.covariance: Floats = np.diag(deviations) ** 2
        # The covariance of the pose with them, at the filter's anchor.
        self.with_pose: Floats = np.zeros((3, 3))
        self._last: Pose | None = None
        self._sensitivity: Floats = np.zeros((3, 3))

    def follow(self, pose: Pose) -> Floats:
        """How the odometry pose depends on the three, after the step to it."""
        last, self._last = self._last or pose, pose
        if pose != last:
            distance, _, turn = last.to(pose)
            heading = last.yaw + turn / 2
            by_step = [
                [0, 0, distance * math.cos(heading)],
                [0, 0, distance * math.sin(heading)],
                [distance, turn, 0],
            ]
            self._sensitivity = lever(last, pose) @ self._sensitivity + by_step
        return self._sensitivity

    def predict(self, by_anchor: Floats, by_drift: Floats) -> tuple[Floats, Floats]:
        """From a later pose's Jacobians: what they add to its covariance, and its covariance with them."""
        carried = by_anchor @ self.with_pose
        with_pose = carried + by_drift @ self.covariance
        return with_pose @ by_drift.T + by_drift @ carried.T, with_pose

    def update(self, with_fix: Floats, weight: Floats, innovation: Floats) -> None:
        """The Kalman update, given the fix's covariance with them and the inverse of the innovation's."""
        gain = with_fix.T @ weight
        self.values = self.values + gain @ innovation
        self.covariance = self.covariance - gain @ with_fix
