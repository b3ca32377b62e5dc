"""Drive straight until something is near, then spin until the way is clear."""

from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.ros.behaviours.nearby import NearbyNode


class Bounce(StateMachine):
    state = "drive"

    def think(self, nearby):
        room = nearby.free_distance(bearing=0.0, radius=0.05)  # metres ahead, for a 10 cm disc
        if self.state == "drive" and room < 0.015:
            return "spin"
        if self.state == "spin" and room > 0.04 and self.time_in_state > 0.5:
            return "drive"
        return None  # stay in this state

    def act(self, nearby):
        if self.state == "spin":
            return Velocity(turn=2.0)  # rad/s, to the left
        return Velocity(forward=0.1)  # m/s


class BounceNode(NearbyNode):
    executable = "bounce"
    machine = Bounce()


main = BounceNode.main
