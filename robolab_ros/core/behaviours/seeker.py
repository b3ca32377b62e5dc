"""The base of the behaviours that steer by a stimulus: a light, a colour or a slope."""

import numpy as np

from robolab_ros.core.behaviours.avoid import Avoid
from robolab_ros.core.behaviours.gait import Gait
from robolab_ros.core.behaviours.machine import Senses, StateMachine
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.behaviours.wall_follow import WallFollow
from robolab_ros.core.odometry.kinematics import Velocity

WANDER, DETOUR = "wander", "detour"


class Seeker(StateMachine[Senses]):
    """It leaves two states to simpler machines: `wander` without a stimulus, `detour` round an obstacle."""

    def __init__(self, gait: Gait, rng: np.random.Generator) -> None:
        self.gait = gait
        self._wanderer = Avoid(gait, rng)
        self._follower: WallFollow | None = None

    @property
    def radii_in_state(self) -> float:
        """How far the robot would have come in this state, at cruising speed."""
        return self.time_in_state * self.gait.cruise / self.gait.robot_radius

    def needs_detour(self, nearby: Nearby, bearing: float) -> bool:
        """Whether the way along a bearing is barred. A detour goes on until it is well clear."""
        gait = self.gait
        if self.state == DETOUR and self._follower is not None:
            lost = self._follower.finished or self._follower.state == "seek"
            barred = nearby.room(bearing, gait.passing_radius) < gait.robot_radius
            return not lost and (barred or self.radii_in_state < 2)
        if not gait.is_blocked(nearby, bearing):
            return False
        self._follower = WallFollow(gait, gait.obstacle_side(nearby, bearing), "follow")
        return True

    def delegate(self, nearby: Nearby) -> Velocity:
        """What to do in the states `wander` and `detour`."""
        helper = self._follower if self.state == DETOUR and self._follower else self._wanderer
        helper.gait = self.gait
        return helper.step(nearby, self.elapsed)

    def guarded(self, velocity: Velocity, nearby: Nearby) -> Velocity:
        """The same turn, at a speed from which the robot can stop for what is ahead."""
        safe = self.gait.towards(0.0, self.gait.room_ahead(nearby)).forward
        return Velocity(min(velocity.forward, safe), velocity.turn)
