"""The last word on every command: the robot must be able to stop from it."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import gaps
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_DELAY = 0.05  # s that a command may take to reach the wheels
_ROUNDING = 1e-9  # m


def safe_command(
    wanted: Velocity,
    current: Velocity,
    pose: Pose,
    obstacles: Floats,
    period: float,
    settings: DriverParameters,
) -> Velocity:
    """The nearest thing to the wanted velocity that the wheels reach in one period and that is safe.

    Safe means: if this were the last command, the base would hold it until its time-out, brake, and
    stand clear of every obstacle. A robot that is too near already may move, but get no nearer.
    """
    present = float(gaps(pose.position[None], obstacles)[0])
    least = min(settings.robot_radius + 0.85 * settings.safety_margin, present - _ROUNDING)
    slower = [Velocity(current.forward * share, wanted.turn) for share in (0.95, 0.8, 0.0)]
    options = [wanted, *(wanted.scaled(share) for share in (0.7, 0.4, 0.2)), *slower]
    for option in options:
        command = settings.approach(current, settings.within_speed(option), period)
        if not command.forward or gaps(_run_out(pose, command, settings), obstacles).min() >= least:
            return command
    return settings.approach(current, STOP, period)  # on the arc that was found safe last time


def _run_out(pose: Pose, command: Velocity, settings: DriverParameters) -> Floats:
    """The arc to a standstill. Both wheels stop together, so it keeps its curve."""
    fastest = max(map(abs, command.wheels(settings.wheel_separation)))
    duration = settings.command_timeout + _DELAY + fastest / (2 * settings.max_acceleration)
    distance, turn = command.forward * duration, command.turn * duration
    count = math.ceil(abs(distance) / (0.15 * settings.robot_radius))
    return _arc(float(pose.x), float(pose.y), float(pose.yaw), distance, turn, count)


@kernel
def _arc(x: float, y: float, yaw: float, distance: float, turn: float, count: int) -> Floats:
    points = np.empty((count, 2))
    for i in range(count):
        length, half = distance * (i + 1) / count, turn * (i + 1) / count / 2
        chord = length * math.sin(half) / half if half else length
        points[i, 0], points[i, 1] = x + chord * math.cos(yaw + half), y + chord * math.sin(yaw + half)
    return points
