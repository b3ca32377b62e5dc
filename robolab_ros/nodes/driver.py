"""A goal or a plan in, safe velocities out."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray

from robolab_ros.core.control.controller import CommandTiming
from robolab_ros.core.control.driver import Status
from robolab_ros.core.control.lost_limit import LostLimit
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception.observations import Coverage, Observation
from robolab_ros.core.timing.base_monitor import BaseMonitor
from robolab_ros.core.timing.clock_offset import ClockOffset
from robolab_ros.formats.collision_zones import parse_zones
from robolab_ros.nodes._driver_actions import offer_driver_interfaces
from robolab_ros.nodes._driver_jobs import DriverJobs
from robolab_ros.nodes._driver_teleop import AssistedTeleopAction
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.base.watchdog import NodeWatchdog
from robolab_ros.ros.driving.job_messages import JobStatus
from robolab_ros.ros.driving.velocity import CommandType, DelayOptions, VelocityPublisher
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.nav2.footprint_topics import follow_footprint_topics
from robolab_ros.ros.nav2.speed_limits import SpeedLimits, ZoneOptions
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.sensing.obstacle_sources import ObstacleSources, SourceOptions
from robolab_ros.ros.sensing.scans import SweepOptions

_PERIOD = 0.05  # s


@dataclass(frozen=True)
class DriverOptions(Parameters):
    follow_goals: bool = parameter(
        True, "Drive to goal_pose by itself; false where a planner takes the goals"
    )
    scan_timeout: float = parameter(
        0.0, "It stops when a sensor's newest beam is older; 0 goes by the sensor's own rate", "s", 0.0, 10.0
    )
    odometry_timeout: float = parameter(0.3, "It stops when odom -> base is older", "s", 0.05, 10.0)
    correction_timeout: float = parameter(
        0.45, "It stops when the goal's frame in odom is older", "s", 0.05, 60.0
    )
    lost_distance: float = parameter(
        5.0, "How far it drives on while the localizer is lost; less near a fence", "m", 0.0, 1e6
    )


class _MustStop(Exception):
    """The driver does not know enough to move. Its arguments are those of an `Outcome`."""


class DriverNode(DriverJobs):
    executable = "driver"
    options = Declared(DriverOptions)
    command_type = Declared(CommandType)
    delay = Declared(DelayOptions)
    source_options = Declared(SourceOptions)
    sweep = Declared(SweepOptions)
    zones = Declared(ZoneOptions)

    def __init__(self, **options: Any) -> None:
        self._clock_offset = ClockOffset()
        super().__init__(**options)
        self._fence_frame = self._map_frame = ""
        self._blockage_reported = False
        self._lost_limit, self._scanned_from = LostLimit(), Pose()
        self._commanded = self._scan_commanded = self._scan_due = -math.inf
        self._velocity = VelocityPublisher(
            self,
            self.command_type,
            self.frames.base_frame,
            lambda: self.tf.history(self.frames.odom_frame, self.frames.base_frame),
        )
        self._base = BaseMonitor(self._velocity.response)
        self.tf.listeners.append(self._on_transform)
        self._blockages = self.publisher(PointCloud2, "blockages")
        self._route = self.publisher(Path, "local_plan")
        self._field = self.publisher(OccupancyGrid, "field")
        self._take_real_scan = self.tf.message_filter("real_scan", self._on_real_scan)
        self._real_scans = self._lines = None
        self._sources = ObstacleSources(
            self, self.tf, self._on_observation, lambda: self.frames, lambda: self.settings.body
        )
        self.subscribe(PoseStamped, "goal_pose", self.tf.message_filter("goal_pose", self._on_goal))
        self.subscribe(Path, "plan", self.tf.message_filter("plan", self._on_plan))
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)
        self.subscribe(Bool, "localized", self._on_localized, LATCHED)
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED)
        self.subscribe(PoseWithCovarianceStamped, "amcl_pose", self._on_estimate)
        self._timer = self.every(_PERIOD, self._tick)
        self.every(1.0, self._each_second)
        NodeWatchdog(self)
        offer_driver_interfaces(self)
        AssistedTeleopAction(self)
        follow_footprint_topics(self)
        self._speed_limits = SpeedLimits(self, self.tf, self.zones)
        self.on_parameters()
        self.jobs.listeners.append(self._wake)
        self.health.activity = Status.IDLE.value

    def now(self) -> float:
        """The time by the clock that stamps the odometry, which may be on another computer."""
        return super().now() - self._clock_offset.seconds

    @property
    def stopped_because(self) -> str:
        return self.driver.waiting.reason if self.driver.waiting else ""

    def on_parameters(self) -> None:
        zones = parse_zones(self.zones.collision_zones)
        self.driver.settings, self.driver.monitor.zones = self.settings, zones
        if self.options.follow_goals:
            self.jobs.serve("goal_pose", unless_served=True)
        if self.settings.mode == "potential_field" and self._lines is None:
            self._lines = self.subscribe(
                PointCloud2, "segments", self.tf.message_filter("segments", self._on_lines), SENSOR
            )

    def on_time_jump(self) -> None:
        self._commanded = self._scan_commanded = self._scan_due = -math.inf
        self.driver.forget()
        self._velocity.send(self.driver.halt())

    def on_stop(self) -> None:
        self._velocity.send(self.driver.halt())

    def _on_transform(self, parent: str, child: str, stamp: float) -> None:
        if parent == self.frames.odom_frame:
            self._clock_offset.heard(stamp, super().now())

    def _on_observation(self, observation: Observation) -> None:
        self._place_map()
        self.driver.take(observation)
        if blind := self.driver.blind_sectors:
            self.health.problem("blind", "; ".join(sector.reason for sector in blind), seconds=2)
        self._scanned_from, now = observation.pose, self.now()
        if self.driver.status is Status.DRIVING and now - self._scan_commanded >= _PERIOD / 2:
            self._scan_commanded, self._scan_due = now, 2 * now - self._scan_commanded
            self._drive()
            self._timer.reset()

    def _tick(self) -> None:
        if abs(self.now() - self._scan_due) > _PERIOD / 4:  # else the scan is about to bring a better command
            self._drive()

    def _on_real_scan(self, message: LaserScan) -> None:
        """It shares the memory of the same lidar's fenced scan."""
        pose = self.tf.pose(self.frames.odom_frame, self.frames.base_frame, message.header.stamp)
        scan = self.tf.scan(message, self.frames.base_frame)
        self.driver.observe(scan, pose, f"scan {message.header.frame_id}")

    def _on_lines(self, message: PointCloud2) -> None:
        frame = self.tf.transform(self.frames.odom_frame, message.header.frame_id, message.header.stamp)
        ends = convert.from_table(message, ("x1", "y1", "x2", "y2")).reshape(-1, 2)
        if np.abs(ends).max(initial=0) > 1e3:
            raise InputError("a segment lies beyond the reach of any sensor")
        self.driver.lines = (ends @ frame.plane + frame.translation[:2]).reshape(-1, 4)

    def _on_map(self, message: OccupancyGrid) -> None:
        self.driver.set_map(convert.from_grid(message))
        self._map_frame = message.header.frame_id or self.frames.map_frame

    def _on_estimate(self, message: PoseWithCovarianceStamped) -> None:
        xx, xy, yy = map(float, message.pose.covariance[[0, 1, 7]])
        if 0 <= (largest := (xx + yy) / 2 + math.hypot((xx - yy) / 2, xy)) < math.inf:
            self.deviation = math.sqrt(largest)

    def _place_map(self) -> None:
        frame = None
        if self._map_frame:
            with suppress(TransformMissing):
                frame = self.tf.pose(self.frames.odom_frame, self._map_frame)
        self.driver.place_map(frame, self.deviation, self._lost_limit.is_lost(self.now()))

    def _on_fences(self, message: MarkerArray) -> None:
        fences, frame = fences_from_markers(message)
        self.driver.set_fences(fences)
        self._fence_frame = frame if fences else ""
        self._lost_limit.fence_gap = 0.0  # it is not known for these

    def _on_localized(self, message: Bool) -> None:
        if message.data:
            self._lost_limit.found(self.driver.fence_gap(self._scanned_from))
        else:
            self._lost_limit.lost(self.now())

    def _on_goal(self, message: PoseStamped) -> None:
        if self.options.follow_goals:
            self.go_to(message)

    def _wake(self, status: JobStatus) -> None:
        if status.running and self._timer.is_canceled():
            self._timer.reset()

    def _drive(self) -> None:
        now = self.now()
        elapsed, self._commanded = min(max(now - self._commanded, 0.0), _PERIOD), now
        if self.driver.status is not Status.DRIVING and self.driver.velocity == STOP:
            self._velocity.send(STOP)
            self._timer.cancel()  # an idle node sleeps
            return
        try:
            silent = self._silent_sensors()
            pose, job_frame, fence_frame = self._locate()
            self._check_localized(elapsed)
            self.driver.place_fences(fence_frame)
            self._base.update(self.tf.history(self.frames.odom_frame, self.frames.base_frame), now)
            self.driver.base = self._base.state
            self.driver.speed_limits |= self._speed_limits.at(
                pose, self.driver.velocity, self.settings, self.frames
            )
            timing = CommandTiming.after(now, self._velocity.delay, self._velocity.safe_delay)
            self._velocity.send(self.driver.command(pose, elapsed, job_frame, timing, silent))
            self._report_blockage(job_frame)
            self.driver.plan_ahead(pose, _PERIOD)
        except _MustStop as stop:
            self._velocity.send(self.driver.halt(Outcome(*stop.args)))
        except TransformMissing as missing:
            self._velocity.send(self.driver.halt(Outcome(Cause.NO_TRANSFORM, str(missing))))
        self._report()

    def _report_blockage(self, job_frame: Pose) -> None:
        """At once, and then each second. A lost robot would report it in the wrong place."""
        due = not (self._blockage_reported or self._lost_limit.is_lost(self.now()))
        if due and len(blockage := self.driver.blockage()):
            self._blockage_reported, (x, y) = True, job_frame.inverse().apply(blockage).T
            self._blockages.publish(
                convert.to_table({"x": x, "y": y, "z": 0 * x}, self.header(self.job_frame))
            )

    def _silent_sensors(self) -> list[Coverage]:
        silent = self._sources.silent(self.options.scan_timeout)
        if silent and (complaint := self._sources.complaint(self.options.scan_timeout)):
            raise _MustStop(Cause.NO_SENSOR, complaint)
        return silent

    def _locate(self) -> tuple[Pose, Pose, Pose]:
        """The robot when a command takes effect, the job's frame and the fences' frame, all in odom."""
        frames, options = self.frames, self.options
        self._check_age(frames.base_frame, options.odometry_timeout)
        job_frame = self._placed(self.job_frame)
        fence_frame = job_frame if self._fence_frame == self.job_frame else self._placed(self._fence_frame)
        return self._velocity.predicted_pose(), job_frame, fence_frame

    def _check_localized(self, elapsed: float) -> None:
        fenced, step = self._fence_frame == self.frames.map_frame, abs(self.driver.velocity.forward) * elapsed
        needs_pose = (fenced or self.job_frame == self.frames.map_frame) and not self.driver.keeps_its_floor
        # Standing at a blockage, it would never use the distance up, and never say why it waits.
        limit = 0.0 if self.driver.awaits_passage else self.options.lost_distance
        if needs_pose and self._lost_limit.must_stop(
            self.now(), step, limit, arriving=self.driver.arriving, fenced=fenced
        ):
            raise _MustStop(
                Cause.NOT_LOCALIZED, "the robot is not localized, so give its pose on initialpose"
            )

    def _placed(self, frame: str) -> Pose:
        if not frame:
            return Pose()
        self._check_age(frame, self.options.correction_timeout)
        return self.tf.pose(self.frames.odom_frame, frame)

    def _check_age(self, frame: str, timeout: float) -> None:
        age = self.tf.age(self.frames.odom_frame, frame)
        if age > timeout:
            raise _MustStop(
                Cause.NO_TRANSFORM, f"the transform between {self.frames.odom_frame} and {frame} has stopped"
            )
        if frame == self.frames.base_frame and age < -timeout:  # it would hide the newer ones behind it
            raise _MustStop(
                Cause.NO_TRANSFORM,
                f"the newest transform between {self.frames.odom_frame} and {frame} is from the future",
            )

    def _each_second(self) -> None:
        try:
            pose = self.tf.pose(self.frames.odom_frame, self.frames.base_frame)
            self.driver.place_fences(
                self.tf.pose(self.frames.odom_frame, self._fence_frame or self.frames.odom_frame)
            )
            self._check_fences(pose)
            if self.driver.status is Status.DRIVING:
                self._blockage_reported = False
                self._show(pose)
        except TransformMissing as missing:
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)

    def _check_fences(self, pose: Pose) -> None:
        if self.driver.trespassing(pose):
            self.health.problem("fence", "beyond a fence: it will only move to leave", seconds=2)
        at_a_fence = self.driver.at_a_fence(pose)
        if at_a_fence and self._real_scans is None:
            self._real_scans = self.subscribe(LaserScan, "real_scan", self._take_real_scan, SENSOR)
        elif not at_a_fence and self._real_scans is not None:
            self.destroy_subscription(self._real_scans)
            self._real_scans = None

    def _show(self, pose: Pose) -> None:
        header = self.header(self.frames.odom_frame)
        if self._route.get_subscription_count():
            self._route.publish(convert.to_path(self.driver.route, header))
        if self._field.get_subscription_count() and (field := self.driver.field(pose)):
            self._field.publish(convert.to_grid(field, header))


main = DriverNode.main
