"""Sends the robot to the frontiers of a growing map until none is left."""

from dataclasses import dataclass
from typing import Any

from nav_msgs.msg import OccupancyGrid

from robolab_ros.core.behaviours.exploration import Exploration
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.mission import MissionNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED

_LAST_LOOK = 3.0  # s without a frontier, so that the map can catch up


@dataclass(frozen=True)
class ExplorerParameters(Parameters):
    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0, fixed=True)


class ExplorerNode(MissionNode):
    executable = "explorer"
    settings = Declared(ExplorerParameters)
    period = 0.5

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._exploration = Exploration(self, self.settings.robot_radius)
        self._map: Grid | None = None
        self._idle = 0.0
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)

    def think(self, pose: Pose) -> None:
        busy = self._map is None or self._exploration.carry_on(self._map, pose)
        self._idle = 0.0 if busy else self._idle + self.period
        if self._idle >= _LAST_LOOK:
            self.finish(True, "all that can be reached has been seen")

    def _on_map(self, message: OccupancyGrid) -> None:
        self._map = convert.from_grid(message)


main = ExplorerNode.main
