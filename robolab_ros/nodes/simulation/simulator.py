"""The built-in simulator: `cmd_vel` in; time, wheel angles, sensors and the truth out."""

from dataclasses import dataclass, replace
from typing import Any

from rosgraph_msgs.msg import Clock

from robolab_ros.core.faults import ClockSkew, Restart, active
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.formats.text import blame
from robolab_ros.formats.worlds import load_world
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert
from robolab_ros.ros.simulated import SimulatedRobotNode
from robolab_ros.sim.simulation import Simulation


@dataclass(frozen=True)
class SimulatorParameters(Parameters):
    world: str = parameter("gauntlet", "World, by name or file", fixed=True)
    seed: int = parameter(0, "Seed of all noise", "", 0, fixed=True)
    speed: float = parameter(
        1.0, "Simulated seconds for each real one, unless in step", "", 0.01, 100.0, fixed=True
    )
    clock_offset: float = parameter(0.0, "Added to the clock; change it to make time jump", "s", 0.0, 2e9)
    sonar_crosstalk: float = parameter(
        0.0, "Share of a sonar's readings in which it also hears a neighbour's echo", "", 0.0, 1.0, fixed=True
    )


class SimulatorNode(SimulatedRobotNode):
    settings = Declared(SimulatorParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        world = load_world(self.settings.world)
        conditions = replace(self.conditions.chosen, sonar_crosstalk=self.settings.sonar_crosstalk)
        with blame(self.settings.world):
            self.simulation = simulation = Simulation(world, self.robot, self.settings.seed, conditions)
        self.open_topics(simulation.drive.command, simulation.pans, simulation.grippers, bool(world.chairs))
        self.open_battery(world)
        skewed = dict.fromkeys(fault.topic for fault in world.faults if isinstance(fault, ClockSkew))
        self._skewed_clocks = {topic: self.publisher(Clock, topic) for topic in skewed}
        if not self.stepper and any(isinstance(fault, Restart) for fault in world.faults):
            self.get_logger().warning("the world's restarts are ignored, as this run is not in step")
        if not self.stepper:
            self.every(self.timing.time_step / self.settings.speed, self._tick, wall_clock=True)

    def step(self) -> None:
        """Advance by one time step, and publish what it brought."""
        simulation, drive = self.simulation, self.simulation.drive
        due = simulation.step(self.timing.time_step)
        self.publish_time(simulation.time + self.settings.clock_offset)
        for topic, clock in self._skewed_clocks.items():
            skews = active(simulation.world.faults, ClockSkew, simulation.time)
            offset = self.settings.clock_offset + sum(skew.offset for skew in skews if skew.topic == topic)
            clock.publish(Clock(clock=convert.to_stamp(max(simulation.time + offset, 0.0))))
        self.publish_wheels(drive.encoders)
        for sensor in due:
            if sensor.type == "camera":
                pan = simulation.pans.get(sensor.name)
                self.publish_view(sensor, pan.angle if pan else None)
            if self.is_heard(sensor):
                reading = simulation.read(sensor)
                age = simulation.time - reading.stamp if sensor.type == "lidar" else 0.0
                self.publish_reading(sensor, reading, age)
        self.publish_chairs(simulation.time, simulation.scene.chairs)
        self.publish_truth(drive.pose, drive.velocity, drive.contacts)

    def _tick(self) -> None:
        if self.may_start():
            self.step()


main = SimulatorNode.main
