"""Where the robot is by its wheels, and the fixes that correct that."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.odometry.beacons import BeaconParameters, BeaconSurvey, Sighting
    from robolab_ros.core.odometry.drift import DriftLearner
    from robolab_ros.core.odometry.floor_grid import CellCounter, FloorGridParameters, Glance, border_fix
    from robolab_ros.core.odometry.inverse import arc_to, moves_along, spin_then_forward
    from robolab_ros.core.odometry.jumps import OdometryJumpDetector, scans_contradict
    from robolab_ros.core.odometry.kalman_filter import CorrectionParameters, Fix, PoseKalmanFilter, Sample
    from robolab_ros.core.odometry.kinematics import DriveLimits, Velocity
    from robolab_ros.core.odometry.wheels import Encoders, OdometryParameters, WheelOdometry
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "BeaconParameters",
    "BeaconSurvey",
    "CellCounter",
    "CorrectionParameters",
    "DriftLearner",
    "DriveLimits",
    "Encoders",
    "Fix",
    "FloorGridParameters",
    "Glance",
    "OdometryJumpDetector",
    "OdometryParameters",
    "PoseKalmanFilter",
    "Sample",
    "Sighting",
    "Velocity",
    "WheelOdometry",
    "arc_to",
    "border_fix",
    "moves_along",
    "scans_contradict",
    "spin_then_forward",
]
