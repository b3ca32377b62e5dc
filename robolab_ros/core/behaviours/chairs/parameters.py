"""The chair mission's parameters."""

from dataclasses import dataclass

import numpy as np

from robolab_ros.core.chair import CHAIR_RADIUS, LEG_CIRCLE
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.odometry.kinematics import DriveLimits
from robolab_ros.core.parameters import parameter


@dataclass(frozen=True)
class ChairParameters(DriveLimits):
    """Where the desks are, and how chairs are found and carried to them."""

    desks: tuple[float, ...] = parameter(
        (),
        "For each desk: x and y of its chair, and the heading toward the desk",
        "m, rad",
        -MAX_COORDINATE,
        MAX_COORDINATE,
        fixed=True,
    )
    home_tolerance: float = parameter(0.14, "A chair this near its place is left alone", "m", 0.01, 1.0)
    sight: float = parameter(4.0, "How far off the camera can tell a chair", "m", 1.5, 50.0)
    stop_gap: float = parameter(0.25, "Length of the laser box, and the gap while circling", "m", 0.15, 1.0)
    margin: float = parameter(0.06, "Least gap to anything during a manoeuvre", "m", 0.01, 0.5)
    manoeuvre_speed: float = parameter(0.3, "Top speed near a chair or a desk", "m/s", 0.05, 2.0)
    line_up_tolerance: float = parameter(0.03, "The tags line up within this angle", "rad", 0.005, 0.2)
    grip_tries: int = parameter(6, "Grips before it comes at the chair afresh", "", 1, 100)
    visits: int = parameter(4, "Sides from which it comes at a chair before giving it up", "", 1, 100)
    gripper_reach: float = parameter(
        0.34, "From the robot's centre to the middle of the jaws", "m", 0.01, 5.0
    )
    carrying: str = parameter(
        "planned", "textbook: by two laser boxes, with no plan", choices=("planned", "textbook"), fixed=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.desks) % 3:
            raise InputError(f"desks needs x, y and heading for each desk, not {len(self.desks)} numbers")

    @property
    def homes(self) -> list[Pose]:
        return [Pose(*row) for row in np.reshape(self.desks, (-1, 3)).tolist()]

    @property
    def circle_radius(self) -> float:
        """From a chair's middle to the centre of the robot that circles it."""
        return LEG_CIRCLE + self.stop_gap + self.robot_radius

    @property
    def load_reach(self) -> float:
        """From the robot's centre to the middle of the chair that it holds."""
        return self.gripper_reach + LEG_CIRCLE

    @property
    def loaded_radius(self) -> float:
        """The circle that robot and chair sweep as they turn."""
        return self.load_reach + CHAIR_RADIUS
