"""The base of the close work, in which the mission steers the robot itself."""

import math
from abc import abstractmethod

from robolab_ros.core.behaviours.chairs.situation import ChairSenses, Situation
from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP, Velocity

FACING = 0.03  # rad; near enough to a heading
_LOOK_AHEAD = 0.7  # s; more than it takes to stop from a manoeuvre
_CRAWL = 0.03  # m/s
_LONGEST_STATE = 60.0  # s


class Manoeuvre(StateMachine[ChairSenses]):
    """A subclass gives `decide` and `steer`. No command may bring robot or load too near anything."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self.orders = situation, situation.orders
        self.blocked_for = 0.0  # s
        self.began = Pose()  # where the robot was when this state began
        self._free_at = 0.0

    @abstractmethod
    def decide(self, senses: ChairSenses) -> str | None:
        """As `think`."""

    @abstractmethod
    def steer(self, senses: ChairSenses) -> Velocity:
        """As `act`."""

    def think(self, senses: ChairSenses) -> str | None:
        following = self.decide(senses)
        if following is None and self.time_in_state > _LONGEST_STATE and not senses.driving:
            following = self.fail(f"it could not {self.state.replace('_', ' ')}")
        if following:
            self.began, self._free_at = senses.pose, self.age
        return following

    def act(self, senses: ChairSenses) -> Velocity:
        wanted = self.situation.settings.within_speed(self.steer(senses))
        blocked = wanted != STOP and self._blocked(senses, wanted)
        self._free_at = self._free_at if blocked else self.age
        self.blocked_for = self.age - self._free_at
        return STOP if blocked else wanted

    def speed_for(self, distance: float) -> float:
        """Toward a place that far ahead, slowing as it nears."""
        return math.copysign(min(self.situation.settings.manoeuvre_speed, _CRAWL + abs(distance)), distance)

    def spin_to(self, heading: float, pose: Pose) -> Velocity:
        spin = self.situation.settings.spin(wrap_angle(heading - pose.yaw))
        return spin if self.situation.load is None else spin.scaled(0.4)

    def _blocked(self, senses: ChairSenses, wanted: Velocity) -> bool:
        ahead = senses.pose.advance(*wanted.scaled(_LOOK_AHEAD))
        now, then = self.situation.gaps([senses.pose, ahead], senses.sweep)
        return bool(then < min(self.situation.settings.margin, now - 1e-4))
