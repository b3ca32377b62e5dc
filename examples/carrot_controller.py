"""A controller of your own for the driver: turn toward a point ahead on the route, in proportion.

robolab run goto --set driver.controller=examples/carrot_controller.py:FollowTheCarrot
"""

import math

from robolab_ros.core.odometry.kinematics import Velocity

LOOK_AHEAD = 0.25  # m
TURN_GAIN = 2.0  # rad/s for each rad of bearing
APPROACH_GAIN = 1.5  # m/s for each metre to the route's end


class FollowTheCarrot:
    def steer(self, route, state):
        """`route` (n, 2) and `state.pose` are in the odom frame; `state` is a ControlInput."""
        pose = state.pose
        carrot = next((point for point in route if pose.distance_to(point) > LOOK_AHEAD), route[-1])
        bearing = pose.bearing_to(carrot)
        speed = min(state.settings.max_speed, APPROACH_GAIN * pose.distance_to(route[-1]))
        return Velocity(speed * max(math.cos(bearing), 0.0) ** 4, TURN_GAIN * bearing)
