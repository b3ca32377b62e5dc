"""Random reachable goals on a map, for ever."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import MarkerArray

from robolab_ros.core.behaviours.places import random_goal
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.mission import MissionNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.qos import LATCHED


@dataclass(frozen=True)
class WanderParameters(Parameters):
    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    seed: int = parameter(0, "Seed of the choice of goals", "", 0, fixed=True)


class WanderNode(MissionNode):
    executable = "wander"
    settings = Declared(WanderParameters)
    period = 0.5

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._rng = np.random.default_rng(self.settings.seed)
        self._map: Grid | None = None
        self._fences, self._fence_frame = Fences(), ""
        self._reached = self._blocked = 0
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)

    def think(self, pose: Pose) -> None:
        if self.goals.busy or self._map is None:
            return
        frame = self.tf.pose(self.frames.map_frame, self._fence_frame or self.frames.map_frame)
        goal = random_goal(
            self._map, self._fences.transformed(frame), pose, self.settings.robot_radius, self._rng
        )
        if goal is None:
            self.state.say("waiting", "the robot fits nowhere on the map")
            return
        self._reached += self.goals.succeeded
        self._blocked += self.goals.failed
        self.health.values.update(reached=self._reached, blocked=self._blocked)
        self.go(goal)
        self.state.say("wandering")

    def _on_map(self, message: OccupancyGrid) -> None:
        self._map = convert.from_grid(message)

    def _on_fences(self, message: MarkerArray) -> None:
        self._fences, self._fence_frame = fences_from_markers(message)


main = WanderNode.main
