"""What one message of any obstacle sensor says."""

from dataclasses import dataclass

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scan import Beams


@dataclass(frozen=True, eq=False)
class Observation:
    source: str  # unique for each topic and frame
    kind: str  # scan, cloud, range or bumper
    stamp: float  # s
    pose: Pose  # the base in odom at the stamp
    beams: Beams  # in the base frame, without the robot's own body
    range_min: float  # m
    range_max: float  # m
