"""Scans and a map in, the robot's pose out. It has the topics, services and TF of Nav2's AMCL."""

import math
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseArray, PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan, Range
from std_msgs.msg import Bool, Float32
from std_srvs.srv import Empty

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.dead_reckoning import DeadReckoning
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.methods import make_localizer, why_not_localized
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.polygons import PolygonMap
from robolab_ros.core.localization.single_range import RangeLocalizer
from robolab_ros.core.localization.textbook_range import KeepOrDiscardLocalizer
from robolab_ros.core.mapping.lasting_changes import ChangeParameters
from robolab_ros.core.robot import Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.formats.stored_pose import default_pose_file
from robolab_ros.nodes._amcl import LocalizerOptions, with_amcl_section
from robolab_ros.nodes._amcl_interfaces import AmclInterfaces
from robolab_ros.nodes._map_updates import MapUpdates
from robolab_ros.nodes._pose_store import PoseStore
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.base.resume import ResumeFile
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.sensing.range_sources import range_sources
from robolab_ros.ros.sensing.scans import ScanReader, SweepOptions
from robolab_ros.ros.tf import TfListener, TfPublisher

_SILENCE = 3.0  # s
_UNCONFIRMED = 1.5  # s
_CLOUD_PERIOD = 0.5  # s; a cloud costs more to publish than to update
_VIEWPOINT_PERIOD = 1.0  # s
_MOST_SHOWN = 2000  # particles


