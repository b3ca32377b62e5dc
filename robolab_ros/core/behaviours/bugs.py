"""Bug1 and Bug2: reach a known goal among unknown obstacles, or find that it is walled in.

Every bug heads for the goal and follows the boundary of what it hits. They differ in where they leave it.
"""

import math
from dataclasses import dataclass

from robolab_ros.core.behaviours._trail import Trail
from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import RIGHT, SIDES, MotionLimits
from robolab_ros.core.behaviours.nearby import PoseAndObstacles
from robolab_ros.core.behaviours.wall_follow import WallFollow
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.parameters import parameter

WALLED_IN = "the goal is walled in"


@dataclass(frozen=True)
class BugParameters(MotionLimits):
    """The settings of Bug1, Bug2 and Tangent Bug."""

    hand: str = parameter(
        "auto", "Side on which an obstacle is kept; auto takes the smaller turn", choices=("auto", *SIDES)
    )
    tolerance: float = parameter(0.5, "The goal is reached when it is this near", "radii", 0.05, 10.0)


class Bug1(StateMachine[PoseAndObstacles]):
    """Go all the way round an obstacle, then back to its point nearest the goal, and leave from there.

    States: to_goal, circle, return.
    """

    state = "to_goal"

    def __init__(self, limits: BugParameters, goal: tuple[float, float]) -> None:
        self.limits, self.goal = limits, goal
        self._follower = WallFollow(limits, RIGHT)
        self._trail = Trail(Pose(), limits.clearance)
        self._exit = Pose().position

    def think(self, senses: PoseAndObstacles) -> str | None:
        if senses.pose.distance_to(self.goal) < self.limits.tolerance * self.limits.robot_radius:
            return self.done("reached the goal")
        if self.state not in ("circle", "return"):
            return self._cross_open_floor(senses)
        if self._follower.finished:
            return self.fail(self._follower.reason)
        if self._follower.state == "seek" and self.time_in_state > 1.0:
            return "to_goal"  # the obstacle has gone away
        self._trail.extend(senses.pose)
        if self.state == "return":
            there = senses.pose.distance_to(self._exit) < self.limits.clearance / 3
            return "to_goal" if there or self._trail.closed else None
        return self._after_a_lap(senses.pose) if self._trail.closed else self._leave_early(senses)

    def act(self, senses: PoseAndObstacles) -> Velocity:
        if self.state in ("circle", "return"):
            return self._follower.step(senses.nearby, self.elapsed)
        return self._head_for(self.goal, senses)

    def _cross_open_floor(self, senses: PoseAndObstacles) -> str | None:
        return self._hit(senses) if self._blocked(senses, self.goal) else None

    def _leave_early(self, senses: PoseAndObstacles) -> str | None:
        """The state in which to leave the boundary before the lap is complete. Bug1 never does."""
        return None

    def _hit(self, senses: PoseAndObstacles, hand: int = 0) -> str:
        nearer = self.limits.obstacle_side(senses.nearby, senses.pose.bearing_to(self.goal))
        self._follow(senses.pose, SIDES.get(self.limits.hand, hand or nearer))
        return "circle"

    def _after_a_lap(self, pose: Pose) -> str:
        hand = self._follower.hand
        if self._trail.walls_off(self.goal, hand):
            return self.fail(WALLED_IN)
        self._exit, onward = self._trail.nearest_to(self.goal)
        self._follow(pose, hand if onward else -hand)
        return "return"

    def _follow(self, pose: Pose, hand: int) -> None:
        self._follower, self._trail = (
            WallFollow(self.limits, hand, "follow"),
            Trail(pose, self.limits.clearance),
        )

    def _head_for(self, place: tuple[float, float], senses: PoseAndObstacles) -> Velocity:
        bearing = senses.pose.bearing_to(place)
        if abs(bearing) > 0.3 + self.limits.weave:  # only the straight line there is known to be free
            return self.limits.spin(bearing)
        free = min(senses.pose.distance_to(place), self._free_distance(senses, place))
        return self.limits.weaving(self.limits.towards(bearing, free), self.age)

    def _free_distance(self, senses: PoseAndObstacles, place: tuple[float, float]) -> float:
        return senses.nearby.free_distance(senses.pose.bearing_to(place), self.limits.passing_radius)

    def _blocked(self, senses: PoseAndObstacles, place: tuple[float, float]) -> bool:
        return self.limits.is_blocked(senses.nearby, senses.pose.bearing_to(place))


class Bug2(Bug1):
    """Leave an obstacle on meeting the line from the start to the goal again, nearer to the goal."""

    _line: Pose | None = None  # the goal, facing away from the start
    _hit_distance = math.inf  # m to the goal

    def think(self, senses: PoseAndObstacles) -> str | None:
        pose = senses.pose
        if self._line is None or self.state == "return":  # noise hid the crossing: draw a new line
            self._line = Pose(*self.goal, pose.yaw + pose.bearing_to(self.goal))
        if self.state == "to_goal":
            self._hit_distance = pose.distance_to(self.goal)
        return super().think(senses)

    def _leave_early(self, senses: PoseAndObstacles) -> str | None:
        assert self._line is not None
        radius, place = self.limits.robot_radius, self._line.to(senses.pose)
        on_line = abs(place.y) < radius / 4 and place.x < 0
        nearer = -place.x < self._hit_distance - radius
        return "to_goal" if on_line and nearer and self._free_distance(senses, self.goal) > radius else None
