"""Tests a localizer: once it is sure of its pose, tells it a wrong one, as if the robot was carried off."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Bool

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fixes import to_estimate
from robolab_ros.ros.qos import LATCHED


@dataclass(frozen=True)
class KidnapperParameters(Parameters):
    robot_radius: float = parameter(
        0.17, "The wrong pose is said to be right to within this", "m", 0.005, 5.0
    )
    after: float = parameter(12.0, "How long the localizer must have been sure", "s", 0.0)
    times: int = parameter(1, "How often it is misled", "", 0)
    seed: int = parameter(0, "Seed of the wrong poses", "", 0, fixed=True)


class KidnapperNode(BaseNode):
    executable = "kidnapper"
    settings = Declared(KidnapperParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._rng = np.random.default_rng(self.settings.seed)
        self._map: Grid | None = None
        self._sure_since, self._told = math.inf, 0
        self._publisher = self.publisher(PoseWithCovarianceStamped, "initialpose")
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)
        self.subscribe(Bool, "localized", self._on_localized, LATCHED, required=True)
        self.subscribe(PoseWithCovarianceStamped, "amcl_pose", self._on_pose, LATCHED)

    def _on_map(self, message: OccupancyGrid) -> None:
        grid = convert.from_grid(message)
        if not grid.free.any():
            raise InputError("the map has no free cell")
        self._map = grid

    def _on_localized(self, message: Bool) -> None:
        self._sure_since = min(self._sure_since, self.now()) if message.data else math.inf

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        settings, here = self.settings, convert.from_pose(message.pose.pose)
        if (
            self._map is None
            or self._told >= settings.times
            or self.now() - self._sure_since < settings.after
        ):
            return
        places = self._map.centres(self._map.free)
        distances = np.linalg.norm(places - here.position, axis=1)
        x, y = self._rng.choice(places[distances >= np.median(distances)])
        wrong = Pose(x, y, self._rng.uniform(-math.pi, math.pi))
        covariance = np.diag([settings.robot_radius / 2, settings.robot_radius / 2, 0.1]) ** 2
        self._publisher.publish(to_estimate(wrong, covariance, message.header))
        self._sure_since, self._told = math.inf, self._told + 1


main = KidnapperNode.main
