"""Every sensor that can show an obstacle, behind one callback."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan, PointCloud2, Range
from std_msgs.msg import Bool

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception.bumper import Bumper
from robolab_ros.core.perception.cloud_slice import CloudSlicer
from robolab_ros.core.perception.observations import Coverage, Observation, cone_scan
from robolab_ros.core.perception.self_filter import SelfFilter
from robolab_ros.core.robot import Robot, Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.freshness import Freshness
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Frames
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.sensing.scans import ScanReader
from robolab_ros.ros.tf import TfListener

_HEADROOM = 0.1  # m
_MAX_SOURCES = 64
_REPORTED_SILENCE = 2.5  # s


@dataclass(frozen=True)
class SourceOptions(Parameters):
    scan_topics: str = parameter(
        "auto",
        "LaserScan topics; auto is scan, or those of the robot file if it has several lidars",
        fixed=True,
    )
    cloud_topics: str = parameter(
        "auto", "PointCloud2 topics; auto is those of the robot file's depth cameras", fixed=True
    )
    range_topics: str = parameter(
        "auto",
        "Range topics; auto is the robot file's sonars and infrared, if it has a lidar too",
        fixed=True,
    )
    bumper_topics: str = parameter("auto", "Bool topics of bumpers; auto is the robot file's", fixed=True)
    optional_topics: str = parameter("", "Those of the topics that it does not wait for, until first heard")
    min_obstacle_height: float = parameter(0.05, "A cloud's lower points are floor", "m", -10.0, 10.0)
    max_obstacle_height: float = parameter(
        0.0,
        "A cloud's higher points pass over the robot; 0 is 0.1 m over its body and sensor",
        "m",
        0.0,
        100.0,
    )
    obstacle_max_range: float = parameter(4.0, "A cloud's farther points are ignored", "m", 0.1, 1000.0)


@dataclass
class _Source:
    """One sensor: a frame on a topic."""

    topic: str
    frame: str
    coverage: Coverage = field(default_factory=Coverage)
    stamp: float = -math.inf
    readings: int = 0
    freshness: Freshness = field(default_factory=Freshness)  # a lidar's is kept by its ScanReader
    self_filter: SelfFilter = field(default_factory=SelfFilter)
    slicer: CloudSlicer = field(default_factory=CloudSlicer)


class ObstacleSources:
    """Subscribes to what the node's `SourceOptions` list, and hands each message on as an Observation."""

    def __init__(
        self,
        node: BaseNode,
        tf: TfListener,
        callback: Callable[[Observation], object],
        frames: Callable[[], Frames],
        footprint: Callable[[], Footprint],
    ) -> None:
        self._node, self._tf, self._callback = node, tf, callback
        self._frames, self._footprint = frames, footprint
        self._sources: dict[tuple[str, str], _Source] = {}
        self._readers: dict[str, ScanReader] = {}
        self._bumpers: dict[str, Bumper] = {}
        self._queues: dict[tuple[str, str], Callable[[Any], None]] = {}
        self._mounted = {sensor.topic: sensor for sensor in node.robot.sensors}
        scans, clouds, cones, bumpers = _topics(node.robot, self._options)
        self._ranging = [*scans, *clouds, *cones]
        if not self._ranging:
            raise InputError("name at least one topic in scan_topics, cloud_topics or range_topics")
        for topic in scans:
            self._readers[topic] = ScanReader(
                node, tf, partial(self._on_scan, topic), topic, _REPORTED_SILENCE
            )
        for topics, kind, take in ((clouds, PointCloud2, self._on_cloud), (cones, Range, self._on_range)):
            for topic in topics:
                node.subscribe(
                    kind, topic, partial(self._queue, topic, take), SENSOR, timeout=_REPORTED_SILENCE
                )
        for topic in bumpers:
            sensor = self._mounted.get(topic)
            known = sensor is not None and sensor.type == "bumper"
            self._bumpers[topic] = (
                Bumper(sensor.pose.yaw, sensor.settings.field_of_view) if sensor and known else Bumper()
            )
            node.subscribe(Bool, topic, partial(self._on_bumper, topic), SENSOR)
        node.time_jump_hooks.insert(0, self._on_time_jump)
        self._seconds_hearing = 0  # for which some sensor has been heard
        node.periodic_tasks.append(self._name_unheard)

    def complaint(self, timeout: float = 0.0) -> str:
        """Why the robot sees nothing at all; empty while some ranging sensor is fresh.

        The timeout (s) limits the age of a reading; 0 lets each sensor's period and latency set it.
        """
        reasons = [reason for _, reason in self._reasons(timeout)]
        return "" if "" in reasons else "; ".join(dict.fromkeys(reasons))

    def silent(self, timeout: float = 0.0) -> list[Coverage]:
        """What the sensors that have gone silent used to watch, each with the reason."""
        silent = [coverage._replace(reason=reason) for coverage, reason in self._reasons(timeout) if reason]
        for topic, bumper in self._bumpers.items():
            if bumper.is_silent(self._node.now()):
                silent.append(bumper.coverage._replace(reason=f"{self._name(topic)} has stopped"))
        return silent

    @property
    def _options(self) -> SourceOptions:
        options = self._node.parameter_store.groups.get(SourceOptions)
        return options if isinstance(options, SourceOptions) else SourceOptions()

    def _name(self, topic: str) -> str:
        return self._node.resolve_topic_name(topic)

    def _unheard(self) -> list[str]:
        """The topics that it waits for, and has never heard."""
        heard = {topic for topic, _ in self._sources}
        optional = self._optional if heard else []  # it never drives with no sensor at all
        unheard = [topic for topic in self._ranging if topic not in heard and topic not in optional]
        return [topic for topic in unheard if self._name(topic) not in optional]

    def _name_unheard(self) -> None:
        """Nav2's files often list sensors that only some robots of a kind have."""
        self._seconds_hearing += bool(self._sources)
        if self._seconds_hearing < _REPORTED_SILENCE or not (unheard := self._unheard()):
            self._node.health.clear("unheard")
            return
        names = [self._name(topic) for topic in unheard]
        setting = f"{self._node.get_name()}.optional_topics={','.join([*self._optional, *names])}"
        self._node.health.problem(
            "unheard",
            f"nothing has ever come on {', '.join(names)}, and the robot does not move where a sensor "
            f"should look. If it has no such sensor, leave it out: --set {setting}",
        )

    @property
    def _optional(self) -> list[str]:
        return self._options.optional_topics.replace(",", " ").split()

    def _reasons(self, timeout: float) -> list[tuple[Coverage, str]]:
        """For each ranging sensor, what it watches and why it does not; nothing if it does."""
        now, reasons = self._node.now(), []
        for source in self._sources.values():
            if reader := self._readers.get(source.topic):
                reason = reader.complaint_about(source.frame, timeout)
            elif source.freshness.is_fresh(now, timeout):
                reason = ""
            else:
                cause = source.freshness.diagnosis(now)
                reason = f"no fresh reading on {self._name(source.topic)}" + (f": {cause}" if cause else "")
            stray = source.readings == 1 and any(  # one message under a wrong frame is no sensor
                other.topic == source.topic and other.readings > 1 for other in self._sources.values()
            )
            if not (stray and reason):
                reasons.append((source.coverage, reason))
        for topic in self._unheard():
            reason = self._readers[topic].complaint(timeout) if topic in self._readers else ""
            reasons.append(
                (_stated_coverage(self._mounted.get(topic)), reason or f"waiting for {self._name(topic)}")
            )
        return reasons

    def _source(self, topic: str, frame: str) -> _Source:
        if (topic, frame) not in self._sources:
            if len(self._sources) >= _MAX_SOURCES:
                raise InputError(f"there are too many sensors: the limit is {_MAX_SOURCES}")
            self._sources[topic, frame] = _Source(topic, frame)
        return self._sources[topic, frame]

    def _queue(self, topic: str, take: Callable[[str, Any], None], message: Any) -> None:
        frame, now = message.header.frame_id, self._node.now()
        if not frame:
            raise InputError("the reading names no frame")
        if source := self._sources.get((topic, frame)):
            source.freshness.arrived(convert.seconds(message.header.stamp) or now, now)
        key = topic, frame if source else ""  # a frame gets a queue of its own once TF has placed it
        if key not in self._queues:
            self._queues[key] = self._tf.message_filter(topic, partial(take, topic))
        self._queues[key](message)

    def _odometry(self, stamp: Any) -> Pose:
        return self._tf.pose(self._frames().odom_frame, self._frames().base_frame, stamp)

    def _on_scan(self, topic: str, message: LaserScan) -> None:
        pose, frames = self._odometry(message.header.stamp), self._frames()
        scan = self._readers[topic].read(message, frames.base_frame, frames.odom_frame)
        if scan.is_blank:
            raise InputError("not one beam of it tells anything")
        source = self._source(topic, message.header.frame_id)
        source.coverage = Coverage.of_scan(scan)
        self._hand_on(source, "scan", scan, pose, scan.range_min)

    def _on_cloud(self, topic: str, message: PointCloud2) -> None:
        header, options = message.header, self._options
        pose = self._odometry(header.stamp)
        mount = self._tf.transform(self._frames().base_frame, header.frame_id, header.stamp)
        points, source = convert.from_cloud(message), self._source(topic, header.frame_id)
        floor = self._floor_height(header.stamp)
        tallest = max(self._node.robot.base.body_height, mount.translation[2] - floor)
        band = (
            floor + options.min_obstacle_height,
            floor + (options.max_obstacle_height or tallest + _HEADROOM),
        )
        own = self._footprint().inscribed_radius
        scan = source.slicer.scan(points, mount, *band, options.obstacle_max_range, own)
        source.coverage = source.slicer.coverage
        self._hand_on(
            source, "cloud", replace(scan, stamp=convert.seconds(header.stamp)), pose, source.slicer.blind
        )

    def _floor_height(self, stamp: Any) -> float:
        """In the base frame. By REP 120 the floor is at base_footprint; else at odom's level, as in Nav2."""
        frames = self._frames()
        footprint = frames.base_frame.removesuffix("base_link") + "base_footprint"
        floor = footprint if self._tf.connects(frames.base_frame, footprint) else frames.odom_frame
        return -self._tf.transform(floor, frames.base_frame, stamp).translation[2]

    def _on_range(self, topic: str, message: Range) -> None:
        header, sensor = message.header, self._mounted.get(topic)
        # The file's limits count, because Webots gives some sensors a max_range of 0.
        cone = sensor.settings if sensor and sensor.type in ("infrared", "sonar") else None
        width = cone.field_of_view if cone else message.field_of_view
        low, high = (cone.range_min, cone.range_max) if cone else (message.min_range, message.max_range)
        if not (0 <= low < high < 1e4 and 0 <= width <= math.tau):
            raise InputError(f"a sensor cannot reach from {low:g} m to {high:g} m in a cone of {width:g} rad")
        if math.isnan(message.range):
            raise InputError("the range is NaN")
        pose = self._odometry(header.stamp)
        base = self._frames().base_frame
        mount = sensor.mount if sensor and cone else self._tf.transform(base, header.frame_id, header.stamp)
        scan = replace(cone_scan(message.range, width, low, high, mount), stamp=convert.seconds(header.stamp))
        source = self._source(topic, header.frame_id)
        source.coverage = Coverage.of_scan(scan)
        self._hand_on(source, "range", scan, pose, low)

    def _hand_on(self, source: _Source, kind: str, scan: Scan, pose: Pose, blind: float) -> None:
        now = self._node.now()
        stamp = scan.stamp or now
        if stamp < source.stamp <= now:  # a newer one from this sensor has come first
            return
        source.stamp, source.readings = stamp, source.readings + 1
        source.freshness.used(stamp, now)
        own = partial(source.self_filter.own_returns, self._footprint(), np.array(scan.mount.translation[:2]))
        beams = scan.beams(body=None if kind == "range" else own)
        name = f"{source.topic} {source.frame}"
        self._callback(
            Observation(
                name, kind, stamp, pose, beams, float(blind), float(scan.range_max), source.slicer.view
            )
        )

    def _on_bumper(self, topic: str, message: Bool) -> None:
        now, frames, body = self._node.now(), self._frames(), self._footprint()
        odometry = self._tf.history(frames.odom_frame, frames.base_frame)
        beams = self._bumpers[topic].read(message.data, now, body, odometry)
        if beams is not None:
            reach = body.circumscribed_radius
            self._callback(Observation(topic, "bumper", now, self._odometry(None), beams, reach, 2 * reach))

    def _on_time_jump(self) -> None:
        for source in self._sources.values():
            source.stamp, source.freshness = -math.inf, Freshness()


def _topics(robot: Robot, options: SourceOptions) -> list[list[str]]:
    """The topics of the scans, the clouds, the cones and the bumpers."""
    lidars = [sensor.topic for sensor in robot.sensors_of("lidar")]
    automatic: tuple[list[str], ...] = (
        lidars if len(lidars) > 1 else ["scan"],
        [sensor.topic for sensor in robot.sensors_of("depth_camera")],
        [sensor.topic for sensor in robot.sensors_of("infrared", "sonar") if lidars],
        [sensor.topic for sensor in robot.sensors_of("bumper")],
    )
    given = options.scan_topics, options.cloud_topics, options.range_topics, options.bumper_topics
    return [
        list(dict.fromkeys(found if names == "auto" else names.replace(",", " ").split()))
        for names, found in zip(given, automatic, strict=True)
    ]


def _stated_coverage(sensor: Sensor | None) -> Coverage:
    """What the robot file says that a sensor watches; everywhere if it says nothing."""
    if sensor is None or sensor.type not in ("lidar", "infrared", "sonar", "depth_camera"):
        return Coverage()
    return Coverage(sensor.pose, sensor.settings.field_of_view, sensor.settings.range_max)
