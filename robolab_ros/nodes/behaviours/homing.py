"""Homes in on a light, or holds a bearing to it."""

from typing import Any

import numpy as np
from sensor_msgs.msg import Illuminance

from robolab_ros.core.behaviours.homing import TAXES, HomingParameters, Light
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode
from robolab_ros.ros.messages import convert


class HomingNode(NearbyNode):
    executable = "homing"
    limits = Declared(HomingParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        sensors = self.needed_sensors("light", least=4)
        self._levels = self.latest_readings(sensors, Illuminance, "illuminance")
        rng = np.random.default_rng(self.limits.seed)
        self.machine = TAXES[self.limits.taxis](self.limits, [sensor.pose.yaw for sensor in sensors], rng)

    def sense(self) -> Light:
        # The light's direction is measured from the present heading, not from the predicted one.
        return Light(self._levels, self.odometry_at(convert.to_stamp(self.now())), self.nearby())


main = HomingNode.main
