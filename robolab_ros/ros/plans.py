"""A planner's corners as the `plan` that a controller follows."""

from dataclasses import dataclass

from nav_msgs.msg import Path
from std_msgs.msg import Header

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.segments import edges, lengths_along, spaced_points, without_repeats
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
            spacing = max(self.spacing, lengths_along(corners)[-1] / _MOST_POSES)
            corners = without_repeats(spaced_points(edges([corners]), spacing), 1e-8)
        message = convert.to_path(corners, header, heading or 0.0)
        if heading is None:
            message.poses[-1].pose.orientation.w = 0.0
        return message
