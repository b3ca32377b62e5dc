"""The message that each type of sensor publishes."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from robolab_ros.core.robot import Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.ros import convert


class SensorMessage(NamedTuple):
    kind: Any
    fill: Callable[[Any, Sensor, Header], Any]  # from the simulator's reading


def _scan(reading: Scan, sensor: Sensor, header: Header) -> LaserScan:
    message = convert.to_scan(reading, header)
    message.scan_time = 1 / sensor.rate
    return message


SENSOR_MESSAGES = {"lidar": SensorMessage(LaserScan, _scan)}