class LocalizerNode(ManagedNode):
    executable = "localizer"
    urgent = False
    options = Declared(LocalizerOptions)
    settings = Declared(LocalizerParameters)
    changes = Declared(ChangeParameters)
    sweep = Declared(SweepOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**with_amcl_section(self.executable, options))
        self._filter: Any = None  # a Localizer or a RangeLocalizer, once there is a map
        self._grid: Grid | None = None
        self._built_with = self.settings
        self._start: tuple[Pose, Floats | None, Pose | None] | None = (
            None  # an initial pose that waits for it
        )
        if self.options.set_initial_pose:
            given = self.options
            self._start = (
                Pose(given.initial_pose__x, given.initial_pose__y, given.initial_pose__yaw),
                None,
                None,
            )
        self._cloud_shown = -math.inf, -1  # its time and update
        self._tf, self._tf_out = TfListener(self), TfPublisher(self)
        self._pose_out = self.publisher(PoseWithCovarianceStamped, "amcl_pose", LATCHED)
        self._estimate = PoseWithCovarianceStamped()
        self._cloud_out = self.publisher(PoseArray, "particles")
        self._amcl = AmclInterfaces(self, self._on_initial_pose)
        self._fit_out = self.publisher(Float32, "scan_fit")
        self._localized_out = self.publisher(Bool, "localized", LATCHED)
        self._localized_out.publish(Bool(data=False))
        self._store, self._updates = PoseStore(self), MapUpdates(self)
        self._viewpoint_out, self._viewpoint_at = self.publisher(PoseStamped, "viewpoint"), -math.inf
        self._reported_at = math.inf  # s; when it last said that it is localized
        self.periodic_tasks.append(self._check_confirmed)
        self._listen()
        source = next(iter(self._cones), self.options.scan_topic)
        self._file = ResumeFile(self, source, 7, self._start) if self.options.resume else None
        self._may_resume = True  # until the first reading, or until someone says where the robot is

    def _listen(self) -> None:
        options, filtered = self.options, self._tf.message_filter
        self._cones = range_sources(self.robot, options.sensors, options.range_topics)
        for topic, sensor in self._cones.items():
            self.subscribe(
                Range, topic, filtered(topic, partial(self._on_range, sensor)), SENSOR, timeout=_SILENCE
            )
        if not self._cones:
            self._scans = ScanReader(self, self._tf, self._on_scan, options.scan_topic, _SILENCE)
        self.subscribe(OccupancyGrid, options.map_topic, self._on_map, LATCHED, required=True)
        self.subscribe(PoseWithCovarianceStamped, "initialpose", self._on_initial_pose, SENSOR)
        self.create_service(Empty, "reinitialize_global_localization", self._on_forget)
        self.create_service(Empty, "request_nomotion_update", self._on_update_request)

    def on_parameters(self) -> None:
        if self._grid and self.settings != self._built_with:
            self._use(self._grid)
        elif self._grid:
            self._watch(self._grid)

    def on_time_jump(self) -> None:
        self._cloud_shown = -math.inf, -1

    def _on_map(self, message: OccupancyGrid) -> None:
        if not (self._grid and self.options.first_map_only):
            self._use(convert.from_grid(message))

    def _use(self, grid: Grid) -> None:
        kind: Any = make_localizer
        floor: Any = grid
        if self._cones:
            kind = KeepOrDiscardLocalizer if self.settings.method == "textbook" else RangeLocalizer
            floor = PolygonMap.from_grid(grid)
        former = self._filter
        if former and not isinstance(former, DeadReckoning):
            former.set_map(floor, self.settings)
        else:
            blank = not (self._cones or grid.occupied.any())
            rng = np.random.default_rng(self.options.seed)
            self._filter = DeadReckoning() if blank else kind(floor, self.settings, rng)
            if start := (former.pose, None, former.odometry) if former and former.pose else self._start:
                self._filter.set_pose(*start)
            if blank:
                self.health.problem(
                    "walls", "the map has no occupied cell to match: the pose follows odometry"
                )
            else:
                self.health.clear("walls")
        self._store.path = self._pose_file(grid)
        can_check = isinstance(self._filter, Localizer)  # the others could not tell that it is wrong
        if can_check and not (former or self._start) and (stored := self._store.load()):
            self._filter.suggest_pose(stored)
        self._grid, self._built_with = grid, self.settings
        self._watch(grid)

    def _watch(self, grid: Grid) -> None:
        self._updates.use(grid, self.changes, self.options.global_frame_id, self.options.updated_map_file)

    def _pose_file(self, grid: Grid) -> Path | None:
        if self.options.pose_file:
            return Path(self.options.pose_file).expanduser()
        if self.options.resume and not self.get_parameter("use_sim_time").value:
            return default_pose_file(
                grid, f"{self.context.get_domain_id()} {self.get_fully_qualified_name()}"
            )
        return None

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        covariance = convert.from_covariance(message.pose.covariance)
        try:
            pose = self._tf.pose_in(self.options.global_frame_id, message.header, message.pose.pose)
        except TransformMissing as missing:
            raise InputError(str(missing)) from None
        turn = np.eye(3)
        turn[:2, :2] = Pose(yaw=pose.yaw - convert.from_pose(message.pose.pose).yaw).apply(np.eye(2)).T
        odometry = None
        for stamp in (None, message.header.stamp):  # its own stamp if TF reaches that; else now
            with suppress(TransformMissing):
                odometry = self._odometry(stamp)
        self._may_resume = False
        self._start = pose, turn @ np.clip(covariance, -1e6, 1e6) @ turn.T, odometry
        if self._filter:
            self._filter.set_pose(*self._start)

    def _on_forget(self, _: Any, response: Any) -> Any:
        self._start, self._may_resume = None, False
        if self._filter:
            self._filter.forget()
        self._localized_out.publish(Bool(data=False))
        return response

    def _on_update_request(self, _: Any, response: Any) -> Any:
        if self._filter:
            self._filter.request_update()
        return response

    def _on_scan(self, message: LaserScan) -> None:
        self._odometry(message.header.stamp)  # waits for TF before the scan counts as read
        scan = self._scans.read(message, self.options.base_frame_id, self.options.odom_frame_id)
        self._update(message.header.stamp, scan)

    def _on_range(self, own: Sensor | None, message: Range) -> None:
        header = message.header
        if own:  # the file's limits count, because Webots gives some sensors a max_range of 0
            low, high, width = own.settings.range_min, own.settings.range_max, own.settings.field_of_view
            mount = Transform.from_pose(own.pose)
        else:
            low, high, width = message.min_range, message.max_range, message.field_of_view
            mount = self._tf.transform(self.options.base_frame_id, header.frame_id, header.stamp)
        if not 0 <= width <= math.tau:
            raise InputError(f"a sensor cannot have a field of view of {width} rad")
        # Many drivers report their limit when they hear nothing.
        distance = math.inf if message.range >= high * (1 - 1e-6) else message.range
        distance = -math.inf if 0 < distance < low else distance
        self._update(
            header.stamp, Scan(np.array([distance]), 0, 0, low, high, mount=mount), field_of_view=width
        )

    def _update(self, stamp: Any, scan: Scan, **cone: float) -> None:
        odometry = self._odometry(stamp)
        if self._may_resume and not self._resume(convert.seconds(stamp)):
            return
        if not self._filter:
            if self._start:  # the robot may drive off before the map comes
                self._start = *self._start[:2], self._start[2] or odometry
            return
        if self._filter.pose is None:
            self._show_cloud(stamp)  # spread over the whole map
            self._cloud_shown = (-math.inf, -1) if scan.beams().hit.any() else self._cloud_shown
        pose = self._filter.update(scan, odometry, **cone)
        self._report()
        if pose and self._filter.localized:
            self._store.note(pose, convert.seconds(stamp))
            if self._file:
                self._file.save([convert.seconds(stamp), *pose, *odometry])
        if pose:
            self._publish(stamp, pose, odometry)
            self._show_cloud(stamp)
        if isinstance(self._filter, Localizer):
            self._updates.observe(self._filter, scan, self.settings.robot_radius)
            self._suggest_viewpoint(self._filter, stamp, odometry)
            if self._filter.sees_floor:
                self.health.problem(
                    "tilt", "the lidar seems tilted: part of its scan ends on the floor", seconds=5
                )

    def _suggest_viewpoint(self, localizer: Localizer, stamp: Any, odometry: Pose) -> None:
        due = abs(convert.seconds(stamp) - self._viewpoint_at) >= _VIEWPOINT_PERIOD
        if due and not localizer.localized and self._viewpoint_out.get_subscription_count():
            self._viewpoint_at = convert.seconds(stamp)
            if place := localizer.viewpoint():
                header = self.header(self.options.odom_frame_id, stamp)
                self._viewpoint_out.publish(
                    PoseStamped(header=header, pose=convert.to_pose(odometry @ place))
                )

    def _resume(self, time: float) -> bool:
        """Take up what an earlier process saved. False while it cannot be told whose sensor this is."""
        if self._file and not self._file.find_publishers():
            return False
        self._may_resume = False
        if self._file and (saved := self._file.load()) and saved[0] <= time:
            self._start = Pose(*saved[1:4]), None, Pose(*saved[4:])
            self.health.values["resumed after"] = f"{time - saved[0]:.1f} s"
            if self._filter:
                self._filter.set_pose(*self._start)
        return True

    def _odometry(self, stamp: Any) -> Pose:
        return self._tf.pose(self.options.odom_frame_id, self.options.base_frame_id, stamp)

    def _publish(self, stamp: Any, pose: Pose, odometry: Pose) -> None:
        options = self.options
        if options.tf_broadcast:
            valid_until = convert.later(stamp, options.transform_tolerance)
            self._tf_out.send(
                valid_until, {(options.global_frame_id, options.odom_frame_id): pose @ odometry.inverse()}
            )
        message = self._estimate  # filling one is cheaper than making one
        message.header.stamp, message.header.frame_id = stamp, options.global_frame_id
        convert.to_pose(pose, message.pose.pose)
        message.pose.covariance = convert.to_covariance(self._filter.covariance)
        self._pose_out.publish(message)

    def _report(self) -> None:
        fit, localized = float(self._filter.fit), bool(self._filter.localized)
        if self._fit_out.get_subscription_count():
            self._fit_out.publish(Float32(data=fit))
        self._localized_out.publish(Bool(data=localized))
        self._reported_at = self.now() if localized else math.inf
        self.health.values.update(scan_fit=round(fit, 2), updates=self._filter.updates)
        self.health.activity = "localized"
        if localized:
            self.health.clear("lost")
        else:
            self.health.problem("lost", f"not localized: {why_not_localized(self._filter)}")
        if self._filter.odometry_fault:
            self.health.problem(
                "odometry", f"{self._filter.odometry_fault}; going on from the scans", seconds=5
            )

    def _check_confirmed(self) -> None:
        """Without readings or odometry, the robot may move unnoticed."""
        if self.now() - self._reported_at > _UNCONFIRMED:
            self._reported_at = math.inf
            self._localized_out.publish(Bool(data=False))
            self.health.problem("lost", "not localized: no reading has confirmed the pose lately")

    def _show_cloud(self, stamp: Any) -> None:
        time, (shown_at, shown_update) = convert.seconds(stamp), self._cloud_shown
        wait = _CLOUD_PERIOD if self._filter.localized else _CLOUD_PERIOD / 3
        wait = wait if self._filter.updates != shown_update else 10 * _CLOUD_PERIOD
        if time - shown_at >= wait and (self._cloud_out.get_subscription_count() or self._amcl.watched):
            self._cloud_shown = time, self._filter.updates
            cloud = self._filter.particles
            poses = [
                convert.to_pose(Pose(*row)) for row in cloud[:: math.ceil(len(cloud) / _MOST_SHOWN)].tolist()
            ]
            header = self.header(self.options.global_frame_id, stamp)
            self._cloud_out.publish(PoseArray(header=header, poses=poses))
            self._amcl.publish(header, poses)


main = LocalizerNode.main
