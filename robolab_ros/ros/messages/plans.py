"""A planner's corners as the `plan` that a controller follows."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from nav_msgs.msg import Path
from std_msgs.msg import Header

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, spaced_points, without_repeats
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.planning.planner import path_length
from robolab_ros.ros.messages import convert

_MOST_POSES = 100_000


@dataclass(frozen=True)
class PoseSpacing(Parameters):
    """How closely the poses of a published plan lie."""

    spacing: float = parameter(0.0, "Most distance between the plan's poses; 0 gives corners only", "m", 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.spacing < 0.001:
            raise InputError(f"spacing must be 0 or at least 0.001 m, not {self.spacing}")

    def to_plan(self, corners: Floats, header: Header, heading: float | None) -> Path:
        """From corners (n, 2), which each face the next, or from a footprint's poses (n, 3).

        Without a heading, the last pose's orientation is four zeros: any will do.
        """
        if self.spacing and len(corners) > 1:
            spacing = max(self.spacing, path_length(corners[:, :2]) / _MOST_POSES)
            corners = _spaced(corners, spacing)
        message = convert.to_path(corners[:, :2], header, heading or 0.0)
        if corners.shape[1] == 3:
            for stamped, pose in zip(message.poses, corners.tolist(), strict=True):
                convert.to_pose(Pose(*pose), stamped.pose)
        if heading is None:
            last = message.poses[-1].pose.orientation
            last.z = last.w = 0.0
        return message


def _spaced(path: Floats, spacing: float) -> Floats:
    if path.shape[1] == 2:
        return without_repeats(spaced_points(edges([path]), spacing), 1e-8)
    legs = [
        np.linspace(a, [*b[:2], a[2]], max(math.ceil(math.dist(a[:2], b[:2]) / spacing), 1), endpoint=False)
        for a, b in pairwise(path)
    ]
    return np.vstack([*legs, path[-1:]])
