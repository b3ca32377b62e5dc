"""Range sensors in, one LaserScan out, so that nodes made for a lidar serve a robot that has none."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from sensor_msgs.msg import LaserScan, Range

from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception.range_ring import Echo, RingParameters, ring_scan
from robolab_ros.core.robot import Sensor
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.sensing.range_sources import range_sources
from robolab_ros.ros.tf import TfListener


@dataclass(frozen=True)
class RangeScanOptions(Parameters):
    sensors: str = parameter("infrared", "Sensors in the robot's file, by name or type", fixed=True)
    topics: str = parameter("", "Range topics to take instead; their places come from TF", fixed=True)
    rate: float = parameter(20.0, "Scans each second, at most", "Hz", 0.1, 1000.0, fixed=True)
    timeout: float = parameter(
        0.4, "No scan goes out while a sensor is silent this long", "s", 0.01, 60.0, fixed=True
    )


class RangeScanNode(BaseNode):
    executable = "range_scan"
    ring = Declared(RingParameters)
    options = Declared(RangeScanOptions)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._readings: dict[str, tuple[Echo, float]] = {}  # with its stamp, by topic
        self._published = -math.inf
        self._publisher = self.publisher(LaserScan, "scan")
        callbacks: dict[str, Any]
        if self.options.topics:
            self._tf = TfListener(self)
            topics = range_sources(self.robot, "", self.options.topics)
            callbacks = {
                topic: self._tf.message_filter(topic, partial(self._on_topic, topic)) for topic in topics
            }
        else:
            own = range_sources(self.robot, self.options.sensors, "")
            callbacks = {
                topic: partial(self._on_robot_sensor, sensor) for topic, sensor in own.items() if sensor
            }
        if not callbacks:
            raise InputError("name at least one of the robot's sensors, or a topic")
        for topic, callback in callbacks.items():
            self.subscribe(Range, topic, callback, SENSOR, timeout=self.options.timeout)
        self._expected = len(callbacks)
        self.every(1 / self.options.rate, self._publish)

    def on_time_jump(self) -> None:
        self._readings.clear()
        self._published = -math.inf

    def _on_robot_sensor(self, sensor: Sensor, message: Range) -> None:
        # The file's limits count, because Webots gives some sensors a max_range of 0.
        cone = sensor.settings
        echo = Echo(sensor.pose, message.range, cone.range_min, cone.range_max, cone.field_of_view)
        self._take(sensor.topic, echo, message)

    def _on_topic(self, topic: str, message: Range) -> None:
        if not message.header.frame_id:
            raise InputError("the reading names no frame")
        if not (0 <= message.min_range < message.max_range < 1e4 and 0 <= message.field_of_view <= math.tau):
            raise InputError(
                f"a sensor cannot reach from {message.min_range:g} m to {message.max_range:g} m "
                f"in a cone of {message.field_of_view:g} rad"
            )
        mount = self._tf.pose(self.frames.base_frame, message.header.frame_id, message.header.stamp)
        self._take(
            topic,
            Echo(mount, message.range, message.min_range, message.max_range, message.field_of_view),
            message,
        )

    def _take(self, topic: str, echo: Echo, message: Range) -> None:
        self._readings[topic] = echo, convert.seconds(message.header.stamp) or self.now()

    def _publish(self) -> None:
        if len(self._readings) < self._expected:
            return
        echoes, stamps = zip(*self._readings.values(), strict=True)
        if max(stamps) == self._published or max(stamps) - min(stamps) > self.options.timeout:
            return
        self._published = max(stamps)
        header = self.header(self.frames.base_frame, convert.to_stamp(self._published))
        message = convert.to_scan(ring_scan(echoes, self.ring), header)
        message.scan_time = 1 / self.options.rate
        self._publisher.publish(message)


main = RangeScanNode.main
