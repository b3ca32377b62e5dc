"""Scans or Range readings in, an occupancy map out. With `slam` it also corrects the odometry."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan, Range
from std_srvs.srv import Trigger

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.live import LiveMap, Redrawn
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap, RangeReading
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.robot import Sensor
from robolab_ros.formats.maps import save_map, saved_files
from robolab_ros.ros import convert
from robolab_ros.ros.node import BaseNode
from robolab_ros.ros.parameters import Declared, Frames
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.range_sources import range_sources
from robolab_ros.ros.resume import ResumeFile
from robolab_ros.ros.tf import TfListener, TfPublisher

_SILENCE = 2.0  # s without a reading that diagnostics mention
_STRIDE = 0.5, 1.0  # m and rad; odometry that moves further across a jump of the clock has started again


@dataclass(frozen=True)
class MapperOptions(Parameters):
    slam: bool = parameter(
        False, "Find poses by SLAM and publish map -> odom, instead of asking TF", fixed=True
    )
    resume: bool = parameter(True, "After a restart, SLAM keeps the map frame where it was", fixed=True)
    sensors: str = parameter("", "Map from these of the robot's range sensors, by name or type", fixed=True)
    range_topics: str = parameter("", "Map from these Range topics; their places come from TF", fixed=True)
    publish_period: float = parameter(1.0, "Time between maps", "s", 0.05, 600.0, fixed=True)
    transform_tolerance: float = parameter(0.5, "How far ahead map -> odom is stamped", "s", 0.0, 60.0)
    robot_radius: float = parameter(0.17, "Returns from within it are the robot's own body", "m", 0.0, 10.0)
    map_file: str = parameter("map.yaml", "Where the map is saved; its image goes beside it")
    save_on_exit: bool = parameter(False, "Save the map when the node ends")

    def __post_init__(self) -> None:
        super().__post_init__()
        saved_files(self.map_file)
        if self.slam and (self.sensors or self.range_topics):
            raise InputError("slam needs a lidar's scans; it cannot work from sensors or range_topics")


class MapperNode(BaseNode):
    executable = "mapper"
    urgent = False
    options = Declared(MapperOptions)
    drawing = Declared(MapParameters)
    matching = Declared(SlamParameters)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._start_map()
        self._file = ResumeFile(self, "scan", 4, None) if self.options.slam and self.options.resume else None
        self._odometry: Pose | None = None  # at the last scan
        self._jumped = False
        self._tf = TfListener(self)
        self._corrections = TfPublisher(self) if self.options.slam else None
        self._publisher = self.publisher(OccupancyGrid, "map", LATCHED)
        self.create_service(Trigger, "save_map", self._on_save)
        cones = range_sources(self.robot, self.options.sensors, self.options.range_topics)
        for topic, sensor in cones.items():
            callback = self._tf.message_filter(topic, partial(self._on_range, sensor))
            self.subscribe(Range, topic, callback, SENSOR, timeout=_SILENCE)
        if not cones:
            self.subscribe(
                LaserScan, "scan", self._tf.message_filter("scan", self._on_scan), SENSOR, timeout=_SILENCE
            )
        self.every(self.options.publish_period, self._publish)

    def on_parameters(self) -> None:
        self._map.occupancy.parameters = self.drawing

    def on_time_jump(self) -> None:
        self._jumped = True

    def on_stop(self) -> None:
        if not self.options.save_on_exit:
            return
        if self.options.slam and not self._revising:
            self._map.slam.finish()
            self.guarded("the last loop", lambda: self._map.adopt(self._map.revise()))
        self.guarded("saving", self._save)

    def _start_map(self) -> None:
        self._map = LiveMap(Slam(self.matching), OccupancyMap(self.drawing))
        self._origin = Pose()  # of odom in the map, when this map was begun
        self._changed = self._published = self._revising = False

    def _on_scan(self, message: LaserScan) -> None:
        frames, stamp = self.frames, message.header.stamp
        beams = self._tf.scan(message, frames.base_frame).beams(self.options.robot_radius)
        if self._corrections:
            odometry = self._tf.pose(frames.odom_frame, frames.base_frame, stamp)
            if not self._join(convert.seconds(stamp), odometry):
                return
            correction = self._map.add(beams, self._origin @ odometry) @ odometry.inverse()
            if self._file:
                self._file.save([convert.seconds(stamp), *correction])
            until = convert.to_stamp(convert.seconds(stamp) + self.options.transform_tolerance)
            self._corrections.send(until, {(frames.map_frame, frames.odom_frame): correction})
            self._close_loops()
        else:
            self._map.occupancy.add_scan(beams, self._tf.pose(frames.map_frame, frames.base_frame, stamp))
        self._note_change()

    def _join(self, time: float, odometry: Pose) -> bool:
        """Go on from before a restart or a jump of the clock. False while the scan's sender is unknown."""
        if self._odometry is None and self._file:
            if not self._file.find_publishers():
                return False
            if (saved := self._file.load()) and saved[0] <= time:
                self._origin = Pose(*saved[1:])
                self.health.problem("resume", "restarted: the map begins anew, in the same frame", seconds=5)
        elif self._odometry and self._jumped:
            step = self._odometry.to(odometry)
            if step.distance_to((0, 0)) > _STRIDE[0] or abs(step.yaw) > _STRIDE[1]:
                self._start_map()
        self._odometry, self._jumped = odometry, False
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
        self._map.occupancy.add_range(reading, sensor)
        self._note_change()

    def _note_change(self) -> None:
        self._changed = True
        if not self._published:  # others wait for a first map
            self._publish()

    def _close_loops(self) -> None:
        if self._map.slam.loops_due and not self._revising:
            self._revising = True
            self.in_background(partial(_revise, self._map), partial(self._on_revised, self._map))

    def _on_revised(self, revised: LiveMap, outcome: Redrawn | InputError | None) -> None:
        if revised is self._map:  # else time jumped meanwhile
            self._revising = False
            if isinstance(outcome, InputError):
                raise outcome
            revised.adopt(outcome)
            self.on_parameters()
            self._changed = True

    def _publish(self) -> None:
        if self._changed and (grid := self._map.occupancy.grid()):
            self._publisher.publish(convert.to_grid(grid, self.header(self.frames.map_frame)))
            self._changed, self._published = False, True
            self.health.activity = f"mapping, {grid.cells.shape[1]} x {grid.cells.shape[0]} cells"
            if self.options.slam:
                self.health.values.update(scan_fit=round(self._map.slam.fit, 2), loops=self._map.slam.loops)

    def _on_save(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            response.message, response.success = str(self._save()), True
        except (InputError, JobFailed) as error:
            response.message = str(error)
        return response

    def _save(self) -> Path:
        grid = self._map.occupancy.grid()
        if grid is None:
            raise JobFailed("nothing has been mapped yet")
        path = Path(self.options.map_file).expanduser().absolute()
        save_map(grid, path)
        return path


def _revise(live: LiveMap) -> Redrawn | InputError | None:
    """A refusal is handed back like a result, so that the node learns that the job has ended."""
    try:
        return live.revise()
    except InputError as error:
        return error


main = MapperNode.main
