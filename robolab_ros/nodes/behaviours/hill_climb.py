"""Climbs to the top of a hill by the accelerometer, and stops while the robot is tipped or flipped."""

from typing import Any

import numpy as np
from sensor_msgs.msg import Imu

from robolab_ros.core.behaviours.hill_climb import HillClimb, HillClimbParameters, RunningAverage, Slope
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.behaviour import SILENCE
from robolab_ros.ros.behaviours.nearby import NearbyNode
from robolab_ros.ros.qos import SENSOR


class HillClimbNode(NearbyNode):
    executable = "hill_climb"
    limits = Declared(HillClimbParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        sensor = self.needed_sensors("accelerometer")[0]
        self._mount, self._average = Pose(yaw=sensor.pose.yaw), RunningAverage(self.limits.smoothing)
        self.machine = HillClimb(self.limits, np.random.default_rng(self.limits.seed))
        self.subscribe(Imu, sensor.topic, self._on_imu, SENSOR, timeout=SILENCE)

    def sense(self) -> Slope:
        return Slope(self._average.mean, self.nearby())

    def _on_imu(self, message: Imu) -> None:
        felt = message.linear_acceleration
        x, y, _ = self._mount @ Pose(felt.x, felt.y)
        self._average.add(self.now(), (x, y, felt.z))


main = HillClimbNode.main
