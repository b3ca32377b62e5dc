"""The half of the site's node that does jobs: it hands their steps to the navigator and the other nodes."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import PolygonStamped, PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float32
from visualization_msgs.msg import MarkerArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.places import travel_distances, with_fences
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import CANCELLED, REPLACED, Cause, Outcome
from robolab_ros.core.site.jobs import SiteJob
from robolab_ros.core.site.robot import SiteParameters, SiteRobot
from robolab_ros.core.site.runner import JobRunner
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.driving.job_client import JobClient
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.tf import TfListener

_STALE = 3.0  # s; an older pose is not known
_WAY_HOME_PERIOD = 10.0  # s
_PLUGGED_IN = BatteryState.POWER_SUPPLY_STATUS_CHARGING, BatteryState.POWER_SUPPLY_STATUS_FULL


class SiteJobs(ManagedNode):
    settings = Declared(SiteParameters)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.tf = TfListener(self)
        self.worker = SiteRobot(self, self.settings, self._fenced_map)
        self.runner = JobRunner(self.worker, self._on_job_end)
        self.job_listeners: list[Callable[[SiteJob, Outcome], None]] = []  # told of each job's end
        self.grid: Grid | None = None
        self.lacking = "waiting for the map"  # what keeps any job from going on
        self.expects_fences = False  # no job goes on before they have come
        self._fences, self._fence_frame = Fences(), ""
        self._fenced: Grid | None = None
        self._way_home: tuple[Grid, Pose, Floats] | None = None  # the distances on that map to that dock
        self._way_home_due = -math.inf  # s
        self._driver_had = self._intruder = (
            ""  # ids of the driver's jobs: before ours began, and between its steps
        )
        self.navigator = self._client(PoseStamped, "goal_pose", "goal_status")
        self.driver = self._client(Path, "plan", "controller/goal_status")
        self._coverage = self._client(PolygonStamped, "coverage_area", "coverage_area/goal_status")
        self._asked = self.navigator  # the client that had the last command
        self.subscribe(OccupancyGrid, "map", self.on_map, LATCHED, required=True)
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)
        self.subscribe(BatteryState, "battery_state", self._on_battery, SENSOR)
        self.subscribe(Float32, "coverage_progress", self._on_progress, LATCHED)
        self.deactivation_hooks.append(partial(self.runner.end, CANCELLED))

    def on_parameters(self) -> None:
        self.worker.settings = self.settings

    def on_stop(self) -> None:
        self.runner.end(Outcome(Cause.CANCELLED, "the site was closed"))

    def on_map(self, message: OccupancyGrid) -> None:
        self.grid, self._fenced = convert.from_grid(message), None

    def go_to(self, place: tuple[float, ...]) -> None:
        goal = PoseStamped(header=self.header(self.frames.map_frame), pose=convert.to_pose(Pose(*place)))
        goal.pose.orientation.w *= len(place) > 2  # no rotation at all: any heading will do
        self._asked = self.navigator
        self.navigator.send(goal)

    def approach_dock(self, docked: Pose) -> None:
        self._order(self.driver, "dock", pose=list(self.worker.pose.to(docked)))

    def back_up(self, distance: float) -> None:
        self._order(self.driver, "drive_on_heading", distance=-distance)

    def cover(self, corners: Floats | None, afresh: bool) -> None:
        area = None if corners is None else corners.tolist()
        self._order(self._coverage, "cover", corners=area, frame=self.frames.map_frame, afresh=afresh)

    def withdraw(self) -> None:
        self._asked.withdraw()

    def update_job(self) -> None:
        """Call it a few times a second."""
        worker, now = self.worker, self.now()
        self._yield_to_others()
        try:
            worker.pose, age = self.tf.latest(self.frames.map_frame, self.frames.base_frame)
            self.lacking = "waiting for the robot's pose" if age > _STALE else ""
            if self.grid is None or self.expects_fences:
                self.lacking = "waiting for the map" if self.grid is None else "waiting for the fences"
            if not self.lacking:
                self._measure_way_home(now)
                worker.waiting = self._asked.waiting
                yielding = self._intruder not in ("", self._driver_had)  # a new step would replace theirs
                self.runner.update(now, self.navigator.paused or yielding)
        except TransformMissing:
            self.lacking = "waiting for the robot's pose"
        if worker.battery.is_silent(now):
            self.health.problem("battery", "the battery has stopped reporting", seconds=2)

    def _yield_to_others(self) -> None:
        """Between two steps, as while it charges, a job on the driver is somebody else's.

        It has to be seen twice, since news of the last step's plan may come late.
        """
        status, seen = self.driver.status, self._intruder
        self._intruder = status.id if status and status.running and not self.worker.busy else ""
        if not self.runner.job:
            self._driver_had = self._intruder
        elif seen == self._intruder not in ("", self._driver_had):
            self.runner.end(REPLACED)

    def _client(self, kind: Any, topic: str, status_topic: str) -> JobClient:
        client: JobClient = JobClient(
            self, kind, topic, status_topic, on_end=lambda end: self._on_answer(client, end), insists=True
        )
        return client

    def _order(self, client: JobClient, command: str, **arguments: Any) -> None:
        self._asked = client
        client.order(command, **arguments)

    def _on_answer(self, client: JobClient, outcome: Outcome) -> None:
        """A client also hears of cancels, and of others' jobs, while it has no job of its own."""
        ours = self.worker.busy and client is self._asked
        if outcome.cause is Cause.CANCELLED:
            self.runner.end(outcome)
        elif outcome.cause is Cause.REPLACED:
            if ours or client is self.navigator:
                self.runner.end(outcome)
        elif ours:
            self.worker.answer = outcome

    def _on_job_end(self, job: SiteJob, outcome: Outcome) -> None:
        for listener in self.job_listeners:
            listener(job, outcome)

    def _on_fences(self, message: MarkerArray) -> None:
        (self._fences, self._fence_frame), self._fenced = fences_from_markers(message), None
        self.expects_fences = False

    def _on_progress(self, message: Float32) -> None:
        if self.worker.busy and self._asked is self._coverage and 0 <= message.data <= 100:
            self.worker.progress = message.data / 100

    def _on_battery(self, message: BatteryState) -> None:
        level, status = message.percentage, message.power_supply_status
        if not math.isfinite(level) and message.capacity > 0:
            level = message.charge / message.capacity
        unstated = status == BatteryState.POWER_SUPPLY_STATUS_UNKNOWN
        self.worker.battery.report(
            self.now(),
            level if 0 <= level < math.inf else None,
            plugged_in=status in _PLUGGED_IN or (unstated and message.current > 0),
            full=status == BatteryState.POWER_SUPPLY_STATUS_FULL,
            working=self.worker.busy and not self.navigator.paused,
        )

    def _fenced_map(self) -> Grid:
        if self.grid is None:
            raise TransformMissing("there is no map yet")
        if self._fenced is None:
            frame = self.tf.pose(self.frames.map_frame, self._fence_frame or self.frames.map_frame)
            self._fenced = with_fences(self.grid, self._fences.transformed(frame))
        return self._fenced

    def _measure_way_home(self, now: float) -> None:
        worker = self.worker
        if (dock := worker.site.dock) is None or worker.battery.level is None:
            return
        if not 0 < self._way_home_due - now <= _WAY_HOME_PERIOD:
            self._way_home_due, grid = now + _WAY_HOME_PERIOD, worker.fenced_map
            if not (self._way_home and self._way_home[0] is grid and self._way_home[1] == dock):
                self._way_home = grid, dock, travel_distances(grid, dock, grid.occupied, worker.radius)
        if self._way_home:
            grid, _, distances = self._way_home
            column, row = np.floor(grid.to_grid(worker.pose.position)).astype(int).clip(1)
            nearby = distances[row - 1 : row + 2, column - 1 : column + 2].min(initial=math.inf)
            known = float(nearby) if nearby < math.inf else self.runner.distance_home
            self.runner.distance_home = max(known, worker.pose.distance_to(dock))
