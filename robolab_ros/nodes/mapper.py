"""Scans or Range readings in, an occupancy map out. With `slam` it also corrects the odometry."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan, Range
from std_srvs.srv import Trigger

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.footprint import FootprintParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import MapParameters, RangeReading
from robolab_ros.core.mapping.session import LastFix, MappingSession
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.mapping.static_returns import StaticReturns
from robolab_ros.core.mapping.textbook import STEPS, TextbookMap
from robolab_ros.core.odometry.jumps import OdometryJumpDetector
from robolab_ros.core.parameters import parameter
from robolab_ros.core.robot import Sensor
from robolab_ros.core.scan import Beams
from robolab_ros.formats.maps import save_map, saved_files
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.mapper_store import MapperStore
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.base.resume import ResumeFile
from robolab_ros.ros.messages import convert
from robolab_ros.ros.nav2.map_saver import offer_map_saver
from robolab_ros.ros.nav2.slam_toolbox import answer_for_amcl, offer_slam_toolbox
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.sensing.range_sources import range_sources
from robolab_ros.ros.sensing.scans import ScanReader, SweepOptions
from robolab_ros.ros.tf import TfListener, TfPublisher

_SILENCE = 2.0  # s without a reading that diagnostics mention
_FAULT_SHOWN = 10.0  # s
_LOCATING = "looking for the robot in the saved map: drive a little, or give its pose on initialpose"
_UNBRIDGED = "the odometry jumped, so the room will be drawn twice; slam would bridge that"


@dataclass(frozen=True)
class MapperOptions(FootprintParameters):
    slam: bool = parameter(
        False, "Find poses by SLAM and publish map -> odom, instead of asking TF", fixed=True
    )
    resume: bool = parameter(True, "After a restart, go on with the map, in the same frame", fixed=True)
    sensors: str = parameter("", "Map from these of the robot's range sensors, by name or type", fixed=True)
    range_topics: str = parameter("", "Map from these Range topics; their places come from TF", fixed=True)
    publish_period: float = parameter(1.0, "Time between maps", "s", 0.05, 600.0, fixed=True)
    transform_tolerance: float = parameter(0.5, "How far ahead map -> odom is stamped", "s", 0.0, 60.0)
    robot_radius: float = parameter(0.17, "Returns from within it are the robot's own body", "m", 0.0, 10.0)
    map_file: str = parameter("map.yaml", "Where the map is saved; its image goes beside it")
    save_on_exit: bool = parameter(False, "Save the map when the node ends")
    state_file: str = parameter("", "Go on from this file if it exists, and keep the state in it", fixed=True)
    state_period: float = parameter(
        5.0, "Time between saves of the state while the robot moves", "s", 0.1, 1e4
    )
    steps_picture: str = parameter(
        "", "At the end, draw the Range readings by each taught step into this PNG", fixed=True
    )
    answer_for_amcl: bool = parameter(
        False, "Offer amcl's state and pose, which scripts wait for", fixed=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        saved_files(self.map_file)
        if self.slam and (self.sensors or self.range_topics):
            raise InputError("slam needs a lidar's scans; it cannot work from sensors or range_topics")
        if self.steps_picture and not (
            (self.sensors or self.range_topics) and self.steps_picture.endswith(".png")
        ):
            raise InputError("steps_picture needs sensors or range_topics, and a name that ends in .png")


class MapperNode(ManagedNode):
    executable = "mapper"
    urgent = False
    options = Declared(MapperOptions)
    drawing = Declared(MapParameters)
    matching = Declared(SlamParameters)
    sweep = Declared(SweepOptions)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        own = self.options
        cones = range_sources(self.robot, own.sensors, own.range_topics)
        resume = ResumeFile(self, next(iter(cones), "scan"), 7, own.slam) if own.resume else None
        self._store = MapperStore(self, own.state_file, resume)
        self._session = MappingSession(self._store, own.slam, self.matching, self.drawing)
        self._steps = [TextbookMap(step, self.drawing) for step in STEPS if own.steps_picture]
        self._tf = TfListener(self)
        self._corrections = TfPublisher(self) if own.slam else None
        self._publisher = self.publisher(OccupancyGrid, "map", LATCHED)
        self.create_service(Trigger, "save_map", self._on_save)
        offer_map_saver(self, "map", lambda: self._session.map.occupancy.grid())
        offer_slam_toolbox(self, self._session)
        if own.answer_for_amcl:
            answer_for_amcl(self, self._session, lambda: self.frames.map_frame)
        for topic, sensor in cones.items():
            callback = self._tf.message_filter(topic, partial(self._on_range, sensor))
            self.subscribe(Range, topic, callback, SENSOR, timeout=_SILENCE)
        if not cones:
            self._static, self._pose_jumps = StaticReturns(), OdometryJumpDetector()
            self._scans = ScanReader(self, self._tf, self._on_scan, timeout=_SILENCE)
        if own.slam:
            self.subscribe(PoseWithCovarianceStamped, "initialpose", self._on_initial_pose, SENSOR)
        self.every(own.publish_period, self._publish)

    def on_parameters(self) -> None:
        self._session.set_drawing(self.drawing)

    def on_time_jump(self) -> None:
        self._session.note_clock_jump()

    def on_stop(self) -> None:
        if self.options.slam and (self.options.save_on_exit or self._store.lasting):
            self.guarded("the last loop", self._session.map.finish)
        if self._session.fix:
            self.guarded("saving the state", lambda: self._store.save(self._session.map.state()))
        if self.options.save_on_exit:
            self.guarded("saving", self._save)
        if self._steps:
            from robolab_ros.drawing.mapping_steps import save_steps  # Matplotlib is slow to import

            path = Path(self.options.steps_picture).expanduser()
            self.guarded("the picture", save_steps, self._steps, self._session.map.occupancy, path)

    def _on_scan(self, message: LaserScan) -> None:
        frames, stamp = self.frames, message.header.stamp
        scan = self._scans.read(message, frames.base_frame, frames.odom_frame)
        parent = frames.odom_frame if self._corrections else frames.map_frame
        pose = self._tf.pose(parent, frames.base_frame, stamp)
        if not self._join(convert.seconds(stamp), pose):
            return
        if self._corrections:
            beams = self._static.without_body(scan, self.options.body)
            self._track(beams, convert.seconds(stamp), pose, self._corrections)
        else:
            if self._pose_jumps.step(scan.stamp, pose) is None and parent == frames.odom_frame:
                self.health.problem("odometry", _UNBRIDGED, seconds=_FAULT_SHOWN)
            self._session.map.occupancy.add_scan(self._static.beams(scan, self.options.body, pose), pose)
            self._session.note_change(LastFix(convert.seconds(stamp), pose, pose))
            self._on_change()

    def _track(self, beams: Beams, time: float, odometry: Pose, corrections: TfPublisher) -> None:
        session = self._session
        correction = session.track(beams, time, odometry)
        if fault := session.map.slam.odometry_fault:
            self.health.problem("odometry", str(fault), seconds=_FAULT_SHOWN)
        if correction is None:
            self.health.problem("locating", _LOCATING)
        else:
            self.health.clear("locating")
            until = convert.to_stamp(time + self.options.transform_tolerance)
            corrections.send(until, {(self.frames.map_frame, self.frames.odom_frame): correction})
            self._on_change()
        if revise := session.begin_revision():
            self.in_background(revise, session.end_revision)

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        if not self._session.map.slam.located:
            self._session.map.slam.set_pose(
                self._tf.pose_in(self.frames.map_frame, message.header, message.pose.pose)
            )

    def _join(self, time: float, odometry: Pose) -> bool:
        """False while the reading's sender is unknown, so that a restart cannot be told."""
        session, resume = self._session, self._store.resume
        if session.fix is None and resume and not resume.find_publishers() and self.options.slam:
            return False
        if session.join(time, odometry):
            outcome = (
                "going on with the saved map" if session.changed else "the map begins anew, in the same frame"
            )
            self.health.problem("resume", f"restarted: {outcome}", seconds=5)
        return True

    def _on_range(self, own: Sensor | None, message: Range) -> None:
        frames, header = self.frames, message.header
        if own:  # the file's limits count, because Webots gives some sensors a max_range of 0
            cone = own.settings.field_of_view, own.settings.range_min, own.settings.range_max
            reading = RangeReading(message.range, *cone, sonar=own.type == "sonar")
            sensor = self._tf.pose(frames.map_frame, frames.base_frame, header.stamp) @ own.pose
        elif header.frame_id:
            cone = message.field_of_view, message.min_range, message.max_range
            reading = RangeReading(message.range, *cone, sonar=message.radiation_type == Range.ULTRASOUND)
            sensor = self._tf.pose(frames.map_frame, header.frame_id, header.stamp)
        else:
            raise InputError("the reading names no frame")
        if self._join(convert.seconds(header.stamp), sensor):
            for occupancy in (self._session.map.occupancy, *self._steps):
                occupancy.add_range(reading, sensor)
            self._session.note_change(LastFix(convert.seconds(header.stamp), sensor, sensor))
            self._on_change()

    def _on_change(self) -> None:
        if not self._session.published:  # others wait for a first map
            self._publish()
        self._session.save_if_due(self.options.state_period)

    def _publish(self) -> None:
        if grid := self._session.take_grid():
            self._publisher.publish(convert.to_grid(grid, self.header(self.frames.map_frame)))
            self.health.activity = f"mapping, {grid.cells.shape[1]} x {grid.cells.shape[0]} cells"
            if self.options.slam:
                self._report_quality(self._session.map.slam)

    def _report_quality(self, slam: Slam) -> None:
        loops_closed, disagreements = slam.quality
        self.health.values.update(
            scan_fit=round(slam.fit, 2),
            loops=slam.loops,
            loops_closed=loops_closed,
            odometry_faults=self._session.odometry_faults,
        )
        if disagreements:
            self.health.problem("quality", "; ".join(map(str, disagreements[:3])))
        else:
            self.health.clear("quality")

    def _on_save(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            response.message, response.success = str(self._save()), True
        except (InputError, JobFailed) as error:
            response.message = str(error)
        return response

    def _save(self) -> Path:
        grid = self._session.map.occupancy.grid()
        if grid is None:
            raise JobFailed("nothing has been mapped yet")
        path = Path(self.options.map_file).expanduser().absolute()
        save_map(grid, path)
        if self._store.lasting:
            self._store.save(self._session.map.state())
        return path


main = MapperNode.main
