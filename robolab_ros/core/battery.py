"""The battery that a world gives its robot."""

from dataclasses import dataclass

from robolab_ros.core.parameters import Parameters, parameter


@dataclass(frozen=True)
class Battery(Parameters):
    driving_time: float = parameter(5400.0, "How long a full battery lasts at top speed", "s", 1.0, 1e7)
    charging_time: float = parameter(7200.0, "From empty to full", "s", 1.0, 1e7)
    level: float = parameter(1.0, "At the start", "", 0.0, 1.0)
