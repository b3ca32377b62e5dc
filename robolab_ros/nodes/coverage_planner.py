"""A map in, a plan over all its floor out, and the record of what has really been covered."""

import math
import pathlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import PolygonStamped
from nav_msgs.msg import OccupancyGrid, Path
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import Bool, Float32
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.planning.coverage import CoverageParameters, CoveragePlan
from robolab_ros.core.planning.coverage.job import CoverageJob, State
from robolab_ros.core.planning.coverage.mission import Mission
from robolab_ros.core.planning.coverage.plan import chosen_area
from robolab_ros.formats.coverage import load_covered, save_covered
from robolab_ros.nodes._coverage_action import CoverArea
from robolab_ros.nodes._coverage_jobs import CoverageJobs
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.behaviour import StatePublisher
from robolab_ros.ros.driving.job_client import JobClient
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.messages.plans import PoseSpacing
from robolab_ros.ros.nav2.footprint_topics import follow_footprint_topics
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.sensing.scans import ScanReader
from robolab_ros.ros.tf import TfListener

_SAVE_PERIOD = 10.0  # s
_STALE = 1.0  # s; an older pose says nothing of where the tool is
_LOOK_PERIOD, _LOOK_REACH = 0.35, 0.6  # s between the scans that it takes, and m from the body
_SETTLING = 1.0  # s between the first pose and the first plan, in which latched fences arrive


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
    odom_frame: str = parameter("odom", "Frame that does not jump, for deskewing scans")
    autostart: bool = parameter(True, "Begin as soon as there is a map and a pose", fixed=True)
    record_file: str = parameter("", "A map file that keeps the covered floor over a restart", fixed=True)
    follow_map: bool = parameter(
        True, "Stop and plan again for each new map; false suits one that SLAM makes"
    )


