"""How a faulty base follows its commands."""

import math
from collections.abc import Sequence

from robolab_ros.core.faults import Deadband, DeadMotor, Fault, Held, Lag, WeakBrakes, active
from robolab_ros.core.odometry.kinematics import DriveLimits, Velocity

_SETTLED = 1e-3  # m/s; friction ends a lagging wheel's endless approach


def respond(
    base: DriveLimits, faults: Sequence[Fault], time: float, now: Velocity, wanted: Velocity, duration: float
) -> Velocity:
    """The wheels' velocity after a while. Without a fault in force, that is `base.approach`."""
    separation = base.wheel_separation
    for held in active(faults, Held, time):
        wanted = base.within_speed(Velocity(held.speed, held.turn))
    for band in active(faults, Deadband, time):
        wanted = Velocity(
            wanted.forward if abs(wanted.forward) >= band.speed else 0.0,
            wanted.turn if abs(wanted.turn) >= band.turn else 0.0,
        )
    for motor in active(faults, DeadMotor, time):
        left, right = wanted.wheels(separation)
        wheels = (0.0, right) if motor.wheel == "left" else (left, 0.0)
        wanted = Velocity.from_wheels(*wheels, separation)
    for lag in active(faults, Lag, time):
        behind = Velocity(wanted.forward - now.forward, wanted.turn - now.turn)
        if max(map(abs, behind.wheels(separation))) > _SETTLED:
            left_over = behind.scaled(math.exp(-duration / lag.time_constant))
            wanted = Velocity(wanted.forward - left_over.forward, wanted.turn - left_over.turn)
    for brakes in active(faults, WeakBrakes, time):
        if any(
            a * (b - a) < 0 for a, b in zip(now.wheels(separation), wanted.wheels(separation), strict=True)
        ):
            duration *= brakes.share
    return base.approach(now, wanted, duration)
