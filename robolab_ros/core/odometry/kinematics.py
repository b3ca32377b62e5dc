"""How a differential drive moves, and what it is able to do."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from robolab_ros.core.parameters import Parameters, parameter


class Velocity(NamedTuple):
    """The motion of a differential drive: forward, and turning."""

    forward: float = 0.0  # m/s
    turn: float = 0.0  # rad/s, to the left

    @classmethod
    def from_wheels(cls, left: float, right: float, separation: float) -> "Velocity":
        return cls((left + right) / 2, (right - left) / separation)

    def wheels(self, separation: float) -> tuple[float, float]:
        """The speeds of the left and the right wheel over the ground."""
        return self.forward - self.turn * separation / 2, self.forward + self.turn * separation / 2

    def scaled(self, factor: float) -> "Velocity":
        """The same arc at another speed."""
        return Velocity(self.forward * factor, self.turn * factor)


STOP = Velocity()
_APPROACH_SHARE = 0.8  # of the speed from which it could just stop


@dataclass(frozen=True)
class DriveLimits(Parameters):
    """A differential drive's size, and the speeds and accelerations that it allows."""

    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    wheel_separation: float = parameter(0.241, "Distance between the wheels", "m", 0.005, 10.0)
    max_speed: float = parameter(0.3, "Top speed of a wheel", "m/s", 0.001, 20.0)
    max_turn_rate: float = parameter(2.0, "Top turn rate", "rad/s", 0.01, 50.0)
    max_acceleration: float = parameter(0.8, "How fast a wheel speeds up and brakes", "m/s^2", 0.01, 100.0)
    command_timeout: float = parameter(
        0.25, "The base brakes when commands stop for this long", "s", 0.05, 5.0
    )
    _: KW_ONLY
    max_reverse_speed: float = parameter(20.0, "Top speed backward, if under max_speed", "m/s", 0.0, 20.0)
    max_turn_acceleration: float = parameter(
        1000.0, "How fast a turn speeds up and brakes, if less than the wheels allow", "rad/s^2", 0.01, 1000.0
    )

    @property
    def reaction_time(self) -> float:
        """Seconds from seeing that it should brake until it does. The driver measures this instead."""
        return 0.15

    @property
    def turn_acceleration(self) -> float:
        """The most that it has on the spot (rad/s^2)."""
        return min(self.max_turn_acceleration, 2 * self.max_acceleration / self.wheel_separation)

    def within_speed(self, wanted: Velocity) -> Velocity:
        """The wanted arc, slowed until the wheels can drive it."""
        fastest = abs(wanted.forward) + abs(wanted.turn) * self.wheel_separation / 2
        share = 1 / max(1.0, fastest / self.max_speed, abs(wanted.turn) / self.max_turn_rate)
        if -wanted.forward * share > self.max_reverse_speed:
            share = self.max_reverse_speed / -wanted.forward
        return wanted.scaled(share)

    def braking_time(self, velocity: Velocity) -> float:
        """Seconds from that velocity to a standstill, on the same arc."""
        fastest = abs(velocity.forward) + abs(velocity.turn) * self.wheel_separation / 2
        return max(fastest / self.max_acceleration, abs(velocity.turn) / self.max_turn_acceleration)

    def approach(self, current: Velocity, wanted: Velocity, duration: float) -> Velocity:
        """The velocity after accelerating toward the wanted one for a while."""
        forward, turn = wanted.forward - current.forward, wanted.turn - current.turn
        needed = self.braking_time(Velocity(forward, turn))
        if needed <= duration:
            return wanted
        return Velocity(
            current.forward + forward * duration / needed, current.turn + turn * duration / needed
        )

    def stopping_speed(self, distance: float, delay: float = 0.0) -> float:
        """The highest speed from which the robot stops within the distance, braking after the delay."""
        head_start = self.max_acceleration * delay
        return math.sqrt(head_start**2 + 2 * self.max_acceleration * max(distance, 0.0)) - head_start

    def approach_speed(self, distance: float) -> float:
        """The straight speed that ends at the distance without overshooting it."""
        return _APPROACH_SHARE * self.stopping_speed(distance, self.reaction_time)

    def spin(self, angle: float) -> Velocity:
        """The turn on the spot that ends at the angle without overshooting it."""
        head_start = self.turn_acceleration * self.reaction_time
        rate = _APPROACH_SHARE * (
            math.sqrt(head_start**2 + 2 * self.turn_acceleration * abs(angle)) - head_start
        )
        return self.within_speed(Velocity(0.0, math.copysign(rate, angle)))
