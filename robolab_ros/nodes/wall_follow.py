"""Drives to a wall and keeps it on one hand."""

from typing import Any

from robolab_ros.core.behaviours.gait import SIDES
from robolab_ros.core.behaviours.wall_follow import WallFollow, WallFollowParameters
from robolab_ros.ros.nearby import NearbyNode
from robolab_ros.ros.parameters import Declared


class WallFollowNode(NearbyNode):
    executable = "wall_follow"
    gait = Declared(WallFollowParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.machine = WallFollow(self.gait, SIDES[self.gait.hand])


main = WallFollowNode.main
