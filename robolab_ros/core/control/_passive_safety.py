"""Passive safety: whenever someone who walks meets the robot, it stands or moves away from them."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.odometry.kinematics import Velocity

_STEPS = 8  # to the standstill
_MARGIN = 0.18  # m by which a track may be off
_SWERVE = 0.25, 0.25  # m/s by which that grows, and the share of their speed that adds to it
_FORESIGHT, _LEAVING = 3.0, 0.2  # s; and the share of those margins that it keeps to leave someone's way
CLOSING = 0.035  # m/s up to which a robot counts as standing


def with_margins(
    movers: Floats, pose: Pose, velocity: Velocity, forward: bool, settings: DriverParameters
) -> Floats:
    """The movers (n, 5) with a margin on their radius, and a sixth column: how fast that grows (m/s).

    Where braking now would leave the robot in someone's way, the margins are slight, so that it can leave.
    That holds only `forward`: it may not see whoever is behind it.
    """
    stop = pose.advance(*velocity.scaled(settings.braking_time(velocity) / 2)).position
    away, paces = stop - movers[:, :2], movers[:, 2:4]
    speeds = np.maximum(np.hypot(*paces.T), 1e-6)
    when = np.clip((away * paces).sum(axis=1) / speeds**2, 0.0, _FORESIGHT)
    miss = np.hypot(*(away - when[:, None] * paces).T) - movers[:, 4] - settings.robot_radius
    shares = np.where((miss < _MARGIN) & (when > 0) & forward, _LEAVING, 1.0)
    swerves = shares * (_SWERVE[0] + _SWERVE[1] * speeds)
    return np.column_stack([movers[:, :4], movers[:, 4] + shares * _MARGIN, swerves])


def could_run_into(
    movers: Floats, pose: Pose, distance: float, turn: float, reaction: float, settings: DriverParameters
) -> bool:
    """Whether it may come toward one of the movers (n, 6) and touch them, on an arc (m, rad) to a standstill.

    It keeps its speed for the `reaction` time (s), and then brakes.
    """
    speed = settings.stopping_speed(abs(distance) + abs(turn) * settings.wheel_separation / 2, reaction)
    if not speed:
        return False
    braking = speed / settings.max_acceleration
    arc = np.array([*pose, distance, turn, reaction, braking], float)
    places, near = _relative_places(movers, arc, float(settings.robot_radius))
    if not len(near):
        return False
    before, after = settings.body.distance(places) - near[:, 4]
    centres = np.hypot(places[..., 0], places[..., 1])  # a track that is off may lie inside the body
    closing = np.maximum(before - after, centres[0] - centres[1]) * _STEPS / (reaction + braking)
    times = (reaction + braking) * np.arange(1, _STEPS + 1)[:, None] / _STEPS
    return bool(((after < near[:, 5] * times) & (closing > CLOSING)).any())


@kernel
def _relative_places(movers: Floats, arc: Floats, radius: float) -> tuple[Floats, Floats]:
    """Where those who come near are (2, steps, m, 2) from the base, before and after each step; and who."""
    x, y, yaw, distance, turn, reaction, braking = arc
    duration = reaction + braking
    walked = (np.hypot(movers[:, 2], movers[:, 3]) + movers[:, 5]) * duration
    away = np.hypot(movers[:, 0] - x, movers[:, 1] - y) - walked
    near = movers[away < abs(distance) + radius + movers[:, 4]]
    places = np.empty((2, _STEPS, len(near), 2))
    for side, step, i in np.ndindex(2, _STEPS, len(near)):
        time, theirs = duration * (step + side) / _STEPS, duration * step / (_STEPS - 1)
        done = (time - max(time - reaction, 0.0) ** 2 / (2 * braking)) / (reaction + braking / 2)
        half = turn * done / 2
        chord = distance * done * (math.sin(half) / half if half else 1.0)
        dx = near[i, 0] + theirs * near[i, 2] - x - chord * math.cos(yaw + half)
        dy = near[i, 1] + theirs * near[i, 3] - y - chord * math.sin(yaw + half)
        cos, sin = math.cos(yaw + 2 * half), math.sin(yaw + 2 * half)
        places[side, step, i, 0], places[side, step, i, 1] = cos * dx + sin * dy, cos * dy - sin * dx
    return places, near
