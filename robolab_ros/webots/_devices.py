"""Webots' motors and sensors, in the terms of the built-in simulator."""

import math
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.robot import Base, Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.sim.instruments import Inertia
from robolab_ros.sim.motor_controller import MotorController
from robolab_ros.webots._robot import lidar_step
from robolab_ros.webots.models import ENCODERS, Model


def find_device(webots: Any, name: str) -> Any:
    device = webots.getDevice(name)
    if device is None:
        raise InputError(f"the robot in Webots has no '{name}'; write its world with `robolab export`")
    return device


class Wheels:
    """They keep to the robot file's limits, and brake when commands stop."""

    def __init__(self, webots: Any, base: Base, model: Model) -> None:
        self._base, self._axle_factor = base, model.axle_factor
        self._motors = [find_device(webots, name) for name in model.motors]
        self._encoders = [find_device(webots, name) for name in ENCODERS]
        self._controller = MotorController(base)
        self.command = self._controller.command
        for motor, encoder in zip(self._motors, self._encoders, strict=True):
            motor.setPosition(math.inf)  # which makes it follow a speed
            encoder.enable(round(webots.getBasicTimeStep()))
        self.halt()

    def halt(self) -> None:
        self._controller.halt()
        self.drive(0.0)

    def drive(self, duration: float) -> None:
        """Set the motors for the time to come."""
        base = self._base
        speeds = self._controller.step(duration).wheels(base.wheel_separation * self._axle_factor)
        for motor, speed in zip(self._motors, speeds, strict=True):
            motor.setVelocity(speed / base.wheel_radius)

    @property
    def angles(self) -> list[float]:
        """Of wheels that are as far apart as the robot file says (rad). NaN before the first step."""
        left, right = (encoder.getValue() for encoder in self._encoders)
        return list(Velocity.from_wheels(left, right, self._axle_factor).wheels(1.0))


class Device:
    """A sensor that is switched on only while someone listens, since Webots renders cameras and lidars."""

    def __init__(self, webots: Any, sensor: Sensor, model: Model, period: int) -> None:
        parts = ("", "gyro") if sensor.type == "accelerometer" else ("",)
        self._parts = [find_device(webots, model.device(sensor, part)) for part in parts]
        self._sensor, self._period, self._on = sensor, period, False  # the period is in ms

    def sample(self, wanted: bool, time: float) -> Any:
        """Call it once a period. It gives None in the first, when Webots has no reading yet."""
        ready, self._on = self._on, wanted
        if wanted and ready:
            return self._read(time)
        for part in self._parts if wanted != ready else ():
            part.enable(self._period) if wanted else part.disable()
        return None

    def _read(self, time: float) -> Any:
        sensor, device = self._sensor, self._parts[0]
        settings = sensor.settings
        match sensor.type:
            case "lidar":
                ranges, step = np.array(device.getRangeImage()[::-1]), lidar_step(sensor)  # it was clockwise
                first = -step * (len(ranges) - 1) / 2
                return Scan(ranges, first, step, settings.range_min, settings.range_max, time, sensor.mount)
            case "camera":
                return np.frombuffer(device.getImage(), np.uint8).reshape(settings.rows, settings.columns, 4)
            case "accelerometer" | "compass" | "gps":
                values = np.array([part.getValues() for part in self._parts])
                return self._from_vectors(values) if np.isfinite(values).all() else None
        value = device.getValue()
        return self._from_value(value) if math.isfinite(value) else None

    def _from_vectors(self, values: Any) -> Any:
        if self._sensor.type == "accelerometer":
            return Inertia(values[0], float(values[1, 2]))
        return tuple(values[0, :2].tolist()) if self._sensor.type == "compass" else values[0]

    def _from_value(self, value: float) -> float:
        settings = self._sensor.settings
        if self._sensor.type == "light":
            return value
        distance = settings.distance_for(value)
        if self._sensor.type == "ground":
            return distance
        return max(distance, settings.range_min) if distance < settings.range_max else math.inf


class PanMotor:
    def __init__(self, webots: Any, camera: Sensor, model: Model) -> None:
        self._limit = camera.settings.pan_limit
        self._motor = find_device(webots, model.device(camera, "pan motor"))
        self.encoder = find_device(webots, model.device(camera, "pan sensor"))
        self.encoder.enable(round(webots.getBasicTimeStep()))

    def command(self, angle: float) -> None:
        if not math.isfinite(angle):
            raise InputError(f"a pan angle must be finite, not {angle}")
        self._motor.setPosition(float(np.clip(angle, -self._limit, self._limit)))
