"""Drives to a wall and keeps it on one hand."""

from typing import Any

from robolab_ros.core.behaviours.motion_limits import SIDES
from robolab_ros.core.behaviours.wall_follow import WallFollow, WallFollowParameters
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode


class WallFollowNode(NearbyNode):
    executable = "wall_follow"
    limits = Declared(WallFollowParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.machine = WallFollow(self.limits, SIDES[self.limits.hand])


main = WallFollowNode.main
