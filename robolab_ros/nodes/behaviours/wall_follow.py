"""Drives to a wall and keeps it on one hand."""

from typing import Any

from sensor_msgs.msg import Range

from robolab_ros.core.behaviours.motion_limits import SIDES
from robolab_ros.core.behaviours.textbook_wall_follow import BEARINGS, FiveStateWallFollow, Infrared
from robolab_ros.core.behaviours.wall_follow import WallFollow, WallFollowParameters
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode


class WallFollowNode(NearbyNode):
    executable = "wall_follow"
    limits = Declared(WallFollowParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        hand = SIDES[self.limits.hand]
        if self.limits.steering == "textbook":
            ring = self.needed_sensors("infrared", len(BEARINGS))
            four = [min(ring, key=lambda s: abs(wrap_angle(s.pose.yaw + hand * b))) for b in BEARINGS]
            self._readings = self.latest_readings(four, Range, "range")
            self.machine = FiveStateWallFollow(self.limits, hand)
        else:
            self.machine = WallFollow(self.limits, hand)

    def sense(self) -> Any:
        if self.limits.steering == "textbook":
            return Infrared(*(self._readings / self.limits.robot_radius).tolist())
        return self.nearby()


main = WallFollowNode.main
