"""Drive a route, and turn once on the spot at each of its places, so that a narrow sensor sees all round."""

import math
from dataclasses import dataclass

from robolab_ros.core.behaviours.nearby import PoseAndObstacles
from robolab_ros.core.behaviours.waypoints import WaypointParameters, Waypoints
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.parameters import parameter


@dataclass(frozen=True)
class SurveyParameters(WaypointParameters):
    """A route, and how fast the robot turns to look for beacons along it."""

    look_rate: float = parameter(1.8, "Turn rate while it looks round", "rad/s", 0.05, 10.0)


class Survey(Waypoints):
    """States: look_round, and those of Waypoints."""

    state = "look_round"
    limits: SurveyParameters

    def think(self, senses: PoseAndObstacles) -> str | None:
        if self.state == "look_round":  # by the clock: a fix may turn the pose meanwhile
            return "spin" if self.time_in_state * self.act(senses).turn > math.tau else None
        reached, following = self.reached, super().think(senses)
        return "look_round" if self.reached > reached and following == "spin" else following

    def act(self, senses: PoseAndObstacles) -> Velocity:
        if self.state == "look_round":
            return self.limits.within_speed(Velocity(0.0, self.limits.look_rate))
        return super().act(senses)
