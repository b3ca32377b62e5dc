"""A simulated robot as its nodes meet it, across the network, for loops that run without ROS."""

from typing import Any, NamedTuple

from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.robot import Sensor
from robolab_ros.sim.network import Network
from robolab_ros.sim.simulation import Simulation


class Reading(NamedTuple):
    """One sensor's value, with the time at which it was read."""

    sensor: Sensor
    value: Any  # as from `Simulation.read`
    stamp: float  # s; when it was taken, or a scan's first beam


class RemoteRobot:
    """Adds the delays and losses of the simulation's conditions. Only sensors of the `types` are read."""

    def __init__(self, simulation: Simulation, *types: str, time_step: float = 0.05) -> None:
        self.simulation, self.time_step = simulation, time_step
        self._sensors = simulation.robot.sensors_of(*types) if types else list(simulation.robot.sensors)
        self._network = Network(simulation.conditions, simulation.seed, time_step)

    def command(self, velocity: Velocity) -> None:
        self._network.send_command(self.simulation.time, velocity)

    def step(self) -> list[Reading]:
        """Advance by one time step, and return the readings that have arrived."""
        simulation, network = self.simulation, self._network
        for velocity in network.commands(simulation.time):
            simulation.drive.command(velocity)
        due = {sensor.name for sensor in simulation.step(self.time_step)}
        for sensor in self._sensors:
            if sensor.name in due:
                value = simulation.read(sensor)
                stamp = value.stamp if sensor.type == "lidar" else simulation.time
                network.send_reading(simulation.time, sensor, Reading(sensor, value, stamp))
        return [reading for sensor in self._sensors for reading in network.readings(simulation.time, sensor)]
