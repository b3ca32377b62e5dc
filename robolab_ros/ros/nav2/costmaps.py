"""The topics and services of one of Nav2's costmaps. It is drawn only for someone who asks."""

import array
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np
from geometry_msgs.msg import Point32, PolygonStamped
from nav_msgs.msg import OccupancyGrid

from robolab_ros.core.arrays import Region
from robolab_ros.core.costmap import raw_costs
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.driving.actions import filled
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener

# Each type's service in the costmap, and the other name under which BasicNavigator looks for it.
_CLEARS = {
    "ClearEntireCostmap": ("clear_entirely_{}",),
    "ClearCostmapAroundRobot": ("clear_around_{}", "clear_costmap_around_robot"),
    "ClearCostmapExceptRegion": ("clear_except_{}", "clear_costmap_except_region"),
    "ClearCostmapAroundPose": ("clear_around_pose_{}", "clear_costmap_around_pose"),
}
_UNABLE = (InputError, JobFailed, TransformMissing)


class Costmap:
    """A subclass says what the node keeps clear of."""

    name: ClassVar[str]

    def __init__(self, node: ManagedNode, tf: TfListener) -> None:
        self._node, self._tf, self._drawing = node, tf, False
        if not node.lifecycle.nav2_interfaces:
            return
        self._grids = node.publisher(OccupancyGrid, f"{self.name}/costmap", LATCHED)
        self._footprints = node.publisher(PolygonStamped, f"{self.name}/published_footprint")
        node.periodic_tasks.append(self._publish)
        if kind := node.nav2_interface("srv/GetCostmap"):
            node.create_service(kind, f"{self.name}/get_costmap", self._on_get)
        for type_name, services in _CLEARS.items():
            for service in services if (kind := node.nav2_interface(f"srv/{type_name}")) else ():
                clear = self._on_clear_except if "Except" in type_name else self._on_clear
                node.create_service(kind, f"{self.name}/{service.format(self.name)}", clear)

    @property
    def frame(self) -> str:
        raise NotImplementedError

    def robot(self) -> tuple[Footprint, Pose]:
        raise NotImplementedError

    def drawing_job(self) -> Callable[[], Grid]:
        """For things as they are now. Any thread may run it."""
        raise NotImplementedError

    def clear(self, region: Region | None) -> None:
        """Forget the obstacles that were seen there, or else all."""
        raise NotImplementedError

    def _publish(self) -> None:
        header = self._node.header(self.frame)

        def deliver(grid: Grid) -> None:
            self._drawing = False
            self._grids.publish(convert.to_grid(grid, header))

        with suppress(*_UNABLE):  # the node says elsewhere what it lacks
            if self._grids.get_subscription_count() and not self._drawing:
                job, self._drawing = self.drawing_job(), True
                self._node.in_background(job, deliver)
            if self._footprints.get_subscription_count():
                body, pose = self.robot()
                outline = PolygonStamped(header=header)
                outline.polygon.points = [Point32(x=x, y=y) for x, y in body.outline(pose).tolist()]
                self._footprints.publish(outline)

    def _on_get(self, _: Any, response: Any) -> Any:
        try:
            grid = self.drawing_job()()
        except _UNABLE as error:
            self._node.health.problem("get_costmap", f"there is no {self.name} yet: {error}", seconds=5)
            return response
        costmap, info = response.map, response.map.metadata
        costmap.header, costmap.data = (
            self._node.header(self.frame),
            array.array("B", raw_costs(grid).tobytes()),
        )
        info.layer, info.resolution, info.origin = (
            "master",
            float(grid.resolution),
            convert.to_pose(grid.origin),
        )
        info.size_y, info.size_x = grid.cells.shape
        info.map_load_time = info.update_time = costmap.header.stamp
        return response

    def _on_clear_except(self, request: Any, response: Any) -> Any:
        return self._on_clear(request, response, inside=False)

    def _on_clear(self, request: Any, response: Any, inside: bool = True) -> Any:
        try:
            self.clear(self._square(request, inside) if hasattr(request, "reset_distance") else None)
        except _UNABLE as error:
            self._node.health.problem("clear", f"{self.name} was not cleared: {error}", seconds=5)
            return response
        return filled(type(response), success=True)

    def _square(self, request: Any, inside: bool) -> Region:
        """As in Nav2, `reset_distance` is its side."""
        if not request.reset_distance >= 0:
            raise InputError(f"reset_distance must be 0 or more, not {request.reset_distance}")
        if hasattr(request, "pose"):
            centre = self._tf.pose_in(self.frame, request.pose.header, request.pose.pose)
        else:
            centre = self.robot()[1]
        return lambda points: (
            (np.abs(points - centre.position).max(axis=1) <= request.reset_distance / 2) == inside
        )
