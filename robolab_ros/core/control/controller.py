"""What a controller is given in each control step."""

from dataclasses import dataclass

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity


@dataclass(frozen=True, eq=False)
class ControlInput:
    """The pose and the points are in the odom frame."""

    pose: Pose
    velocity: Velocity  # the last command
    elapsed: float  # s since that command
    obstacles: Floats  # (n, 2) all that are known
    near: Floats  # (m, 2) those that bear on the next command
    settings: DriverParameters
