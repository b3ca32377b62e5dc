"""A map, fences and a goal in, the shortest safe path out."""

import math
import threading
from dataclasses import dataclass, field
from typing import Any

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
from robolab_ros.core.geometry.segments import edges, nearest_on_segments
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.planning.blockages import Blockages
from robolab_ros.core.planning.borders import border_segments
from robolab_ros.core.planning.margin import MarginParameters, MarginPlanner
from robolab_ros.core.planning.outline import passable_cells
from robolab_ros.core.planning.planner import path_length
from robolab_ros.ros import convert
from robolab_ros.ros.fences import fences_from_markers
from robolab_ros.ros.health import ERROR
from robolab_ros.ros.node import BaseNode
from robolab_ros.ros.parameters import Declared
from robolab_ros.ros.plans import PoseSpacing
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener

_LAST_WORD = 2.0  # s after the driver gives up in which a report of a blockage still earns another plan
_MOST_LINES_SHOWN = 20_000


@dataclass(frozen=True)
class PlanningParameters(Parameters):
    base_frame: str = parameter("base_link", "Frame of the robot's centre; the map names its own")
    goal_tolerance: float = parameter(0.0, "A goal out of reach may move this far", "m", 0.0, 100.0)
    blockage_time: float = parameter(120.0, "How long a reported blockage is remembered", "s", 0.0)
    retry_time: float = parameter(30.0, "How long a goal without a path waits for things to change", "s", 0.0)


@dataclass
class _Job:
    goal: Pose  # in the map's frame
    has_heading: bool
    path: Floats | None = field(default=None, compare=False)  # what the driver is following
    sent: float = math.inf  # s; when that was published
    expires: float = math.inf  # s
    given_up: bool = False  # by the driver: only news of a blockage is a reason to try again


