"""What Nav2's planner server, smoother server and global costmap offer, on the planner."""

import copy
import time
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from sensor_msgs.msg import PointCloud2

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.planning.planner import NoPath
from robolab_ros.nodes._global_costmap import GlobalCostmap
from robolab_ros.nodes._path_search import PathSearch
from robolab_ros.ros.driving.actions import Action, NotReady, poses_of, to_duration
from robolab_ros.ros.messages import convert
from robolab_ros.ros.nav2.footprint_topics import follow_footprint_topics
from robolab_ros.ros.nav2.path_validity import offer_path_validity
from robolab_ros.ros.nav2.plugin_lists import PLANNER_PLUGINS, declare_plugin_lists

_SPACING = 0.05  # m; Nav2's controllers need a dense path


def offer_planner_interfaces(node: PathSearch) -> None:
    declare_plugin_lists(node, PLANNER_PLUGINS)
    offer_path_validity(node, node.planner_between, node.robot_pose)
    for action in (_ComputePathToPose, _ComputePathThroughPoses, _SmoothPath):
        action(node)
    GlobalCostmap(node)
    follow_footprint_topics(node)


class _ComputePathToPose(Action):
    name, type_name = "compute_path_to_pose", "ComputePathToPose"

    def __init__(self, node: PathSearch) -> None:
        super().__init__(node)
        self.node = node
        self._request: Any = None
        self._destination: tuple[float, float] | None = None

    def start(self, goal: Any) -> None:
        self._search(goal, [*getattr(goal, "viapoints", []), goal.goal])  # Lyrical has via points

    def _search(self, request: Any, goals: list[PoseStamped]) -> None:
        if not self.node.map_frame:
            raise NotReady("there is no map yet")
        self._heed_blockages(goals[-1])
        starts = [request.start if request.use_start else None, *goals[:-1]]
        searches = [self.node.path_job(b, a, spacing=_SPACING) for a, b in zip(starts, goals, strict=True)]
        began, self._request = time.monotonic(), request

        def search() -> Path | Exception:
            path = Path()
            try:
                for leg in searches:
                    if self._request is request:  # else it has been replaced or cancelled
                        found = leg()
                        path.header, path.poses = found.header, [*path.poses[:-1], *found.poses]
            except (InputError, JobFailed) as error:
                return error
            return path

        def deliver(outcome: Path | Exception) -> None:
            if self._request is not request or not self.running:
                return
            if isinstance(outcome, Exception):
                self.abort(outcome.cause.name if isinstance(outcome, NoPath) else "UNKNOWN", str(outcome))
            else:
                self.succeed(path=_with_heading(outcome), planning_time=to_duration(time.monotonic() - began))

        self.node.in_background(search, deliver)

    def stop(self) -> None:
        self._request = None

    def _heed_blockages(self, goal: PoseStamped) -> None:
        """A behaviour tree asks again and again for one goal. Meanwhile the driver's blockages add up."""
        destination = convert.from_point(goal.pose.position)
        if self._destination is None:
            self.node.subscribe(PointCloud2, "blockages", self._on_blockages)
        if destination != self._destination and not self.node.replanner.goal:
            self.node.replanner.blockages.clear()
        self._destination = destination

    def _on_blockages(self, message: PointCloud2) -> None:
        if not self.node.replanner.goal:  # for a goal of its own, the node takes them
            self.node.add_blockage(message)


class _ComputePathThroughPoses(_ComputePathToPose):
    name, type_name = "compute_path_through_poses", "ComputePathThroughPoses"

    def start(self, goal: Any) -> None:
        if goals := poses_of(goal.goals):
            self._search(goal, goals)
        else:
            self.abort("NO_VIAPOINTS_GIVEN", "there is no pose to plan through")


class _SmoothPath(Action):
    """Scripts smooth what they have planned. Our paths have no grid steps to remove, so it returns them."""

    name, type_name = "smooth_path", "SmoothPath"
    invalid_goal = "INVALID_PATH"

    def start(self, goal: Any) -> None:
        if not len(convert.from_path(goal.path)):
            raise InputError("the path is empty")
        self.succeed(path=goal.path, was_completed=True)


def _with_heading(path: Path) -> Path:
    """Nav2 cannot read four zeros as "any heading": keep that of the last leg."""
    end = path.poses[-1].pose
    if not convert.has_heading(end):
        end.orientation = copy.copy(path.poses[-2:][0].pose.orientation)
        end.orientation.w += not convert.has_heading(end)
    return path
