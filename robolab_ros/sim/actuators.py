"""What moves on a robot besides its wheels."""

import math

import numpy as np

from robolab_ros.core.chair import LEGS
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Sensor
from robolab_ros.sim.scene import Scene


class Pan:
    """The motor that turns a camera."""

    def __init__(self, sensor: Sensor) -> None:
        self.angle = self._wanted = 0.0  # rad to the left
        self._limit, self._speed = sensor.settings.pan_limit, sensor.settings.pan_speed

    def command(self, angle: float) -> None:
        if not math.isfinite(angle):
            raise InputError(f"a pan angle must be finite, not {angle}")
        self._wanted = min(max(angle, -self._limit), self._limit)

    def step(self, duration: float) -> None:
        most = self._speed * duration
        self.angle += min(max(self._wanted - self.angle, -most), most)


class Jaws:
    """A gripper. It takes hold of a chair whose tagged leg is between its jaws as they shut."""

    def __init__(self, sensor: Sensor, scene: Scene, rng: np.random.Generator) -> None:
        self._sensor, self._scene, self._rng = sensor, scene, rng
        self._closing_for: float | None = None  # s; None while open
        self.holding = False

    def command(self, close: bool) -> None:
        if close:
            self._closing_for = self._closing_for or 0.0
            return
        if self.holding:
            self._scene.put_down()
        self._closing_for, self.holding = None, False

    def step(self, duration: float, base: Pose) -> None:
        settings = self._sensor.settings
        if self._closing_for is None or self._closing_for >= settings.closing_time:
            return
        self._closing_for += duration
        if self._closing_for < settings.closing_time or self._rng.random() < settings.slips:
            return
        for index, chair in enumerate(self._scene.chairs):
            ahead, aside = (base @ self._sensor.pose).to(chair).apply(LEGS[0])
            if abs(ahead) <= settings.depth / 2 and abs(aside) <= settings.opening / 2:
                self._scene.pick_up(index, base)
                self.holding = True
                return
