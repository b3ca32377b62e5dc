"""A ground sensor's readings of a floor of nine greys in, a fix at each border between cells out."""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from sensor_msgs.msg import Range

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.floor_grid import CellCounter, FloorGridParameters, Glance, border_fix
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fixes import to_estimate
from robolab_ros.ros.qos import SENSOR

_SILENCE = 1.0  # s


@dataclass(frozen=True)
class GroundSensor(Parameters):
    sensor: str = parameter("gs1", "The ground sensor's name in the robot's file", fixed=True)


class FloorGridNode(BaseNode):
    executable = "floor_grid"
    grid = Declared(FloorGridParameters)
    choice = Declared(GroundSensor)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        sensors, name = {s.name: s for s in self.robot.sensors_of("ground")}, self.choice.sensor
        if name not in sensors:
            hint = suggest(name, sensors) if sensors else "it has none at all"
            raise InputError(f"the robot {self.robot.name} has no ground sensor '{name}': {hint}")
        self._sensor, self._counter = sensors[name], CellCounter(self.grid)
        # Stamp and value, until their pose comes.
        self._readings: deque[tuple[float, float]] = deque(maxlen=100)
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=100)
        self._frame, self._doubt = "", 0.0
        self._fixes = self.publisher(PoseWithCovarianceStamped, "pose_fix")
        self._cells = self.publisher(PoseStamped, "cell_pose")
        self.subscribe(Range, self._sensor.topic, self._on_reading, SENSOR, timeout=_SILENCE)
        self.subscribe(PoseWithCovarianceStamped, "corrected_pose", self._on_pose, SENSOR, timeout=_SILENCE)

    def on_parameters(self) -> None:
        self._counter = CellCounter(self.grid)

    def on_time_jump(self) -> None:
        self._counter = CellCounter(self.grid)
        self._readings.clear()
        self._poses.clear()

    def _on_reading(self, message: Range) -> None:
        if math.isnan(message.range):
            raise InputError("the range is NaN")
        # The driver has turned the raw value into a distance; the sensor's table turns it back.
        value, _ = self._sensor.settings.value_at(message.range)
        self._readings.append((convert.seconds(message.header.stamp), value))
        self._catch_up()

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        self._doubt = math.sqrt(convert.from_covariance(message.pose.covariance).diagonal()[:2].max())
        self._poses.append((convert.seconds(message.header.stamp), convert.from_pose(message.pose.pose)))
        self._frame = message.header.frame_id
        self._catch_up()

    def _catch_up(self) -> None:
        while self._readings and self._poses and self._readings[0][0] <= self._poses[-1][0]:
            stamp, value = self._readings.popleft()
            if base := self._pose_at(stamp):
                self._read(value, Glance(stamp, base, base @ self._sensor.pose))

    def _pose_at(self, stamp: float) -> Pose | None:
        end, later = self._poses[-1]
        for start, earlier in reversed(self._poses):
            if start <= stamp:
                return earlier.interpolate(later, (stamp - start) / (end - start)) if end > start else earlier
            end, later = start, earlier
        return None

    def _read(self, value: float, glance: Glance) -> None:
        cell, crossing = self._counter.cell, self._counter.read(value, glance)
        if crossing and (fix := border_fix(crossing, self.grid, self._doubt)):
            header = self.header(self._frame, convert.to_stamp(fix.stamp))
            self._fixes.publish(to_estimate(fix.pose, fix.covariance, header))
        if self._counter.cell != cell and (pose := self._counter.pose):
            header = self.header(self._frame, convert.to_stamp(glance.stamp))
            self._cells.publish(PoseStamped(header=header, pose=convert.to_pose(pose)))
            self.health.activity = f"in cell {self._counter.cell}"
        elif self._counter.cell is None:
            self.health.activity = f"waiting for a known grey; the sensor reads {value:.0f}"


main = FloorGridNode.main