class CoveragePlannerNode(ManagedNode):
    executable = "coverage_planner"
    urgent = False
    settings = Declared(DrivenCoverageParameters)
    job = Declared(JobParameters)
    poses = Declared(PoseSpacing)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._job = CoverageJob(self, self.job.autostart)
        self._saved = load_covered(pathlib.Path(self.job.record_file)) if self.job.record_file else None
        self._frame = self._fence_frame = self._area_frame = ""
        self._fences = Fences()
        self._newer_map: OccupancyGrid | None = None  # for the next plan
        self._area: Floats | None = None
        self._planning, self._not_before = False, math.inf  # s
        self._tf, self._state = TfListener(self), StatePublisher(self)
        self._driver = JobClient(
            self, Path, "plan", on_end=self._job.driver_ended, on_wait=self._on_driver_wait
        )
        self._driver_held = False  # the robot may be moved by others, with its tool off
        self._covered = self.publisher(OccupancyGrid, "covered", LATCHED)
        self._progress = self.publisher(Float32, "coverage_progress", LATCHED)
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)
        self.subscribe(PolygonStamped, "coverage_area", self._on_area)
        self.subscribe(PointCloud2, "blockages", self._tf.message_filter("blockages", self._on_blockages))
        self._scans, self._looked_at = ScanReader(self, self._tf, self._on_scan, timeout=math.inf), -math.inf
        self.subscribe(Bool, "localized", self._on_localized, LATCHED)
        self.create_service(Trigger, "~/pause", self._on_pause)
        self.create_service(Trigger, "~/resume", self._on_resume)
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.every(0.1, self._step)
        self.every(1.0, self._report)
        self.every(_SAVE_PERIOD, lambda: self._save() if self._job.active else None)
        self._action = CoverArea(self, self._job, self.start_job, self.robot_pose)
        self._jobs = CoverageJobs(self, self._job, self.start_job, self._forget)
        follow_footprint_topics(self)
        self._state.say(self._job.state.value)

    def on_parameters(self) -> None:
        if self._mission:
            self._job.set_map(self._mission.map, self.settings.reach)

    def on_time_jump(self) -> None:
        self._not_before = math.inf
        if self._mission:
            self._mission.visit(None)

    def on_stop(self) -> None:
        self.withdraw()
        self._save()

    @property
    def progress(self) -> float:
        """The covered share of the floor, from 0 to 1."""
        return self._mission.progress if self._mission else 0.0

    def start_job(self, area: Floats | None, frame: str = "") -> None:
        """Cover what is left of a polygon (n, 2), or of the whole floor. Raises InputError for a bad one."""
        chosen_area(area)
        self._area, self._area_frame = area, frame
        self._job.begin()

    def robot_pose(self) -> tuple[str, Pose]:
        """The map's frame, and where the tool is in it."""
        return self._frame, self._tf.pose(self._frame, self.job.base_frame)

    def pause(self) -> None:
        self._job.halt(State.PAUSED)

    def drive(self, plan: CoveragePlan) -> None:
        path = plan.path if plan.poses is None else plan.poses
        self._driver.send(self.poses.to_plan(path, self.header(self._frame), None))

    def withdraw(self) -> None:
        self._driver.withdraw()

    def state_changed(self, state: State, reason: str) -> None:
        if not self._job.active:
            self._report()
            self._save()
        self._state.say(
            (State.PAUSED if state is State.CANCELLED else state).value, reason
        )  # ~/resume goes on
        self._action.on_state(state, reason)
        self._jobs.on_state(state, reason)

    @property
    def _mission(self) -> Mission | None:
        return self._job.mission

    def _on_map(self, message: OccupancyGrid) -> None:
        if self.job.follow_map or not self._mission:
            self._take_map(message)
        else:
            self._newer_map = message

    def _take_map(self, message: OccupancyGrid) -> None:
        self._newer_map = None
        grid, frame = convert.from_grid(message), message.header.frame_id or "map"
        if not grid.free.any():
            raise InputError("the map has no free cell")
        if not (self._mission and frame == self._frame and self._mission.is_on(grid)):
            mission = self._job.set_map(grid, self.settings.reach, frame == self._frame)
            if self._saved:
                mission.record.include(self._saved.occupied, self._saved)
            self._frame, self._saved = frame, None

    def _on_fences(self, message: MarkerArray) -> None:
        fences, frame = fences_from_markers(message)
        if fences != self._fences or (fences and frame != self._fence_frame):
            self._fences, self._fence_frame, self._job.due = fences, frame, True

    def _on_area(self, message: PolygonStamped) -> None:
        """A new area is a new job. One without corners is the whole floor."""
        corners = np.array([convert.from_point(point) for point in message.polygon.points])
        self.start_job(corners if len(corners) else None, message.header.frame_id)

    def _on_driver_wait(self) -> None:
        waiting = self._driver.waiting
        held = self._driver.paused or bool(waiting and waiting.cause in (Cause.LOCKED, Cause.BASE_HELD))
        self._job.due |= self._driver_held and not held
        self._driver_held = held

    def _on_blockages(self, message: PointCloud2) -> None:
        points = convert.from_table(message, ("x", "y"))
        if self._mission and self._driver.id and len(points):
            frame = self._tf.pose(self._frame, message.header.frame_id or self._frame)
            self._mission.blockages.add(frame.apply(points), self.now())
            self._job.due = True

    def _on_scan(self, message: LaserScan) -> None:
        time, radius = convert.seconds(message.header.stamp), self.settings.robot_radius
        if self._mission and self._driver.id and not 0 <= time - self._looked_at < _LOOK_PERIOD:
            pose = self._tf.pose(self._frame, self.job.base_frame, message.header.stamp)
            points = self._scans.read(message, self.job.base_frame, self.job.odom_frame).beams(radius).points
            self._mission.unmapped.add(pose.apply(points[np.hypot(*points.T) < radius + _LOOK_REACH]))
            self._looked_at = time

    def _on_localized(self, message: Bool) -> None:
        self._job.set_localized(message.data)

    def _on_pause(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self.pause()
        response.success = True
        return response

    def _on_resume(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._job.begin()
        response.success = True
        return response

    def _on_reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._forget()
        return self._on_resume(request, response)

    def _forget(self) -> None:
        if self._mission:
            self._job.set_map(self._mission.map, self.settings.reach, same_frame=False)
        self._saved = None
        self._save()

    def _step(self) -> None:
        """Note where the tool is, and start on a plan if one is due."""
        if not (mission := self._mission):
            return
        try:
            pose, age = self._tf.latest(self._frame, self.job.base_frame)
            known = self._job.localized and age <= _STALE
            mission.visit(pose.position if known and self._job.active and not self._driver_held else None)
            self._not_before = min(self._not_before, self.now() + _SETTLING)
            ready = known and not (self._planning or self._driver.paused) and self.now() >= self._not_before
            if ready and self._job.may_plan():
                finishing = mission.is_nearly_done(self.settings.goal)
                if self._newer_map:
                    self.guarded("map", self._take_map, self._newer_map)
                self._start_planning(self._mission or mission, np.array(pose), finishing)
        except TransformMissing as missing:
            mission.visit(None)
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)

    def _start_planning(self, mission: Mission, start: Floats, finishing: bool) -> None:
        fences, area, settings, grid = self._fences, self._area, self.settings, mission.obstacles(finishing)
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
            self._planning = False
            self._job.planned(mission, outcome, self.settings.goal)

        self._job.due, self._planning = False, True
        self.in_background(plan, deliver)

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
