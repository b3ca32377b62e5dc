"""Drive a route as the inverse kinematics has it: spin to face the next place, then go straight to it."""

from collections.abc import Sequence
from dataclasses import dataclass

from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import MotionLimits
from robolab_ros.core.behaviours.nearby import PoseAndObstacles
from robolab_ros.core.errors import InputError
from robolab_ros.core.odometry.inverse import spin_then_forward
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import parameter

_FACING, _ASTRAY = 0.03, 0.6  # rad


@dataclass(frozen=True)
class WaypointParameters(MotionLimits):
    """A route, how often to drive it, and how near to come to each place."""

    route: tuple[float, ...] = parameter((), "Places to visit: x1, y1, x2, y2, ...", "m", -1e7, 1e7)
    laps: int = parameter(1, "Times that the route is driven", "", 1, 10_000)
    tolerance: float = parameter(0.2, "A place is reached when it is this near", "radii", 0.02, 10.0)
    patience: float = parameter(10.0, "How long to wait for an obstacle to go away", "s", 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.route) % 2:
            raise InputError(f"route must be pairs of x and y, not {len(self.route)} numbers")

    @property
    def places(self) -> list[tuple[float, float]]:
        return list(zip(self.route[::2], self.route[1::2], strict=True))


class Waypoints(StateMachine[PoseAndObstacles]):
    """States: spin, forward, blocked."""

    state = "spin"

    def __init__(self, limits: WaypointParameters, places: Sequence[Sequence[float]]) -> None:
        if not len(places):
            raise InputError("a route needs at least one place")
        self.limits = limits
        self.reached = 0  # places so far
        self._places = places

    @property
    def target(self) -> Sequence[float]:
        return self._places[self.reached % len(self._places)]

    def think(self, senses: PoseAndObstacles) -> str | None:
        limits = self.limits
        spin, forward = spin_then_forward(senses.pose, self.target)
        if forward.distance < limits.tolerance * limits.robot_radius:
            self.reached += 1
            last = self.reached == limits.laps * len(self._places)
            return self.done(f"reached waypoint {self.reached}, the last") if last else "spin"
        if abs(spin.turn) > (_FACING if self.state == "spin" else _ASTRAY):
            return "spin"  # also when a correction has moved the pose
        margin = limits.gap * limits.robot_radius
        if senses.nearby.free_distance(0.0, limits.robot_radius + margin / 4) >= min(
            margin, forward.distance
        ):
            return "forward"
        if self.state == "blocked" and self.time_in_state > limits.patience:
            return self.fail(f"something stands in the way to waypoint {self.reached + 1}")
        return "blocked"

    def act(self, senses: PoseAndObstacles) -> Velocity:
        if self.state == "blocked":
            return STOP
        spin, forward = spin_then_forward(senses.pose, self.target)
        if self.state == "spin":
            return self.limits.spin(spin.turn)
        return self.limits.towards(spin.turn, forward.distance)
