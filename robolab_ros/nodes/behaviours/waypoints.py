"""Drives a route by spins and straight lines. The route is a parameter, or the last `plan`."""

from typing import Any

from nav_msgs.msg import Path

from robolab_ros.core.behaviours.machine import Idle
from robolab_ros.core.behaviours.nearby import PoseAndObstacles
from robolab_ros.core.behaviours.waypoints import WaypointParameters, Waypoints
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode
from robolab_ros.ros.messages import convert


class WaypointsNode(NearbyNode):
    executable = "waypoints"
    limits = Declared(WaypointParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._route = self.limits.route
        self._drive(self.limits.places)
        self.subscribe(Path, "plan", self.tf.message_filter("plan", self._on_plan))

    def sense(self) -> PoseAndObstacles:
        return self.pose_and_obstacles()

    def on_parameters(self) -> None:
        super().on_parameters()
        if self.limits.route != self._route:
            self._route = self.limits.route
            self._drive(self.limits.places)

    def _on_plan(self, message: Path) -> None:
        frame = self.frames.map_frame
        self._drive(
            self.tf.pose(frame, message.header.frame_id or frame).apply(convert.from_path(message)).tolist()
        )

    def _drive(self, places: list[Any]) -> None:
        self.machine = Waypoints(self.limits, places) if places else Idle()


main = WaypointsNode.main