class PlannerNode(BaseNode):
    executable = "planner"
    urgent = False
    settings = Declared(MarginParameters)
    planning = Declared(PlanningParameters)
    poses = Declared(PoseSpacing)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._map: Grid | None = None
        self._frame = self._fence_frame = ""
        self._fences = Fences()
        self._blockages = Blockages()
        self._job: _Job | None = None
        self._early_goal: PoseStamped | None = None
        self._built: tuple[Grid, MarginPlanner] | None = None
        self._stale = self._drawn = self._busy = False
        self._lock = threading.Lock()  # make_plan shares the planner with the background
        self._tf = TfListener(self)
        self._plans = self.publisher(Path, "plan")
        self._graph = self.publisher(MarkerArray, "visibility_graph", LATCHED)
        self._take_goal = self._tf.message_filter("goal_pose", self._on_goal)
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)
        self.subscribe(PoseStamped, "goal_pose", self._take_goal)
        self.subscribe(GoalStatus, "goal_status", self._on_status, LATCHED)
        self.subscribe(PointCloud2, "blockages", self._tf.message_filter("blockages", self._on_blockages))
        self.create_service(GetPlan, "make_plan", self._on_make_plan)
        self._retry = self.every(0.25, self._work, wall_clock=True)
        self.periodic_tasks.append(self._work)
        self.health.activity = "waiting for a goal"

    def on_parameters(self) -> None:
        self._stale, self._drawn = True, False

    def on_time_jump(self) -> None:
        self._blockages.clear()
        if self._job and self._job.path is not None:
            self._job.sent = self.now()
        elif self._job and self._job.expires < math.inf:
            self._job = None

    def _on_map(self, message: OccupancyGrid) -> None:
        grid, frame = convert.from_grid(message), message.header.frame_id or "map"
        if not passable_cells(grid, self.settings.free_threshold, self.settings.allow_unknown).any():
            raise InputError("the map has no free cell")
        if self._job and frame != self._frame:
            self._fail(
                self._job, f"No path: the goal was in '{self._frame}', and the new map is in '{frame}'"
            )
            self._job = None
        self._map, self._frame = grid, frame
        goal, self._early_goal = self._early_goal, None
        if goal is not None:
            self._take_goal(goal)
        self._replan()

    def _on_fences(self, message: MarkerArray) -> None:
        self._fences, self._fence_frame = fences_from_markers(message)
        self._replan()

    def _on_goal(self, message: PoseStamped) -> None:
        if self._map is None:
            convert.from_pose(message.pose)
            self._early_goal = message
            return
        goal = self._tf.pose_in(self._frame, message.header, message.pose)
        job = _Job(goal, convert.has_heading(message.pose))
        if job == self._job:  # sent again while it is still being planned for
            return
        self._job = job
        self._blockages.clear()
        self._replan()

    def _on_status(self, message: GoalStatus) -> None:
        job = self._job
        if job is None or job.path is None or convert.seconds(message.goal_info.stamp) < job.sent - 1e-6:
            return
        if message.status in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED):
            self._job, self.health.activity = None, "waiting for a goal"
        elif message.status == GoalStatus.STATUS_ABORTED:
            job.path, job.given_up, job.expires = None, not self._busy, self.now() + _LAST_WORD

    def _on_blockages(self, message: PointCloud2) -> None:
        points = convert.from_table(message, ("x", "y"))
        if self._job and len(points):
            frame = self._tf.pose(self._frame, message.header.frame_id or self._frame)
            self._blockages.add(frame.apply(points), self.now())
            self._job.given_up = False
            self._replan()

    def _on_make_plan(self, request: GetPlan.Request, response: GetPlan.Response) -> GetPlan.Response:
        """A start without a frame is where the robot is. The answer is empty if there is no path."""
        response.plan.header = self.header(self._frame)
        try:
            if not 0 <= request.tolerance < math.inf:
                raise InputError(f"the tolerance must be 0 or more, not {request.tolerance}")
            planner, start, goal = self._planner(), request.start, request.goal
            here = self._tf.pose_in(self._frame, start.header, start.pose) if start.header.frame_id else None
            job = _Job(self._tf.pose_in(self._frame, goal.header, goal.pose), convert.has_heading(goal.pose))
            with self._lock:
                path = planner.plan((here or self._robot()).position, job.goal.position, request.tolerance)
            response.plan = self._to_path(path, job)
        except (InputError, JobFailed, TransformMissing) as error:
            self.health.problem("make_plan", f"make_plan: {error}", seconds=5)
        return response

    def _robot(self) -> Pose:
        return self._tf.pose(self._frame, self.planning.base_frame)

    def _planner(self) -> MarginPlanner:
        """The planner for things as they are now. It builds nothing until it is asked for a path."""
        if self._map is None:
            raise JobFailed("No path: there is no map yet")
        grid = self._blockages.drawn_on(self._map, self.now() - self.planning.blockage_time)
        fences = self._fences and self._fences.transformed(self._tf.pose(self._frame, self._fence_frame))
        if self._built:
            old, planner = self._built
            if (planner.parameters, planner.fences) == (self.settings, fences) and _same_map(old, grid):
                return planner
        self._built = grid, MarginPlanner(grid, self.settings, fences)
        return self._built[1]

    def _replan(self) -> None:
        self._stale, self._drawn = True, False
        self._work()

    def _work(self) -> None:
        """Start what is due, one piece of work at a time."""
        self._retry.cancel()
        if self._busy or self._map is None:
            return
        if self._job and self.now() > self._job.expires:
            self._job, self.health.activity = None, "waiting for a goal"
        try:
            if self._job and self._stale and not self._job.given_up:
                self._start_planning(self._job, self._planner(), self._robot())
            elif not self._drawn and self._graph.get_subscription_count():
                self._start_drawing(self._planner())
        except TransformMissing as missing:
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)
            self._retry.reset()

    def _start_planning(self, job: _Job, planner: MarginPlanner, start: Pose) -> None:
        tolerance = self.planning.goal_tolerance

        def plan() -> Floats | str:
            try:
                with self._lock:
                    return planner.plan(start.position, job.goal.position, tolerance)
            except (InputError, JobFailed) as error:
                return f"No path: {getattr(error, 'reason', error)}"

        def deliver(outcome: Floats | str) -> None:
            self._busy = False
            if job is self._job and isinstance(outcome, str):
                self._fail(job, outcome)
            elif job is self._job and not isinstance(outcome, str):
                self._send(job, outcome)
            self._work()

        self._stale, self._busy = False, True
        self.in_background(plan, deliver)

    def _send(self, job: _Job, path: Floats) -> None:
        self.health.clear("path")
        self.health.activity = f"planned {path_length(path):.1f} m"
        # The same corners again would only make the driver start afresh.
        if job.path is None or not _is_rest_of(job.path, path, self.settings.robot_radius):
            job.path, job.sent, job.expires = path, self.now(), math.inf
            if (
                self._built
                and (fences := self._built[1].fences)
                and Fences().merged(fences).forbidden(path[0])
            ):
                self.health.problem(
                    "fence", "the robot is beyond a fence: the plan leads out first", seconds=5
                )
            self._plans.publish(self._to_path(path, job))

    def _fail(self, job: _Job, message: str) -> None:
        if job.path is not None or job.expires == math.inf:
            job.path, job.expires = None, self.now() + self.planning.retry_time
            self.health.clear("path")
            self._plans.publish(Path(header=self.header(self._frame)))
        self.health.problem("path", message, ERROR)

    def _to_path(self, path: Floats, job: _Job) -> Path:
        return self.poses.to_plan(path, self.header(self._frame), job.goal.yaw if job.has_heading else None)

    def _start_drawing(self, planner: MarginPlanner) -> None:
        header = self.header(self._frame)

        def draw() -> MarkerArray:
            try:
                with self._lock:
                    widest = planner.planner(planner.parameters.safety_margin)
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


def _same_map(a: Grid, b: Grid) -> bool:
    return a is b or (
        (a.resolution, a.origin) == (b.resolution, b.origin) and np.array_equal(a.cells, b.cells)
    )


def _is_rest_of(old: Floats, new: Floats, slack: float) -> bool:
    """Whether the new path starts beside a leg of the old, and has the same corners from there on."""
    rest = old[-len(new) :]
    if len(rest) < len(new) or np.abs(rest[1:] - new[1:]).max() > 1e-3:
        return False
    return nearest_on_segments(new[0, 0], new[0, 1], edges([rest[:2]]))[0] <= slack


def _lines(header: Any, name: str, segments: Floats, colour: tuple[float, ...]) -> Marker:
    """The longest of the segments, as many as rviz2 shows with ease."""
    longest = np.argsort(-np.hypot(*(segments[:, 2:] - segments[:, :2]).T))[:_MOST_LINES_SHOWN]
    marker = Marker(header=header, ns=name, type=Marker.LINE_LIST)
    marker.points = [convert.to_point(point) for point in segments[longest].reshape(-1, 2).tolist()]
    marker.color, marker.scale.x = ColorRGBA(**dict(zip("rgba", colour, strict=True))), 0.01
    return marker


main = PlannerNode.main
