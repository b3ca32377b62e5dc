"""The driver's parameters."""

import math
from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property, lru_cache

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import FootprintParameters
from robolab_ros.core.odometry.kinematics import DriveLimits
from robolab_ros.core.parameters import parameter

_MOST_CELLS_ACROSS = 2000


@dataclass(frozen=True)
class DriverParameters(DriveLimits, FootprintParameters):
    """The settings of the driver."""

    mode: str = parameter(
        "navigation_function",
        "Navigation function, or the logarithmic potential field",
        choices=("navigation_function", "potential_field"),
    )
    safety_margin: float = parameter(0.016, "Least gap between the body and anything", "m", 0.001, 2.0)
    comfort_margin: float = parameter(0.15, "Gap that it prefers where there is room", "m", 0.005, 2.0)
    cell_size: float = parameter(0.05, "Cell of the local grid; about a third of the radius", "m", 0.002, 1.0)
    window: float = parameter(8.0, "How far from the robot obstacles are remembered", "m", 0.1, 100.0)
    path_tolerance: float = parameter(0.03, "How far it may cut a corner of its route", "m", 0.001, 2.0)
    goal_tolerance: float = parameter(
        0.025, "How near the goal it stops; of a wide one it uses half", "m", 0.001, 5.0
    )
    goal_slack: float = parameter(
        0.15, "How far off it may stop if the goal is too near a wall", "m", 0.0, 5.0
    )
    stand_off: float = parameter(0.0, "Unless 0, stop with the body this far from the goal", "m", 0.0, 5.0)
    heading_tolerance: float = parameter(0.04, "How near the goal's heading it stops", "rad", 0.005, 3.2)
    patience: float = parameter(
        8.0, "How long it tries without progress before it gives up", "s", 1.0, 3600.0
    )
    attraction: float = parameter(12.0, "Potential field: weight of the goal's logarithm", "", 0.001, 1000.0)
    repulsion: float = parameter(
        0.1, "Potential field: weight of each obstacle point's logarithm", "", 0.0, 1000.0
    )
    point_spacing: float = parameter(
        0.01, "Potential field: distance between the points on a line", "m", 0.001, 1.0
    )
    step_length: float = parameter(
        0.1, "Potential field: length of each step down the gradient", "m", 0.002, 2.0
    )
    avoid_people: bool = parameter(True, "Track what moves, and keep clear of where it is going")
    people_margin: float = parameter(0.25, "Gap that it prefers to what moves", "m", 0.005, 5.0)
    speed_among_people: float = parameter(1.0, "Top speed near what moves", "m/s", 0.001, 20.0)
    controller: str = parameter("pure_pursuit", "What follows the route: pure_pursuit, or FILE.py:Class")
    _: KW_ONLY
    min_speed_xy: float = parameter(0.0, "The base ignores a lower speed; 0 learns it", "m/s", 0.0, 20.0)
    min_speed_theta: float = parameter(
        0.0, "The base ignores a lower turn rate; 0 learns it", "rad/s", 0.0, 50.0
    )
    obey_map: bool = parameter(True, "Keep clear of what the map shows and no sensor does, such as glass")
    hidden_walker_speed: float = parameter(
        0.0, "Unless 0, it slows for someone who could step out of hiding this fast", "m/s", 0.0, 10.0
    )
    person_radius: float = parameter(
        0.0, "Unless 0, the room that it gives to what could be someone's legs", "m", 0.0, 2.0
    )
    hold_timeout: float = parameter(
        600.0, "How long it waits for a base that does not follow, or at a stop zone", "s", 1.0, 86400.0
    )
    wait_distance: float = parameter(
        0.0, "How far from a shut door it waits; 0 is six radii, and at most 1 m", "m", 0.0, 10.0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if 2 * self.window / self.cell_size > _MOST_CELLS_ACROSS:
            raise InputError(
                f"window may be {_MOST_CELLS_ACROSS // 2} times cell_size at most, not {self.window} m"
            )

    @cached_property
    def half_width(self) -> float:
        """The radius of the disc that routes are planned for: what must fit when it drives straight."""
        _, right, _, left = self.body.bounds
        return max(left, -right)

    @cached_property
    def front(self) -> float:
        """How far the body reaches ahead of the base frame's origin."""
        return self.body.bounds[2]

    @cached_property
    def min_clearance(self) -> float:
        """The least distance from the robot's centre to an obstacle along a route."""
        return self.half_width + self.safety_margin

    @cached_property
    def preferred_clearance(self) -> float:
        """The distance from its centre beyond which an obstacle makes no difference."""
        return self.robot_radius + self.safety_margin + self.comfort_margin

    @cached_property
    def goal_distance(self) -> float:
        """From the robot's centre to the goal, once it has arrived."""
        return self.front + self.stand_off if self.stand_off else 0.0

    @cached_property
    def braking_distance(self) -> float:
        """From top speed, if the next command never comes."""
        return self.max_speed * self.command_timeout + self.max_speed**2 / (2 * self.max_acceleration)

    @cached_property
    def waiting_gap(self) -> float:
        return self.wait_distance or min(6 * self.robot_radius, 1.0)

    @cached_property
    def half_turn_time(self) -> float:
        return math.pi / abs(self.spin(math.pi).turn)

    @cached_property
    def horizon(self) -> float:
        """How much of the route ahead bears on the next command."""
        return 1.5 * self.braking_distance + 4 * self.robot_radius


@dataclass(frozen=True)
class _Measured(DriverParameters):
    reaction_time: float = parameter(0.15, "Measured", "s", 0.0)


@lru_cache(maxsize=64)
def as_measured(stated: DriverParameters, braking_share: float, reaction_time: float) -> DriverParameters:
    """The parameters to drive by: the worse of the stated and the measured brakes, and the measured delay."""
    values = {field.name: getattr(stated, field.name) for field in fields(stated)}
    for name in ("max_acceleration", "max_turn_acceleration"):
        values[name] = max(values[name] * braking_share, 0.01)
    return _Measured.pick(values | {"reaction_time": reaction_time})
