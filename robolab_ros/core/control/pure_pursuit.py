"""Regulated pure pursuit: steer for a look-ahead point, as fast as curvature and clearance allow."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.odometry.kinematics import Velocity

_LOOK_AHEAD = 0.5  # s
_LAG = 0.1  # s from a command to its effect
_TIME_TO_CORRECT = 0.1  # s; a gap of g beside the robot allows the speed g / this, on top of a creep
_CREEP = 0.5  # radii each second
_BRAKING_SHARE = 0.7  # of what the wheels can do: the rest is for steering
_TURN_ON_THE_SPOT = 1.7  # rad


def pure_pursuit(
    route: Floats,
    gaps: Floats,
    pose: Pose,
    speed: float,
    settings: DriverParameters,
    *,
    loosely: bool = False,
) -> tuple[Velocity, int]:
    """The velocity to want, and the route point aimed at. `gaps` is each point's distance to an obstacle.

    Followed `loosely`, a route is only a means to its end, and turns onto it may be wider and so faster.
    """
    least = 0.08 * settings.cell_size
    room, leeway = _room_and_leeway(
        gaps, float(settings.min_clearance), least, float(settings.path_tolerance)
    )
    reach = max(speed * _LOOK_AHEAD, 0.5 * settings.robot_radius) + settings.cell_size
    target = _look_ahead_point(route, leeway, pose.x, pose.y, reach, 0.5 * settings.cell_size)
    aim = route[target].tolist()
    bearing, distance = pose.bearing_to(aim), pose.distance_to(aim)
    spin = settings.spin(bearing)
    if abs(bearing) > _TURN_ON_THE_SPOT:
        return spin, target

    # The arc through the target, or a tighter one if that would swing out further than there is room for.
    widest = settings.path_tolerance * (2 if loosely else 0.5)
    swing = max(min(min(room[: target + 1].tolist()) / 2, widest), least)
    curvature = max(2 * math.sin(abs(bearing)) / max(distance, 1e-6), (1 - math.cos(bearing)) / swing)
    limits = speed_for_room(room, settings)
    braking = _BRAKING_SHARE * settings.max_acceleration
    forward = _safe_speed(route, limits, pose.x, pose.y, 0.8 * settings.max_turn_rate, braking, speed * _LAG)
    forward = min(forward, abs(spin.turn) / curvature) if curvature > 1e-6 else forward
    return settings.within_speed(Velocity(forward, math.copysign(forward * curvature, bearing))), target


def speed_for_room(room: Floats, settings: DriverParameters) -> Floats:
    """The speed limit where the body has that much room (m) beyond its safety margin."""
    return _speed_for_room(room, _CREEP * settings.half_width, float(settings.max_speed))


@kernel
def _speed_for_room(room: Floats, creep: float, max_speed: float) -> Floats:
    speeds = np.empty(len(room))
    for i in range(len(room)):
        speeds[i] = min(creep + max(room[i], 0.0) / _TIME_TO_CORRECT, max_speed)
    return speeds


@kernel
def _room_and_leeway(gaps: Floats, clearance: float, least: float, most: float) -> tuple[Floats, Floats]:
    """At each point: the room beyond the clearance, and how far the robot may cut a corner there."""
    room, leeway = np.empty(len(gaps)), np.empty(len(gaps))
    for i in range(len(gaps)):
        room[i] = max(gaps[i] - clearance, 0.0)
        leeway[i] = max(min(room[i] / 2, most), least)
    return room, leeway


@kernel
def _look_ahead_point(
    route: Floats, leeway: Floats, x: float, y: float, reach: float, too_near: float
) -> int:
    """The farthest point within reach whose straight line cuts no corner by more than its leeway."""
    target, along = min(1, len(route) - 1), 0.0
    astray = math.hypot(route[0, 0] - x, route[0, 1] - y)
    for end in range(2, len(route)):
        along += math.hypot(route[end, 0] - route[end - 1, 0], route[end, 1] - route[end - 1, 1])
        dx, dy = route[end, 0] - x, route[end, 1] - y
        if math.hypot(route[target, 0] - x, route[target, 1] - y) > too_near:
            if along > reach + astray:
                break
            for i in range(1, end):
                px, py = route[i, 0] - x, route[i, 1] - y
                share = min(max((px * dx + py * dy) / max(dx * dx + dy * dy, 1e-12), 0.0), 1.0)
                if math.hypot(px - share * dx, py - share * dy) > leeway[i] + astray * (1 - share):
                    return target
        target = end
    return target


@kernel
def _safe_speed(
    route: Floats, limits: Floats, x: float, y: float, turn_rate: float, braking: float, lag: float
) -> float:
    """The highest speed from which every limit ahead, every bend and the route's end can be met."""
    speed, last = limits[0], len(route) - 1
    along, before_x, before_y = 0.0, x, y
    for i in range(min(1, last), last + 1):
        along += math.hypot(route[i, 0] - before_x, route[i, 1] - before_y)
        before_x, before_y = route[i, 0], route[i, 1]
        limit = limits[i] if i < last else 0.0
        if 0 < i < last:
            back, on = max(i - 2, 0), min(i + 2, last)
            ax, ay = route[i, 0] - route[back, 0], route[i, 1] - route[back, 1]
            bx, by = route[on, 0] - route[i, 0], route[on, 1] - route[i, 1]
            span = max(math.hypot(ax, ay), math.hypot(bx, by))
            bend = abs(math.atan2(ax * by - ay * bx, ax * bx + ay * by)) + 1e-9
            limit = min(limit, turn_rate * span / bend * math.cos(bend / 2))
        speed = min(speed, math.sqrt(limit**2 + 2 * braking * max(along - lag, 0.3 * along)))
    return speed
