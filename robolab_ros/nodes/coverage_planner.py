"""A map in, a plan over all its floor out, and the record of what has really been covered."""

import math
import pathlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PolygonStamped
from nav_msgs.msg import OccupancyGrid, Path
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Bool, Float32
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.planning.coverage import CoverageParameters, CoveragePlan
from robolab_ros.core.planning.coverage.mission import Mission
from robolab_ros.core.planning.coverage.plan import chosen_area
from robolab_ros.formats.coverage import load_covered, save_covered
from robolab_ros.nodes._coverage_action import CoverArea
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.behaviour import StatePublisher
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.messages.plans import PoseSpacing
from robolab_ros.ros.qos import LATCHED, STATUSES
from robolab_ros.ros.tf import TfListener

_SAVE_PERIOD = 10.0  # s
_STALE = 1.0  # s; an older pose says nothing of where the tool is
_SETTLING = 1.0  # s between the first pose and the first plan, in which latched fences arrive
_STOPPING = 0.15  # s between withdrawing a plan and the next, so that the driver's answers are told apart


@dataclass(frozen=True)
class DrivenCoverageParameters(CoverageParameters):
    """A real robot needs room for its errors."""

    margin: float = parameter(0.05, "Room kept between the body and any wall or fence", "m", 0.0, 100.0)
    wall_depth: float = parameter(
        0.025, "How deep in its cells a real wall lies: half a cell, on a map from scans", "m", 0.0, 10.0
    )
    goal: float = parameter(0.985, "The job is done once this share of the floor is covered", "", 0.5, 1.0)
    overlap: float = parameter(0.12, "Share of the tool's width by which lanes overlap", "", 0.0, 0.8)


@dataclass(frozen=True)
class JobParameters(Parameters):
    base_frame: str = parameter("base_link", "Frame of the tool's centre; the map names its own")
    autostart: bool = parameter(True, "Begin as soon as there is a map and a pose", fixed=True)
    record_file: str = parameter("", "A map file that keeps the covered floor over a restart", fixed=True)


