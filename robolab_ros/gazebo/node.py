"""The bridge. To the other nodes it is the simulator: it has the same name and topics."""

from dataclasses import dataclass
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.formats.text import blame
from robolab_ros.formats.worlds import load_world
from robolab_ros.gazebo.simulation import SIMULATED_SENSORS, GazeboSimulation
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.simulated import SimulatedRobotNode


@dataclass(frozen=True)
class GazeboParameters(Parameters):
    world: str = parameter("gauntlet", "World, by name or file", fixed=True)
    seed: int = parameter(0, "Seed of the wheels' errors and of all noise", "", 0, fixed=True)
    speed: float = parameter(
        1.0, "Most simulated seconds for each real one, unless in step", "", 0.01, 100.0, fixed=True
    )


class GazeboNode(SimulatedRobotNode):
    settings = Declared(GazeboParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        settings, world = self.settings, load_world(self.settings.world)
        with blame(settings.world):
            self.simulation = GazeboSimulation(
                world, self.robot, settings.seed, self.conditions.chosen, self.timing.time_step
            )
        self.closing_hooks.append(self.simulation.close)
        self.open_topics(self.simulation.command, {}, {}, chairs=False)
        self.open_battery(world)
        if not self.stepper:
            self.every(self.simulation.time_step / settings.speed, self._tick, wall_clock=True)

    def step(self) -> None:
        """Advance Gazebo by one time step, and publish what it brought."""
        simulation = self.simulation
        heard = [sensor for sensor in self.robot.sensors if self.is_heard(sensor)]
        for sensor in (sensor for sensor in heard if sensor.type not in SIMULATED_SENSORS):
            message = f"a node reads {sensor.topic}, and the Gazebo export has no {sensor.type} sensor"
            if not simulation.time:
                raise InputError(message)
            self.health.problem(sensor.topic, message, seconds=1)  # a later listener does not end the run
        readings = simulation.step(heard)
        self.publish_time(simulation.time)
        self.publish_wheels(simulation.encoders)
        for sensor, reading in readings:
            self.publish_reading(sensor, reading)
        self.publish_truth(simulation.pose, simulation.velocity, simulation.contacts)

    def _tick(self) -> None:
        if self.may_start():
            self.step()


main = GazeboNode.main
