"""Drive a route, and turn once on the spot at each of its places, so that a narrow sensor sees all round."""

import math
from dataclasses import dataclass

from robolab_ros.core.behaviours.nearby import Whereabouts
from robolab_ros.core.behaviours.waypoints import WaypointParameters, Waypoints
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.parameters import parameter


@dataclass(frozen=True)
class SurveyParameters(WaypointParameters):
    look_rate: float = parameter(1.8, "Turn rate while it looks round", "rad/s", 0.05, 10.0)


class Survey(Waypoints):
    """States: look_round, and those of Waypoints."""

    state = "look_round"
    gait: SurveyParameters

    def think(self, senses: Whereabouts) -> str | None:
        if self.state == "look_round":  # by the clock: a fix may turn the pose meanwhile
            return "spin" if self.time_in_state * self.act(senses).turn > math.tau else None
        reached, following = self.reached, super().think(senses)
        return "look_round" if self.reached > reached and following == "spin" else following

    def act(self, senses: Whereabouts) -> Velocity:
        if self.state == "look_round":
            return self.gait.within_speed(Velocity(0.0, self.gait.look_rate))
        return super().act(senses)
