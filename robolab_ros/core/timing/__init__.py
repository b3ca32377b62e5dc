"""Time: when each beam was taken, whether a sensor is still fresh, and when a command takes effect."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.timing.command_delay import CommandDelay, DelayOptions
    from robolab_ros.core.timing.deskew import SweepTiming, sweep_motion
    from robolab_ros.core.timing.freshness import Freshness
    from robolab_ros.core.timing.frozen import FrozenDetector
    from robolab_ros.core.timing.lidar_timing import LidarTiming, SweepOptions
    from robolab_ros.core.timing.pose_history import PoseHistory
    from robolab_ros.core.timing.reprojection import reproject
    from robolab_ros.core.timing.sweep_estimator import SweepEstimator, stated_timing
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "CommandDelay",
    "DelayOptions",
    "Freshness",
    "FrozenDetector",
    "LidarTiming",
    "PoseHistory",
    "SweepEstimator",
    "SweepOptions",
    "SweepTiming",
    "reproject",
    "stated_timing",
    "sweep_motion",
]
