"""The base of the behaviours that steer by a stimulus: a light, a colour or a slope."""

import numpy as np

from robolab_ros.core.behaviours.avoid import Avoid
from robolab_ros.core.behaviours.machine import Senses, StateMachine
from robolab_ros.core.behaviours.motion_limits import MotionLimits
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.behaviours.wall_follow import WallFollow
from robolab_ros.core.odometry.kinematics import Velocity

WANDER, DETOUR = "wander", "detour"


class Seeker(StateMachine[Senses]):
    """It leaves two states to simpler machines: `wander` without a stimulus, `detour` round an obstacle."""

    def __init__(self, limits: MotionLimits, rng: np.random.Generator) -> None:
        self.limits = limits
        self._wanderer = Avoid(limits, rng)
        self._follower: WallFollow | None = None

    @property
    def radii_in_state(self) -> float:
        """How far the robot would have come in this state, at cruising speed."""
        return self.time_in_state * self.limits.cruise / self.limits.robot_radius

    def needs_detour(self, nearby: Nearby, bearing: float) -> bool:
        """Whether the way along a bearing is barred. A detour goes on until it is well clear."""
        limits = self.limits
        if self.state == DETOUR and self._follower is not None:
            lost = self._follower.finished or self._follower.state == "seek"
            barred = nearby.free_distance(bearing, limits.passing_radius) < limits.robot_radius
            return not lost and (barred or self.radii_in_state < 2)
        if not limits.is_blocked(nearby, bearing):
            return False
        self._follower = WallFollow(limits, limits.obstacle_side(nearby, bearing), "follow")
        return True

    def delegate(self, nearby: Nearby) -> Velocity:
        """What to do in the states `wander` and `detour`."""
        helper = self._follower if self.state == DETOUR and self._follower else self._wanderer
        helper.limits = self.limits
        return helper.step(nearby, self.elapsed)

    def guarded(self, velocity: Velocity, nearby: Nearby) -> Velocity:
        """The same turn, at a speed from which the robot can stop for what is ahead."""
        safe = self.limits.towards(0.0, self.limits.free_distance_ahead(nearby)).forward
        return Velocity(min(velocity.forward, safe), velocity.turn)