class CoveragePlannerNode(ManagedNode):
    executable = "coverage_planner"
    urgent = False
    settings = Declared(DrivenCoverageParameters)
    job = Declared(JobParameters)
    poses = Declared(PoseSpacing)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._mission: Mission | None = None
        self._saved = load_covered(pathlib.Path(self.job.record_file)) if self.job.record_file else None
        self._frame = self._fence_frame = self._area_frame = ""
        self._fences = Fences()
        self._area: Floats | None = None
        self._wanted, self._localized = self.job.autostart, True
        self._due, self._busy = True, False  # a plan is to be made; one is being made
        self._sent: float | None = None  # s; when the plan that is being driven went out
        self._not_before, self._stopped_by = math.inf, -math.inf  # s
        self._tf, self._state = TfListener(self), StatePublisher(self)
        self.state_hooks: list[Callable[[str, str], None]] = []  # called with each state and its reason
        self._plans = self.publisher(Path, "plan")
        self._covered = self.publisher(OccupancyGrid, "covered", LATCHED)
        self._progress = self.publisher(Float32, "coverage_progress", LATCHED)
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)
        self.subscribe(PolygonStamped, "coverage_area", self._on_area)
        self.subscribe(GoalStatus, "goal_status", self._on_status, STATUSES)
        self.subscribe(PointCloud2, "blockages", self._tf.message_filter("blockages", self._on_blockages))
        self.subscribe(Bool, "localized", self._on_localized, LATCHED)
        self.create_service(Trigger, "~/pause", self._on_pause)
        self.create_service(Trigger, "~/resume", self._on_resume)
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.every(0.1, self._step)
        self.every(1.0, self._report)
        self.every(_SAVE_PERIOD, self._save)
        CoverArea(self)
        self._state.say("waiting" if self._wanted else "paused")

    def on_parameters(self) -> None:
        if self._mission:
            self._mission = self._mission.continued_on(self._mission.map, self.settings.reach)
        self._due = True

    def on_time_jump(self) -> None:
        self._not_before, self._stopped_by = math.inf, -math.inf
        self._sent = None if self._sent is None else self.now()
        if self._mission:
            self._mission.visit(None)

    def on_stop(self) -> None:
        self._withdraw()
        self._save()

    @property
    def progress(self) -> float:
        """The covered share of the floor, from 0 to 1."""
        return self._mission.progress if self._mission else 0.0

    def start_job(self, area: Floats | None, frame: str = "") -> None:
        """Cover what is left of a polygon (n, 2), or of the whole floor. Raises InputError for a bad one."""
        chosen_area(area)
        self._area, self._area_frame = area, frame
        self._begin()

    def robot_pose(self) -> tuple[str, Pose]:
        """The map's frame, and where the tool is in it."""
        return self._frame, self._tf.pose(self._frame, self.job.base_frame)

    def pause(self) -> None:
        self._halt("paused")

    def _say(self, state: str, reason: str = "") -> None:
        self._state.say(state, reason)
        for hook in self.state_hooks:
            hook(state, reason)

    def _on_map(self, message: OccupancyGrid) -> None:
        grid, frame, old = convert.from_grid(message), message.header.frame_id or "map", self._mission
        if not grid.free.any():
            raise InputError("the map has no free cell")
        if old and frame == self._frame:
            if old.is_on(grid):
                return
            mission = old.continued_on(grid, self.settings.reach)
        else:
            mission = Mission(grid, self.settings.reach)
        if self._saved:
            mission.record.include(self._saved.occupied, self._saved)
        self._mission, self._frame, self._saved, self._due = mission, frame, None, True

    def _on_fences(self, message: MarkerArray) -> None:
        fences, frame = fences_from_markers(message)
        if fences != self._fences or (fences and frame != self._fence_frame):
            self._fences, self._fence_frame, self._due = fences, frame, True

    def _on_area(self, message: PolygonStamped) -> None:
        """A new area is a new job. One without corners is the whole floor."""
        corners = np.array([convert.from_point(point) for point in message.polygon.points])
        self.start_job(corners if len(corners) else None, message.header.frame_id)

    def _on_status(self, message: GoalStatus) -> None:
        if not self._mission or self._sent is None:
            return
        self._due |= message.status == GoalStatus.STATUS_UNKNOWN  # a driver has just started, without a plan
        if convert.seconds(message.goal_info.stamp) < self._sent - 1e-6:
            return
        if message.status == GoalStatus.STATUS_CANCELED:
            self._sent = None
            self._halt("paused", "the driver was cancelled")
        elif message.status in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED):
            self._sent, self._due = None, True
            self._mission.end_round()

    def _on_blockages(self, message: PointCloud2) -> None:
        points = convert.from_table(message, ("x", "y"))
        if self._mission and self._sent is not None and len(points):
            frame = self._tf.pose(self._frame, message.header.frame_id or self._frame)
            self._mission.blockages.add(frame.apply(points), self.now())
            self._due = True

    def _on_localized(self, message: Bool) -> None:
        self._localized = message.data
        if self._wanted and not message.data:
            self._withdraw()
            self._due = True
            self._say("waiting", "the robot is not localized")

    def _on_pause(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self.pause()
        response.success = True
        return response

    def _on_resume(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._begin()
        response.success = True
        return response

    def _on_reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._mission = self._mission and Mission(self._mission.map, self.settings.reach)
        self._saved = None
        return self._on_resume(request, response)

    def _begin(self) -> None:
        self._wanted = self._due = True
        if self._mission:
            self._mission.try_afresh()

    def _halt(self, state: str, reason: str = "") -> None:
        self._wanted = False
        self._withdraw()
        self._report()
        self._save()
        self._say(state, reason)

    def _withdraw(self) -> None:
        if self._sent is not None:
            self._sent = None
            self._plans.publish(Path(header=self.header(self._frame)))

    def _step(self) -> None:
        """Note where the tool is, and start on a plan if one is due."""
        if not (mission := self._mission):
            return
        try:
            pose, age = self._tf.latest(self._frame, self.job.base_frame)
            known = self._localized and age <= _STALE
            # While it is paused, the robot may be driven or carried with its tool off.
            mission.visit(pose.position if known and self._wanted else None)
            self._not_before = min(self._not_before, self.now() + _SETTLING)
            if not (known and self._wanted and self._due) or self._busy:
                return
            if self._sent is not None:  # the robot must still be at the start when the plan comes
                self._withdraw()
                self._stopped_by = self.now() + _STOPPING
            elif self.now() >= max(self._not_before, self._stopped_by):
                self._start_planning(mission, np.array(pose))
        except TransformMissing as missing:
            mission.visit(None)
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)

    def _start_planning(self, mission: Mission, start: Floats) -> None:
        fences, area, settings, grid = self._fences, self._area, self.settings, mission.obstacles()
        if fences:
            fences = fences.transformed(self._tf.pose(self._frame, self._fence_frame or self._frame))
        if area is not None:
            area = self._tf.pose(self._frame, self._area_frame or self._frame).apply(area)

        def plan() -> CoveragePlan | str:
            try:
                return mission.what_is_left(grid, start, settings, fences, area)
            except (InputError, JobFailed) as error:
                return str(error)

        def deliver(outcome: CoveragePlan | str) -> None:
            self._busy = False
            if self._wanted and self._localized and mission is self._mission:
                self._carry_out(mission, outcome)

        self._due, self._busy = False, True
        self.in_background(plan, deliver)

    def _carry_out(self, mission: Mission, plan: CoveragePlan | str) -> None:
        if isinstance(plan, str):
            self._halt("failed", plan)
            return
        worthwhile = mission.accept(plan, self.settings.goal)
        summary = f"covered {mission.progress:.1%}; {plan.area(plan.unreachable):.1f} m^2 are out of reach"
        if not worthwhile:
            self._halt("done", summary)
        elif mission.stuck and mission.is_nearly_done(self.settings.goal):
            self._halt("done", f"{summary}, and the driver cannot get to the rest")
        elif mission.stuck:
            self._halt("failed", f"the driver gets no further: {summary}")
        else:
            self._sent = self.now()
            path = plan.path if plan.poses is None else plan.poses
            self._plans.publish(self.poses.to_plan(path, self.header(self._frame), None))
            self._say("covering")

    def _report(self) -> None:
        if self._mission:
            self._progress.publish(Float32(data=100.0 * self._mission.progress))
            if self._covered.get_subscription_count():
                self._covered.publish(convert.to_grid(self._mission.as_grid(), self.header(self._frame)))

    def _save(self) -> None:
        if self._mission and self.job.record_file:
            try:
                save_covered(self._mission.as_grid(), pathlib.Path(self.job.record_file))
            except InputError as error:
                self.health.problem("record", str(error), seconds=2 * _SAVE_PERIOD)


main = CoveragePlannerNode.main
