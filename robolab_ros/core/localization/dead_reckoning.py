"""What is left of localization on a map without walls."""

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.particles import check_pose
from robolab_ros.core.scan import Scan

_VARIANCE = 1.0  # nothing bounds the error, so it claims little


class DeadReckoning:
    """Used as `Localizer` is. It follows odometry from a given pose."""

    fit, updates, odometry_fault = 0.0, 0, ""

    def __init__(self) -> None:
        self.pose: Pose | None = None
        self.odometry: Pose | None = None  # at that pose
        self.alternatives: list[Pose] = []
        self.covariance: Floats = _VARIANCE * np.eye(3)

    def set_pose(self, pose: Pose, covariance: ArrayLike | None = None, odometry: Pose | None = None) -> None:
        check_pose(pose, "an initial pose")
        self.pose, self.odometry = pose, odometry

    def forget(self) -> None:
        self.pose = None

    def request_update(self) -> None:
        """There is nothing to weigh."""

    @property
    def localized(self) -> bool:
        return self.pose is not None

    @property
    def particles(self) -> Floats:
        return np.array([self.pose or Pose()], float)

    def update(self, scan: Scan, odometry: Pose) -> Pose | None:
        check_pose(odometry, "odometry")
        if self.pose:
            self.pose, self.odometry = self.pose @ (self.odometry or odometry).to(odometry), odometry
        return self.pose
