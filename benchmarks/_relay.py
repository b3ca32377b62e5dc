"""A node that only passes a scan on: what ROS itself costs on this machine."""

from typing import Any

from sensor_msgs.msg import LaserScan

from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.qos import SENSOR


class Relay(BaseNode):
    executable = "relay"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.subscribe(LaserScan, "in", self.publisher(LaserScan, "out").publish, SENSOR)


main = Relay.main
