"""The least and the most that the driver asks of the base."""

import math

from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.timing.base_monitor import BaseState

_CAUTIOUS = 0.3  # m/s while the base misbehaves; one that is released takes the command as a step
_LONGEST_COAST = 1.5  # radii; a base that lags cuts each bend by a share of the way that it would coast


def base_speed_limit(base: BaseState, settings: DriverParameters) -> float:
    coasting = _LONGEST_COAST * settings.robot_radius / base.lag if base.lag else math.inf
    return min(coasting, _CAUTIOUS / 2 if base.faltering else _CAUTIOUS if base.fault else math.inf)


def trying_the_wheel(wanted: Velocity, base: BaseState, settings: DriverParameters) -> Velocity:
    """After a motor fault only that wheel is driven, until it turns. The other would swing it round."""
    if not (base.stalled_wheel and any(wanted)):
        return wanted
    its_speed = wanted.forward + base.stalled_wheel * wanted.turn * settings.wheel_separation / 2
    speed = math.copysign(min(_CAUTIOUS, settings.max_speed) / 2, its_speed)
    return Velocity(speed / 2, base.stalled_wheel * speed / settings.wheel_separation)


def no_faster(velocity: Velocity, speed: float) -> Velocity:
    """The same arc, within the speed."""
    return velocity.scaled(speed / abs(velocity.forward)) if abs(velocity.forward) > speed else velocity


def above_deadband(wanted: Velocity, settings: DriverParameters, base: BaseState) -> Velocity:
    """The same arc, fast enough for the base to heed. A slight turn on the way is rounded up or left."""
    least_speed, least_turn = (
        max(settings.min_speed_xy, base.min_speed),
        max(settings.min_speed_theta, base.min_turn_rate),
    )
    if abs(wanted.turn) * settings.wheel_separation / 2 > abs(wanted.forward):
        return wanted.scaled(max(least_turn / abs(wanted.turn), 1.0))
    forward, turn = wanted.scaled(max(least_speed / abs(wanted.forward), 1.0)) if wanted.forward else wanted
    return Velocity(
        forward, math.copysign(least_turn, turn) if least_turn / 2 < abs(turn) < least_turn else turn
    )
