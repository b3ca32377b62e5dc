"""Finds a goal in an unknown maze, or the way out of it, on the map that is being drawn."""

from typing import Any

from nav_msgs.msg import OccupancyGrid

from robolab_ros.core.behaviours.maze import MazeParameters, MazeView, SolveMaze
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.route_behaviour import RouteBehaviourNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED


class MazeNode(RouteBehaviourNode):
    executable = "maze"
    settings = Declared(MazeParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.machine = SolveMaze(self.settings)
        self.subscribe(
            OccupancyGrid, "map", self.tf.message_filter("map", self._on_map), LATCHED, timeout=5.0
        )

    def _on_map(self, message: OccupancyGrid) -> None:
        frame = message.header.frame_id or self.frames.map_frame
        self.advance(MazeView(self.tf.pose(frame, self.frames.base_frame), convert.from_grid(message)), frame)


main = MazeNode.main
