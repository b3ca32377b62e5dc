"""The link between a robot and its nodes: messages come late, in order, or not at all."""

import zlib
from collections import deque
from typing import Any

import numpy as np

from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.robot import Sensor
from robolab_ros.sim.conditions import Conditions

_COMMANDS = " commands"  # no topic has this name


class Network:
    """A message is handed over in the time step (s) that is nearest to its arrival.

    Each topic has its own random numbers, so that listening to one does not change another.
    """

    def __init__(self, conditions: Conditions, seed: int = 0, time_step: float = 0.05) -> None:
        self.conditions, self._seed, self._half_step = conditions, seed, time_step / 2
        self._rngs: dict[str, np.random.Generator] = {}
        self._in_flight: dict[str, deque[tuple[float, Any]]] = {}

    def send_command(self, time: float, velocity: Velocity) -> None:
        self._send(_COMMANDS, time + self.conditions.command_delay, velocity)

    def send_reading(self, time: float, sensor: Sensor, reading: Any) -> None:
        delay = self.conditions.scan_delay if sensor.type == "lidar" else self.conditions.sensor_delay
        self._send(sensor.topic, time + delay, reading)

    def commands(self, time: float) -> list[Velocity]:
        """Those that have reached the wheels by now."""
        return self._receive(_COMMANDS, time)

    def readings(self, time: float, sensor: Sensor) -> list[Any]:
        """Those of the sensor that have reached the nodes by now."""
        return self._receive(sensor.topic, time)

    def clear(self) -> None:
        """Drop all that is under way, as when time has jumped back."""
        self._in_flight.clear()

    def _send(self, topic: str, arrival: float, message: Any) -> None:
        conditions = self.conditions
        if conditions.jitter or conditions.message_loss:
            if topic not in self._rngs:
                self._rngs[topic] = np.random.default_rng([self._seed, zlib.crc32(topic.encode()), 1])
            arrival += self._rngs[topic].exponential(conditions.jitter)
            if self._rngs[topic].random() < conditions.message_loss:
                return
        self._in_flight.setdefault(topic, deque()).append((arrival, message))

    def _receive(self, topic: str, time: float) -> list[Any]:
        queue, arrived = self._in_flight.get(topic), []
        while queue and queue[0][0] <= time + self._half_step:  # a late one holds up those behind it
            arrived.append(queue.popleft()[1])
        return arrived
