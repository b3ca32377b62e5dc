"""Nav2's local costmap, from what the driver keeps clear of."""

from collections.abc import Callable
from functools import partial

from robolab_ros.core.arrays import Region
from robolab_ros.core.costmap import local_costmap
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.nodes._driver_jobs import DriverJobs
from robolab_ros.ros.nav2.costmaps import Costmap


class LocalCostmap(Costmap):
    name = "local_costmap"

    def __init__(self, node: DriverJobs) -> None:
        super().__init__(node, node.tf)
        self.node = node

    @property
    def frame(self) -> str:
        return self.node.frames.odom_frame

    def robot(self) -> tuple[Footprint, Pose]:
        return self.node.settings.body, self.node.tf.pose(self.frame, self.node.frames.base_frame)

    def drawing_job(self) -> Callable[[], Grid]:
        settings, (body, pose) = self.node.settings, self.robot()
        clearances = body.inscribed_radius, settings.preferred_clearance
        obstacles = self.node.driver.obstacles(pose)
        return partial(local_costmap, obstacles, pose, settings.window, settings.cell_size, *clearances)

    def clear(self, region: Region | None) -> None:
        self.node.driver.clear_obstacles(region)
