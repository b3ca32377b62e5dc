"""The node around a behaviour that must know what is near: from the infrared ring, or from a scan."""

import math
from collections import deque
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan, Range

from robolab_ros.core.behaviours.nearby import MemoryParameters, Nearby, ObstacleMemory, PoseAndObstacles
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.robot import Sensor
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.behaviour import SILENCE, BehaviourNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.sensing.scans import ScanReader, SweepOptions


@dataclass(frozen=True)
class ObstacleSource(Parameters):
    obstacles_from: str = parameter(
        "auto",
        "The robot's infrared ring, or the topic scan; auto takes the ring if there is one",
        choices=("auto", "infrared", "scan"),
        fixed=True,
    )


class NearbyNode(BehaviourNode):
    """Its machine senses a `Nearby`, unless a subclass's `sense` gives more."""

    obstacle_source = Declared(ObstacleSource)
    memory_settings = Declared(MemoryParameters)
    sweep = Declared(SweepOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._memory = ObstacleMemory(self.memory_settings)
        self._ranges: deque[tuple[Sensor, Range]] = deque(maxlen=200)  # until the next control step
        self._scans: ScanReader | None = None
        source = self.obstacle_source.obstacles_from
        if source == "infrared" or (source == "auto" and self.robot.sensors_of("infrared")):
            for sensor in self.needed_sensors("infrared"):
                self.subscribe(Range, sensor.topic, partial(self._on_range, sensor), SENSOR, timeout=SILENCE)
        else:
            self._scans = ScanReader(self, self.tf, self._on_scan, timeout=3.0)

    def reason_to_stop(self) -> str:
        return self._scans.complaint() if self._scans else ""

    def sense(self) -> Any:
        return self.nearby()

    def nearby(self) -> Nearby:
        """The obstacles, as seen from where the base will be when the next command takes effect."""
        now, base = self.now(), self.pose_in(self.frames.odom_frame)
        poses: dict[int, Pose] = {}  # a ring's readings share their stamp
        while self._ranges:
            sensor, message = self._ranges.popleft()
            stamp = convert.nanoseconds(message.header.stamp)
            if stamp not in poses:
                poses[stamp] = self.odometry_at(message.header.stamp)
            self._memory.add_range(now, poses[stamp], sensor, message.range)
        return self._memory.around(now, base)

    def pose_and_obstacles(self) -> PoseAndObstacles:
        return PoseAndObstacles(self.pose_in(self.frames.map_frame), self.nearby())

    def odometry_at(self, stamp: Any) -> Pose:
        """The base's pose in the odom frame when a reading was taken."""
        try:
            return self.tf.pose(self.frames.odom_frame, self.frames.base_frame, stamp)
        except TransformMissing:  # the reading is newer than the odometry
            if not len(history := self.odometry()):
                raise
            return history.pose(convert.seconds(stamp))

    def on_parameters(self) -> None:
        super().on_parameters()
        self._memory.settings = self.memory_settings

    def on_time_jump(self) -> None:
        self._memory = ObstacleMemory(self.memory_settings)
        self._ranges.clear()

    def _on_range(self, sensor: Sensor, message: Range) -> None:
        if math.isnan(message.range):
            raise InputError("the range is NaN")
        self._ranges.append((sensor, message))

    def _on_scan(self, message: LaserScan) -> None:
        assert self._scans is not None
        pose = self.odometry_at(message.header.stamp)
        scan = self._scans.read(message, self.frames.base_frame, self.frames.odom_frame)
        if np.isnan(scan.ranges).all():
            raise InputError("the scan has no reading but NaN")
        beams = scan.beams(self.memory_settings.robot_radius)
        self._memory.add_scan(self.now(), pose, beams.ends[beams.hit | beams.too_close], scan.range_max)
