"""One robot in one world, a step at a time."""

import zlib
from typing import Any

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Robot, Sensor
from robolab_ros.core.world import World
from robolab_ros.sim.drive import Drive
from robolab_ros.sim.lidar import read_lidar


class Simulation:
    """The same seed and the same commands give the same run."""

    def __init__(self, world: World, robot: Robot, seed: int = 0) -> None:
        world.check_start(robot.radius)
        self.world, self.robot = world, robot
        self.time = 0.0
        self.drive = Drive(robot.base, world.start, self._gap, np.random.default_rng(seed))
        # A stream of noise for each sensor, so that reading one does not change another.
        self._noise = {
            s.name: np.random.default_rng([seed, zlib.crc32(s.name.encode())]) for s in robot.sensors
        }
        self._due = dict.fromkeys(self._noise, 0.0)

    def step(self, duration: float) -> list[Sensor]:
        """Advance, and return the sensors whose turn it is to report."""
        self.drive.step(duration)
        self.time = round(self.time + duration, 9)
        due = [sensor for sensor in self.robot.sensors if self.time >= self._due[sensor.name] - 1e-6]
        for sensor in due:
            self._due[sensor.name] = max(self._due[sensor.name], self.time - duration) + 1 / sensor.rate
        return due

    def read(self, sensor: Sensor) -> Any:
        """What the sensor reports now."""
        return read_lidar(sensor, self.world, self.drive.pose, self._noise[sensor.name], self.time)

    def _gap(self, pose: Pose) -> float:
        return self.world.distance(pose.x, pose.y) - self.robot.radius
