"""The message that each type of sensor publishes. Types and topics are those of webots_ros2_driver."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from geometry_msgs.msg import PointStamped, Vector3Stamped
from sensor_msgs.msg import BatteryState, CameraInfo, Illuminance, Image, Imu, LaserScan, PointCloud2, Range
from std_msgs.msg import Bool, Header

from robolab_ros.core.robot import Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.images import to_image


class SensorMessage(NamedTuple):
    kind: Any
    fill: Callable[[Any, Sensor, Header], Any]  # from the simulator's reading


def _scan(reading: Scan, sensor: Sensor, header: Header) -> LaserScan:
    message = convert.to_scan(reading, header)
    message.scan_time = 1 / sensor.rate
    return message


def _cone(reading: float, sensor: Sensor, header: Header) -> Range:
    cone = sensor.settings
    return Range(
        header=header,
        radiation_type=Range.ULTRASOUND if sensor.type == "sonar" else Range.INFRARED,
        field_of_view=cone.field_of_view,
        min_range=cone.range_min,
        max_range=cone.range_max,
        range=reading,
    )


def _ground(reading: float, sensor: Sensor, header: Header) -> Range:
    return Range(
        header=header, radiation_type=Range.INFRARED, max_range=sensor.settings.table[-3], range=reading
    )


def _light(reading: float, sensor: Sensor, header: Header) -> Illuminance:
    return Illuminance(header=header, illuminance=reading, variance=(sensor.settings.noise * reading) ** 2)


def _imu(reading: Any, sensor: Sensor, header: Header) -> Imu:
    message = Imu(header=header)
    felt = message.linear_acceleration
    felt.x, felt.y, felt.z = reading.acceleration.tolist()
    message.angular_velocity.z = reading.turn_rate
    message.orientation_covariance[0] = -1.0  # it gives no orientation
    message.linear_acceleration_covariance[::4] = sensor.settings.noise**2
    message.angular_velocity_covariance[::4] = sensor.settings.gyro_noise**2
    return message


def _gyro(reading: float, sensor: Sensor, header: Header) -> Imu:
    message = Imu(header=header)
    message.angular_velocity.z = reading
    message.orientation_covariance[0] = message.linear_acceleration_covariance[0] = -1.0  # it gives neither
    message.angular_velocity_covariance[::4] = sensor.settings.noise**2
    return message


def _cloud(reading: Any, sensor: Sensor, header: Header) -> PointCloud2:
    message = convert.to_table(dict(zip("xyz", reading.T, strict=True)), header)
    message.height, message.width, message.is_dense = sensor.settings.rows, sensor.settings.columns, False
    message.row_step = message.width * message.point_step
    return message


def _north(reading: tuple[float, float], _: Sensor, header: Header) -> Vector3Stamped:
    message = Vector3Stamped(header=header)
    message.vector.x, message.vector.y = reading
    return message


def _fix(reading: Any, _: Sensor, header: Header) -> PointStamped:
    return PointStamped(header=header, point=convert.to_point(reading, float(reading[2])))


def camera_info(sensor: Sensor, header: Header) -> CameraInfo:
    camera = sensor.settings
    focal, middle_x, middle_y = camera.focal_length, (camera.columns - 1) / 2, (camera.rows - 1) / 2
    message = CameraInfo(
        header=header, height=camera.rows, width=camera.columns, distortion_model="plumb_bob"
    )
    message.d = [0.0] * 5
    message.k[[0, 2, 4, 5, 8]] = message.p[[0, 2, 5, 6, 10]] = focal, middle_x, focal, middle_y, 1.0
    message.r[::4] = 1.0
    return message


def beside(topic: str, name: str) -> str:
    """A topic in the same namespace, as camera_info is to its image."""
    namespace, slash, _ = topic.rpartition("/")
    return namespace + slash + name


SENSOR_MESSAGES = {
    "lidar": SensorMessage(LaserScan, _scan),
    "infrared": SensorMessage(Range, _cone),
    "sonar": SensorMessage(Range, _cone),
    "ground": SensorMessage(Range, _ground),
    "light": SensorMessage(Illuminance, _light),
    "camera": SensorMessage(Image, lambda reading, _, header: to_image(reading, header, "bgra8")),
    "gripper": SensorMessage(Bool, lambda reading, *_: Bool(data=reading)),
    "bumper": SensorMessage(Bool, lambda reading, *_: Bool(data=reading)),
    "accelerometer": SensorMessage(Imu, _imu),
    "compass": SensorMessage(Vector3Stamped, _north),
    "gps": SensorMessage(PointStamped, _fix),
    "gyro": SensorMessage(Imu, _gyro),
    "depth_camera": SensorMessage(PointCloud2, _cloud),
}


def battery_state(level: float, plugged_in: bool, header: Any) -> BatteryState:
    """What is not simulated is NaN, as the message asks."""
    unknown = dict.fromkeys(
        ("voltage", "temperature", "current", "charge", "capacity", "design_capacity"), math.nan
    )
    status = BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
    if plugged_in:
        status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING if level < 1 else BatteryState.POWER_SUPPLY_STATUS_FULL
        )
    return BatteryState(header=header, percentage=level, power_supply_status=status, present=True, **unknown)
