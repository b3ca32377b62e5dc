"""A planner's corners as the `plan` that a controller follows."""

from dataclasses import dataclass

import numpy as np
from nav_msgs.msg import Path
from std_msgs.msg import Header

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.segments import edges, spaced_points
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros import convert

_MOST_POSES = 100_000


@dataclass(frozen=True)
class PoseSpacing(Parameters):
    spacing: float = parameter(0.0, "Most distance between the plan's poses; 0 gives corners only", "m", 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.spacing < 0.001:
            raise InputError(f"spacing must be 0 or at least 0.001 m, not {self.spacing}")

    def to_plan(self, corners: Floats, header: Header, heading: float | None) -> Path:
        """Without a heading, the last pose's orientation is four zeros: any will do."""
        if self.spacing and len(corners) > 1:
            length = np.hypot(*np.diff(corners, axis=0).T).sum()
            points = spaced_points(edges([corners]), max(self.spacing, length / _MOST_POSES))
            corners = points[np.append(True, np.abs(np.diff(points, axis=0)).max(axis=1) > 1e-8)]
        message = convert.to_path(corners, header, heading or 0.0)
        if heading is None:
            message.poses[-1].pose.orientation.w = 0.0
        return message
