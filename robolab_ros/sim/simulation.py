"""One robot in one world, a step at a time."""

import zlib
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Robot, Sensor
from robolab_ros.core.scenery import Tip
from robolab_ros.core.world import World
from robolab_ros.sim import cones, instruments
from robolab_ros.sim.actuators import Jaws, Pan
from robolab_ros.sim.camera import read_camera
from robolab_ros.sim.drive import Drive
from robolab_ros.sim.lidar import read_lidar
from robolab_ros.sim.scene import Scene


class Simulation:
    """The same seed and the same commands give the same run."""

    def __init__(self, world: World, robot: Robot, seed: int = 0) -> None:
        world.check_start(robot.radius)
        self.world, self.robot = world, robot
        self.time = 0.0
        self.scene = Scene(world)
        self.drive = Drive(robot.base, world.start, self._gap, np.random.default_rng(seed))
        # A stream of noise for each sensor, so that reading one does not change another.
        self._noise = {
            s.name: np.random.default_rng([seed, zlib.crc32(s.name.encode())]) for s in robot.sensors
        }
        self._due = dict.fromkeys(self._noise, 0.0)
        self.pans = {s.name: Pan(s) for s in robot.sensors_of("camera") if s.settings.pan_limit}
        self.grippers = {
            s.name: Jaws(s, self.scene, self._noise[s.name]) for s in robot.sensors_of("gripper")
        }

    def step(self, duration: float) -> list[Sensor]:
        """Advance, and return the sensors whose turn it is to report."""
        if self.scene.moving:
            self.scene.arrange(self.time + duration)
        self.drive.lifted, self.drive.round = self._tip is not None, not self.scene.carrying
        self.drive.step(duration)
        self.scene.carry(self.drive.pose)
        for pan in self.pans.values():
            pan.step(duration)
        for jaws in self.grippers.values():
            jaws.step(duration, self.drive.pose)
        self.time = round(self.time + duration, 9)
        due = [sensor for sensor in self.robot.sensors if self.time >= self._due[sensor.name] - 1e-6]
        for sensor in due:
            self._due[sensor.name] = max(self._due[sensor.name], self.time - duration) + 1 / sensor.rate
        return due

    def read(self, sensor: Sensor) -> Any:
        """What the sensor reports now."""
        scene, pose, rng = self.scene, self.drive.pose, self._noise[sensor.name]
        match sensor.type:
            case "lidar":
                return read_lidar(sensor, scene, pose, rng, self.time)
            case "infrared" | "sonar":
                return cones.read_cone(sensor, scene, pose, rng)
            case "ground":
                return cones.read_ground(sensor, self.world.floor, pose, rng)
            case "camera":
                pan = self.pans.get(sensor.name)
                return read_camera(sensor, scene, pose, rng, pan.angle if pan else 0.0)
            case "gripper":
                return self.grippers[sensor.name].holding
            case "light":
                return instruments.read_light(sensor, scene, pose, rng)
            case "bumper":
                return instruments.read_bumper(sensor, scene, self.drive)
            case "accelerometer":
                return instruments.read_accelerometer(sensor, self.world.terrain, self.drive, self._tip, rng)
            case "compass":
                return instruments.read_compass(sensor, pose, rng)
            case "gps":
                return instruments.read_gps(sensor, self.world.terrain, pose, rng)
        raise InputError(f"the simulator has no sensor of the type '{sensor.type}'")

    @property
    def _tip(self) -> Tip | None:
        for tip in self.world.tips:
            if tip.start <= self.time < tip.end:
                return tip
        return None

    def _gap(self, pose: Pose) -> float:
        return self.scene.gap(pose, self.robot.radius)
