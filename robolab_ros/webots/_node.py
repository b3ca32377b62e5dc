"""The plugin's node. To the other nodes it is the simulator: it has the same name and topics."""

import math
from dataclasses import dataclass
from typing import Any

from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.robot import Sensor
from robolab_ros.core.world import World
from robolab_ros.formats.worlds import load_world
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.simulated import SimulatedRobotNode
from robolab_ros.webots._devices import Device, PanMotor, Wheels
from robolab_ros.webots._supervisor import Supervisor
from robolab_ros.webots.models import model_of


@dataclass(frozen=True)
class WebotsParameters(Parameters):
    world: str = parameter("", "The exported world, for its slopes and what moves in it", fixed=True)
    seed: int = parameter(0, "Seed of the gripper's slips", "", 0, fixed=True)


class WebotsNode(SimulatedRobotNode):
    settings = Declared(WebotsParameters)

    def connect(self, webots: Any) -> None:
        """Take over Webots' Supervisor object."""
        model, settings = model_of(self.robot), self.settings
        self._basic_step = round(webots.getBasicTimeStep())  # ms, as are the next two
        self._tick = self._basic_step * max(round(1000 * self.timing.time_step / self._basic_step), 1)
        self._elapsed = 0
        self.wheels = Wheels(webots, self.robot.base, model)
        world = load_world(settings.world) if settings.world else World()
        self._supervisor = Supervisor(webots, world, self.robot, model.origin_height, settings.seed)
        self._devices = {
            sensor.name: Device(webots, sensor, model, self._period(sensor))
            for sensor in self.robot.sensors
            if sensor.type not in ("bumper", "gripper")
        }
        cameras = self.robot.sensors_of("camera")
        self._pans = {c.name: PanMotor(webots, c, model) for c in cameras if c.settings.pan_limit}
        self.open_topics(self.wheels.command, self._pans, self._supervisor.jaws, bool(world.chairs))
        self.open_battery(world)

    def step(self) -> None:
        """After each of Webots' basic steps."""
        if not self.may_start():
            return
        self._elapsed += self._basic_step
        time, duration = self._elapsed / 1000, self._basic_step / 1000
        self.wheels.drive(duration)
        self._supervisor.watch(duration)
        self._supervisor.act(time, duration)
        if self._elapsed % self._tick == 0:
            self._publish(time)

    def _period(self, sensor: Sensor) -> int:
        return self._tick * max(round(1000 / sensor.rate / self._tick), 1)

    def _publish(self, time: float) -> None:
        """Webots gives NaN for what it has not measured yet."""
        supervisor, angles = self._supervisor, self.wheels.angles
        self.publish_time(time)
        if all(map(math.isfinite, angles)):
            self.publish_wheels(angles)
        for sensor in self.robot.sensors:
            if self._elapsed % self._period(sensor) == 0:
                self._publish_sensor(sensor, time)
        self.publish_chairs(time, supervisor.scene.chairs)
        self.publish_truth(supervisor.pose, supervisor.velocity, supervisor.contacts)

    def _publish_sensor(self, sensor: Sensor, time: float) -> None:
        if sensor.type == "camera":
            angle = self._pans[sensor.name].encoder.getValue() if sensor.name in self._pans else math.nan
            self.publish_view(sensor, angle if math.isfinite(angle) else None)
        if sensor.type == "gripper":
            reading = self._supervisor.jaws[sensor.name].holding
        elif sensor.type == "bumper":
            reading = self._supervisor.bumped(sensor)
        else:
            reading = self._devices[sensor.name].sample(self.is_heard(sensor), time)
        if reading is not None:
            self.publish_reading(sensor, reading)
