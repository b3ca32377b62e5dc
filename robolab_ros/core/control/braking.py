"""The collision check that has the last word on every command: the robot must be able to stop from it."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import gap
from robolab_ros.core.control._swept_body import arc_is_clear, body_gaps
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_ROUNDING = 1e-9  # m
_STANDSTILL = 0.01  # of the top speed; from below it, slowing down means stopping
_MARGIN_SHARE = 0.85  # of the safety margin; routes keep all of it, and the rest is for tracking errors
_WANTED_SHARES = 1.0, 0.7, 0.4, 0.2  # of the wanted velocity, tried in this order
_BRAKING_SHARES = 0.95, 0.8, 0.0  # of the present speed, with the wanted turn, tried after those
_ARC_STEP = 0.15  # radii between the places on an arc at which a disc is checked


def safe_command(
    wanted: Velocity,
    current: Velocity,
    pose: Pose,
    obstacles: Floats,
    period: float,
    settings: DriverParameters,
    *,
    lateness: float = 0.05,
    padding: float = 0.0,
    min_turn_rate: float = 0.0,
    may_enter: Callable[[float, float], bool] | None = None,
) -> Velocity:
    """The nearest thing to the wanted velocity that the wheels reach in one period and that is safe.

    Safe means: if this were the last command, the base would hold it until its time-out, brake, and
    stand clear of every obstacle. A robot that is too near already may move, but get no nearer.

    `pose` is where the command should take effect, and `lateness` (s) how much later it may do so.
    `padding` (m) adds to the safety margin. Below `min_turn_rate` (rad/s) the base may go straight instead.
    `may_enter(distance, turn)` can refuse the arc to the standstill for a reason of its own.
    """
    least = least_gap(pose, obstacles, settings, padding)
    refused = None
    for option in _options(wanted, current, settings):
        command = settings.approach(current, settings.within_speed(option), period)
        if command == STOP:
            return command
        if command != refused:
            distance, turn = _stopping_arc(command, lateness, settings)
            clear = is_clear(pose, distance, turn, obstacles, least, settings)
            if clear and 0 < abs(command.turn) < min_turn_rate:
                clear = is_clear(pose, distance, 0.0, obstacles, least, settings)
            if clear and (may_enter is None or may_enter(distance, turn)):
                return command
        refused = command
    return settings.approach(current, STOP, period)  # on the arc that was found safe last time


def least_gap(pose: Pose, obstacles: Floats, settings: DriverParameters, padding: float = 0.0) -> float:
    """The gap (m) between the body and the obstacles that a motion from this pose has to keep."""
    body, margin = settings.body, _MARGIN_SHARE * settings.safety_margin + padding
    if body.is_disc:
        present = gap(float(pose.x), float(pose.y), obstacles) - settings.robot_radius
    else:
        present = body_gaps(np.array([pose], float), body.corners, obstacles, 2 * margin)[0]
    return min(margin, float(present) - _ROUNDING)


def is_clear(
    pose: Pose, distance: float, turn: float, obstacles: Floats, least: float, settings: DriverParameters
) -> bool:
    """Whether the body, swept along an arc (m, rad), keeps that gap from the obstacles."""
    x, y, yaw, distance, turn = map(float, (*pose, distance, turn))
    if not settings.body.is_disc:
        return arc_is_clear(x, y, yaw, distance, turn, settings.body.corners, obstacles, least)
    if not distance:
        return True
    count = math.ceil(abs(distance) / (_ARC_STEP * settings.robot_radius))
    return _gap_along_arc(x, y, yaw, distance, turn, count, obstacles) >= settings.robot_radius + least


def _options(wanted: Velocity, current: Velocity, settings: DriverParameters) -> Iterator[Velocity]:
    """Best first: the wanted arc at ever less speed, then its turn while braking."""
    for share in _WANTED_SHARES:
        yield wanted.scaled(share)
    for share in _BRAKING_SHARES if abs(current.forward) > _STANDSTILL * settings.max_speed else (0.0,):
        yield Velocity(current.forward * share, wanted.turn)


def _stopping_arc(command: Velocity, lateness: float, settings: DriverParameters) -> Velocity:
    """The distance and the turn to a standstill. Both wheels stop together, so it keeps its curve."""
    return command.scaled(settings.command_timeout + lateness + settings.braking_time(command) / 2)


@kernel
def _gap_along_arc(
    x: float, y: float, yaw: float, distance: float, turn: float, count: int, obstacles: Floats
) -> float:
    least = math.inf
    for i in range(count):
        length, half = distance * (i + 1) / count, turn * (i + 1) / count / 2
        chord = length * math.sin(half) / half if half else length
        least = min(least, gap(x + chord * math.cos(yaw + half), y + chord * math.sin(yaw + half), obstacles))
    return least
