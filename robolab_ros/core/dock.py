"""A charging dock: a block with a V-shaped notch, which a lidar can tell from walls and furniture."""

from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.parameters import Parameters, parameter

_BACK = 0.02  # m of the block behind the notch


@dataclass(frozen=True)
class DockShape(Parameters):
    """The dock's frame lies in the notch's corner, and its x axis points the way that the robot drives in."""

    dock_width: float = parameter(0.4, "Width of the dock's V-shaped notch", "m", 0.05, 5.0)
    dock_depth: float = parameter(0.12, "Depth of that notch", "m", 0.02, 5.0)
    dock_gap: float = parameter(0.05, "From the docked body to the notch, straight ahead", "m", 0.0, 2.0)

    @property
    def notch(self) -> Floats:
        """The right tip, the corner and the left tip (3, 2)."""
        half = self.dock_width / 2
        return np.array([(-self.dock_depth, -half), (0.0, 0.0), (-self.dock_depth, half)])

    @property
    def outline(self) -> Floats:
        half = self.dock_width / 2
        return np.vstack([self.notch, (_BACK, half), (_BACK, -half)])

    def docked_pose(self, body: Footprint) -> Pose:
        """Where a robot with this body stands when it is docked, in the dock's frame."""
        half = self.dock_width / 2
        x, y = body.shape().segmentize(half / 50).exterior.xy
        beside = np.abs(y)
        reach = (np.asarray(x) + beside * self.dock_depth / half)[beside <= half].max()
        return Pose(-float(reach) - self.dock_gap)
