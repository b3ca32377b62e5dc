"""The half of the planner's node that keeps the map, the fences and the blockages, and finds paths."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from nav_msgs.srv import GetPlan
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.planning.borders import border_segments
from robolab_ros.core.planning.methods import PathParameters, PathPlanner, planner_class
from robolab_ros.core.planning.outline import grid_reaching, passable_cells
from robolab_ros.core.planning.planner import blaming_ends_off
from robolab_ros.core.planning.replanning import ActiveGoal, Replanner
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.messages.plans import PoseSpacing
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener

_MOST_LINES_SHOWN = 20_000


@dataclass(frozen=True)
class PlanningParameters(Parameters):
    base_frame: str = parameter("base_link", "Frame of the robot's centre; the map names its own")
    goal_tolerance: float = parameter(0.0, "A goal out of reach may move this far", "m", 0.0, 100.0)
    blockage_time: float = parameter(120.0, "How long a reported blockage is remembered", "s", 0.0)
    retry_time: float = parameter(30.0, "How long a goal without a path waits for things to change", "s", 0.0)
    wait_timeout: float = parameter(
        120.0, "How long a goal waits at a shut door, or for a sensor", "s", 0.0, 86400.0
    )


class PathSearch(ManagedNode):
    settings = Declared(PathParameters)
    planning = Declared(PlanningParameters)
    poses = Declared(PoseSpacing)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._map: Grid | None = None
        self.map_frame = self._fence_frame = ""
        self._fences = Fences()
        self.replanner = Replanner()
        planner_class(self.settings.method)
        self._drawn = self.searching = False  # one piece of work runs in the background at a time
        self._lock = threading.Lock()  # requests share the planner with the background
        self.tf = TfListener(self)
        self._graph = self.publisher(MarkerArray, "visibility_graph", LATCHED)
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)
        self.create_service(GetPlan, "make_plan", self._on_make_plan)

    def on_parameters(self) -> None:
        planner_class(self.settings.method)
        self.replanner.invalidate()
        self._drawn = False

    def on_change(self) -> None:
        """The map, a fence or a blockage is new."""
        self.replanner.invalidate()
        self._drawn = False

    def on_new_frame(self, frame: str) -> None:
        """A map in that frame is about to replace one in another."""

    def add_blockage(self, message: PointCloud2) -> bool:
        """False if it has no point."""
        points = convert.from_table(message, ("x", "y"))
        if len(points):
            frame = self.tf.pose(self.map_frame, message.header.frame_id or self.map_frame)
            self.replanner.add_blockage(frame.apply(points), self.now())
        return len(points) > 0

    def path_job(
        self,
        goal: PoseStamped,
        start: PoseStamped | None = None,
        tolerance: float | None = None,
        spacing: float = 0.0,
    ) -> Callable[[], Path]:
        """A search that any thread may run, and that raises NoPath. By default it starts at the robot."""
        tolerance = self.planning.goal_tolerance if tolerance is None else tolerance
        if not 0 <= tolerance < math.inf:
            raise InputError(f"the tolerance must be 0 or more, not {tolerance}")
        if self._map is None:
            raise JobFailed("No path: there is no map yet")
        poses = PoseSpacing(self.poses.spacing or spacing)
        here = self.tf.pose_in(self.map_frame, start.header, start.pose) if start else self.robot_pose()
        there = ActiveGoal(
            self.tf.pose_in(self.map_frame, goal.header, goal.pose), convert.has_heading(goal.pose)
        )
        planner, header = self.planner_between(here, there.pose), self.header(self.map_frame)
        return lambda: poses.to_plan(self.search(planner, here, there, tolerance), header, there.heading)

    def _on_map(self, message: OccupancyGrid) -> None:
        grid, frame = convert.from_grid(message), message.header.frame_id or "map"
        if not passable_cells(grid, self.settings.free_threshold, self.settings.allow_unknown).any():
            raise InputError("the map has no free cell")
        if frame != self.map_frame:
            self.on_new_frame(frame)
        self._map, self.map_frame = grid, frame
        self.on_change()

    def _on_fences(self, message: MarkerArray) -> None:
        self._fences, self._fence_frame = fences_from_markers(message)
        self.on_change()

    def _on_make_plan(self, request: GetPlan.Request, response: GetPlan.Response) -> GetPlan.Response:
        """A start without a frame is where the robot is. The answer is empty if there is no path."""
        response.plan.header = self.header(self.map_frame)
        start = request.start if request.start.header.frame_id else None
        try:
            response.plan = self.path_job(request.goal, start, request.tolerance)()
        except (InputError, JobFailed, TransformMissing) as error:
            self.health.problem("make_plan", f"make_plan: {error}", seconds=5)
        return response

    def robot_pose(self) -> Pose:
        return self.tf.pose(self.map_frame, self.planning.base_frame)

    def planner_between(self, *ends: Pose) -> PathPlanner:
        """The planner for things as they are now. It builds nothing until it is asked for a path."""
        if (grid := self._map) is None:
            raise JobFailed("there is no map yet")
        settings = self.settings
        if ends and settings.allow_unknown:
            grid = grid_reaching(
                grid, [end.position for end in ends], settings.robot_radius + settings.safety_margin
            )
        fences = self._fences and self._fences.transformed(self.tf.pose(self.map_frame, self._fence_frame))
        return self.replanner.planner(grid, fences, settings, self.now() - self.planning.blockage_time)

    def search(self, planner: PathPlanner, start: Pose, goal: ActiveGoal, tolerance: float) -> Floats:
        with self._lock, blaming_ends_off(self._map or planner.grid, start.position, goal.pose.position):
            return planner.plan(start, goal.target, tolerance)

    def draw_graph_if_due(self) -> None:
        if self._drawn or not self._graph.get_subscription_count():
            return
        planner, header = self.planner_between(), self.header(self.map_frame)

        def draw() -> MarkerArray:
            try:
                with self._lock:
                    widest = planner.disc.planner(planner.parameters.safety_margin)
            except InputError:  # the next goal will say why
                return MarkerArray()
            grown = _lines(
                header, "grown_obstacles", border_segments(widest.free_space)[0], (0.9, 0.4, 0.1, 1.0)
            )
            return MarkerArray(markers=[grown, _lines(header, "edges", widest.edges, (0.2, 0.5, 0.9, 0.3))])

        def deliver(markers: MarkerArray) -> None:
            self.searching = False
            self._graph.publish(markers)

        self._drawn = self.searching = True
        self.in_background(draw, deliver)


def _lines(header: Any, name: str, segments: Floats, colour: tuple[float, ...]) -> Marker:
    """The longest of the segments, as many as rviz2 shows with ease."""
    longest = np.argsort(-np.hypot(*(segments[:, 2:] - segments[:, :2]).T))[:_MOST_LINES_SHOWN]
    marker = Marker(header=header, ns=name, type=Marker.LINE_LIST)
    marker.points = [convert.to_point(point) for point in segments[longest].reshape(-1, 2).tolist()]
    marker.color, marker.scale.x = ColorRGBA(**dict(zip("rgba", colour, strict=True))), 0.01
    return marker
