"""Nav2's global costmap, from what the planner plans on."""

from collections.abc import Callable
from functools import lru_cache, partial

from robolab_ros.core.arrays import Region
from robolab_ros.core.costmap import global_costmap
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.methods import PathPlanner
from robolab_ros.core.planning.outline import passable_cells
from robolab_ros.nodes._path_search import PathSearch
from robolab_ros.ros.nav2.costmaps import Costmap


class GlobalCostmap(Costmap):
    name = "global_costmap"

    def __init__(self, node: PathSearch) -> None:
        super().__init__(node, node.tf)
        self.node = node
        self._draw = lru_cache(maxsize=1)(_draw)  # the planner stays the same one until something changes

    @property
    def frame(self) -> str:
        return self.node.map_frame

    def robot(self) -> tuple[Footprint, Pose]:
        return self.node.settings.body, self.node.robot_pose()

    def drawing_job(self) -> Callable[[], Grid]:
        return partial(self._draw, self.node.planner_between())

    def clear(self, region: Region | None) -> None:
        self.node.replanner.blockages.clear(region)
        self.node.replanner.invalidate()


def _draw(planner: PathPlanner) -> Grid:
    settings = planner.parameters
    fences = Fences().merged(planner.fences or Fences())  # threads must not share Shapely's prepared shapes
    passable = passable_cells(planner.grid, settings.free_threshold, settings.allow_unknown)
    preferred = settings.robot_radius + settings.safety_margin
    return global_costmap(planner.grid, passable, fences, settings.body.inscribed_radius, preferred)
