"""A map, fences and a goal in, the shortest safe path out."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from action_msgs.msg import GoalStatus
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
from robolab_ros.core.planning.planner import NoPath, blaming_ends_off, path_length
from robolab_ros.core.planning.replanning import ActiveGoal, Replanner
from robolab_ros.nodes._planner_actions import offer_planner_interfaces
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.messages.plans import PoseSpacing
from robolab_ros.ros.qos import LATCHED, STATUSES
from robolab_ros.ros.tf import TfListener

_MOST_LINES_SHOWN = 20_000


@dataclass(frozen=True)
class PlanningParameters(Parameters):
    base_frame: str = parameter("base_link", "Frame of the robot's centre; the map names its own")
    goal_tolerance: float = parameter(0.0, "A goal out of reach may move this far", "m", 0.0, 100.0)
    blockage_time: float = parameter(120.0, "How long a reported blockage is remembered", "s", 0.0)
    retry_time: float = parameter(30.0, "How long a goal without a path waits for things to change", "s", 0.0)


class PlannerNode(ManagedNode):
    executable = "planner"
    urgent = False
    status_topic: ClassVar[str] = "goal_status"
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
        self._early_goal: PoseStamped | None = None
        self._drawn = self._busy = False
        self._lock = threading.Lock()  # requests share the planner with the background
        self.tf = TfListener(self)
        self._plans = self.publisher(Path, "plan")
        self._graph = self.publisher(MarkerArray, "visibility_graph", LATCHED)
        self._take_goal = self.tf.message_filter("goal_pose", self.on_goal)
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)
        self.subscribe(PoseStamped, "goal_pose", self._take_goal)
        self.subscribe(GoalStatus, self.status_topic, self.on_status, STATUSES)
        self.subscribe(PointCloud2, "blockages", self.tf.message_filter("blockages", self._on_blockages))
        self.create_service(GetPlan, "make_plan", self._on_make_plan)
        self._retry = self.every(0.25, self._work, wall_clock=True)
        self.periodic_tasks.append(self._work)
        offer_planner_interfaces(self)
        self.health.activity = "waiting for a goal"

    def on_parameters(self) -> None:
        planner_class(self.settings.method)
        self.replanner.invalidate()
        self._drawn = False

    def on_time_jump(self) -> None:
        self.replanner.time_jumped(self.now())

    @property
    def path(self) -> Floats | None:
        """The corners (n, 2) of the plan that is being driven."""
        goal = self.replanner.goal
        return None if goal is None or goal.path is None else goal.path[:, :2]

    def set_goal(self, message: PoseStamped) -> None:
        """Plan for this goal afresh, even if it is the present one."""
        goal = self.tf.pose_in(self.map_frame, message.header, message.pose)
        self.drop_goal()
        self.replanner.set_goal(goal, convert.has_heading(message.pose))
        self._replan()

    def drop_goal(self) -> None:
        """Forget the goal, and any plan that is being made for it. Nothing is published."""
        self.replanner.goal, self.health.activity = None, "waiting for a goal"

    def publish_plan(self, plan: Path) -> None:
        self._plans.publish(plan)

    def on_no_path(self, error: Exception) -> None:
        """Called when planning for the goal has failed, after the empty plan went out."""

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
        planner, header = self._planner(self._map, here, there.pose), self.header(self.map_frame)
        return lambda: poses.to_plan(self._search(planner, here, there, tolerance), header, there.heading)

    def _on_map(self, message: OccupancyGrid) -> None:
        grid, frame = convert.from_grid(message), message.header.frame_id or "map"
        if not passable_cells(grid, self.settings.free_threshold, self.settings.allow_unknown).any():
            raise InputError("the map has no free cell")
        if self.replanner.goal and frame != self.map_frame:
            self._fail(NoPath(f"the goal was in '{self.map_frame}', and the new map is in '{frame}'"))
            self.replanner.goal = None
        self._map, self.map_frame = grid, frame
        goal, self._early_goal = self._early_goal, None
        if goal is not None:
            self._take_goal(goal)
        self._replan()

    def _on_fences(self, message: MarkerArray) -> None:
        self._fences, self._fence_frame = fences_from_markers(message)
        self._replan()

    def on_goal(self, message: PoseStamped) -> None:
        if self._map is None:
            convert.from_pose(message.pose)
            self._early_goal = message
            return
        goal = self.tf.pose_in(self.map_frame, message.header, message.pose)
        if self.replanner.set_goal(goal, convert.has_heading(message.pose)):
            self._replan()

    def on_status(self, message: GoalStatus) -> None:
        if not self.replanner.is_following(convert.seconds(message.goal_info.stamp)):
            return
        if message.status in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED):
            self.drop_goal()
        elif message.status == GoalStatus.STATUS_ABORTED:
            self.replanner.controller_aborted(self.now(), self._busy)

    def _on_blockages(self, message: PointCloud2) -> None:
        points = convert.from_table(message, ("x", "y"))
        if self.replanner.goal and len(points):
            frame = self.tf.pose(self.map_frame, message.header.frame_id or self.map_frame)
            self.replanner.add_blockage(frame.apply(points), self.now())
            self._replan()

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

    def current_planner(self) -> PathPlanner:
        """With the map, the fences and the blockages as they are now."""
        if self._map is None:
            raise JobFailed("there is no map yet")
        return self._planner(self._map)

    def _planner(self, grid: Grid, *ends: Pose) -> PathPlanner:
        """The planner for things as they are now. It builds nothing until it is asked for a path."""
        settings = self.settings
        if ends and settings.allow_unknown:
            grid = grid_reaching(
                grid, [end.position for end in ends], settings.robot_radius + settings.safety_margin
            )
        fences = self._fences and self._fences.transformed(self.tf.pose(self.map_frame, self._fence_frame))
        return self.replanner.planner(grid, fences, settings, self.now() - self.planning.blockage_time)

    def _search(self, planner: PathPlanner, start: Pose, goal: ActiveGoal, tolerance: float) -> Floats:
        with self._lock, blaming_ends_off(self._map or planner.grid, start.position, goal.pose.position):
            return planner.plan(start, goal.target, tolerance)

    def _replan(self) -> None:
        self.replanner.invalidate()
        self._drawn = False
        self._work()

    def _work(self) -> None:
        """Start what is due, one piece of work at a time."""
        self._retry.cancel()
        if self._busy or self._map is None:
            return
        if self.replanner.expire(self.now()):
            self.health.activity = "waiting for a goal"
        try:
            if goal := self.replanner.due:
                start = self.robot_pose()
                self._start_planning(goal, self._planner(self._map, start, goal.pose), start)
            elif not self._drawn and self._graph.get_subscription_count():
                self._start_drawing(self._planner(self._map))
        except TransformMissing as missing:
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)
            self._retry.reset()

    def _start_planning(self, goal: ActiveGoal, planner: PathPlanner, start: Pose) -> None:
        tolerance = self.planning.goal_tolerance

        def plan() -> Floats | NoPath:
            try:
                return self._search(planner, start, goal, tolerance)
            except (InputError, JobFailed) as error:
                return error if isinstance(error, NoPath) else NoPath(str(error))

        def deliver(outcome: Floats | NoPath) -> None:
            self._busy = False
            if goal is self.replanner.goal and isinstance(outcome, NoPath):
                self._fail(outcome)
            elif goal is self.replanner.goal and not isinstance(outcome, NoPath):
                self._send(outcome, goal.heading, planner.fences)
            self._work()

        self.replanner.started()
        self._busy = True
        self.in_background(plan, deliver)

    def _send(self, path: Floats, heading: float | None, fences: Fences | None) -> None:
        self.health.clear("path")
        self.health.activity = f"planned {path_length(path[:, :2]):.1f} m"
        if self.replanner.found(path, self.now(), self.settings.robot_radius):
            if fences and Fences().merged(fences).forbidden(path[0, :2]):
                self.health.problem(
                    "fence", "the robot is beyond a fence: the plan leads out first", seconds=5
                )
            self.publish_plan(self.poses.to_plan(path, self.header(self.map_frame), heading))

    def _fail(self, error: NoPath) -> None:
        if self.replanner.failed(self.now(), self.planning.retry_time):
            self.health.clear("path")
            self.publish_plan(Path(header=self.header(self.map_frame)))
        self.health.problem("path", str(error), ERROR)
        self.on_no_path(error)

    def _start_drawing(self, planner: PathPlanner) -> None:
        header = self.header(self.map_frame)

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
            self._busy = False
            self._graph.publish(markers)

        self._drawn = self._busy = True
        self.in_background(draw, deliver)


def _lines(header: Any, name: str, segments: Floats, colour: tuple[float, ...]) -> Marker:
    """The longest of the segments, as many as rviz2 shows with ease."""
    longest = np.argsort(-np.hypot(*(segments[:, 2:] - segments[:, :2]).T))[:_MOST_LINES_SHOWN]
    marker = Marker(header=header, ns=name, type=Marker.LINE_LIST)
    marker.points = [convert.to_point(point) for point in segments[longest].reshape(-1, 2).tolist()]
    marker.color, marker.scale.x = ColorRGBA(**dict(zip("rgba", colour, strict=True))), 0.01
    return marker


main = PlannerNode.main
