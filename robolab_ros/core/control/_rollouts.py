"""Simulates the robot for a few seconds under each candidate action, among people who keep their velocity.

An action is a row: a heading (rad; NaN for along the route), a speed, how long to hold both, and the speed
with which to go on parallel to the route afterwards. Costs are in seconds.
"""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel

_STEPS = 24
_HEADING_GAIN = 3.0  # 1/s
_LOOK_AHEAD = 0.6  # s
_SPREAD = 0.08  # m/s by which a prediction grows uncertain
_SWERVE = 0.5  # s of walking in any direction, before the robot notices that someone has turned
_REACTION = 0.5  # s of the robot's own approach that add to the wanted gap
_RIGHT_OF_WAY = 1.0  # s of a person's path ahead that counts as theirs, so that the robot passes behind
_DISCOUNT = 0.9  # for each step; there is time to react to what is further off
_INTRUSION_COST = 6.0  # s for each second spent at no gap; it falls with the square of the gap
_CONTACT_COST = 60.0  # s for each second in contact, and four times that if it drives at them at 1 m/s


class Motion(NamedTuple):
    x: float
    y: float
    yaw: float
    speed: float
    turn: float


class Limits(NamedTuple):
    speed: float
    turn_rate: float
    acceleration: float
    half_track: float


class Scene(NamedTuple):
    start: Motion
    limits: Limits
    route: Floats  # (n, 2), a point for each cell
    people: Floats  # (m, 5): x, y, vx, vy, and the distance between centres at contact
    cell: float  # m
    margin: float  # m
    horizon: float  # s


@kernel
def cheapest(actions: Floats, costs: Floats, scene: Scene, blocked: Mask) -> int:
    """The action for which its own cost, the time that it loses and its risk add up to the least."""
    best, least = 0, math.inf
    for i in range(len(actions)):
        lost, risk = rollout(actions[i], scene, blocked, least - costs[i])
        if costs[i] + lost + risk < least:
            best, least = i, costs[i] + lost + risk
    return best


@kernel
def rollout(action: Floats, scene: Scene, blocked: Mask, bound: float) -> tuple[float, float]:
    """The time that an action loses, and its risk; inf once the two must pass `bound`."""
    robot, limits, route, people, cell, margin, horizon = scene
    step, last, ahead = horizon / _STEPS, len(route) - 1, _cells_ahead(limits.speed, cell)
    nearest, offset, lost, risk, weight, stopped = 0, 0.0, 0.0, 0.0, step, False
    leaves_route = not math.isnan(action[0])
    for count in range(_STEPS):
        acting = count * step < action[2]
        if not stopped:
            aim = min(nearest + ahead, last)
            heading = action[0] if acting and leaves_route else _heading_to(route, aim, offset, robot)
            robot = _stepped(robot, heading, action[1] if acting else action[3], limits, step)
        while nearest < last and _squared(route, nearest + 1, robot) <= _squared(route, nearest, robot):
            nearest += 1
        if leaves_route and acting:
            left_x, left_y = _normal(route, nearest)
            offset = (robot.x - route[nearest, 0]) * left_x + (robot.y - route[nearest, 1]) * left_y
        if leaves_route and not stopped and _is_blocked(blocked, robot, scene.start, cell):
            lost += abs(robot.speed) / limits.speed
            stopped, robot = True, Motion(robot.x, robot.y, robot.yaw, 0.0, 0.0)
        aside = math.sqrt(_squared(route, nearest, robot))
        if nearest == last and aside < 2 * cell:
            break
        to_go = (last - nearest) * cell / limits.speed
        lost += 2 * (to_go + (0.5 if nearest else 1.0) * aside / limits.speed) / _STEPS
        steps_left = min(_STEPS - 1 - count, int(to_go / step))
        if lost + risk + steps_left * (2 * to_go - (steps_left + 1) * step) / _STEPS >= bound:
            return math.inf, risk  # even at top speed from here on
        risk += weight * _risk(robot, (count + 1) * step, people, margin)
        weight *= _DISCOUNT
    return lost, risk


def route_heading(scene: Scene) -> float:
    """Where a rollout along the route steers at first."""
    x, y = scene.route[min(_cells_ahead(scene.limits.speed, scene.cell), len(scene.route) - 1)]
    return math.atan2(y - scene.start.y, x - scene.start.x)


@kernel
def action_velocity(bearing: float, speed: float, limits: Limits) -> tuple[float, float]:
    """The forward speed and the turn rate with which an action steers for a bearing."""
    stoppable = 0.8 * math.sqrt(2 * limits.acceleration / limits.half_track * abs(bearing))
    turn = min(_HEADING_GAIN * abs(bearing), stoppable, limits.turn_rate, limits.speed / limits.half_track)
    forward = min(speed * max(math.cos(bearing), 0.0), limits.speed - turn * limits.half_track)
    return forward, math.copysign(turn, bearing)


@kernel
def blocked_cells(obstacles: Floats, x: float, y: float, reach: float, cell: float, clearance: float) -> Mask:
    """A square grid centred on (x, y): the cells whose centre is nearer than `clearance` to an obstacle."""
    size, radius = 2 * int(reach / cell) + 1, clearance / cell
    blocked = np.zeros((size, size), np.bool_)
    for i in range(len(obstacles)):
        column, row = (obstacles[i, 0] - x) / cell + size // 2, (obstacles[i, 1] - y) / cell + size // 2
        for near_row in range(max(math.ceil(row - radius), 0), min(math.floor(row + radius) + 1, size)):
            half = math.sqrt(max(radius**2 - (near_row - row) ** 2, 0.0))
            for near in range(max(math.ceil(column - half), 0), min(math.floor(column + half) + 1, size)):
                blocked[near_row, near] = True
    return blocked


@kernel
def _cells_ahead(speed: float, cell: float) -> int:
    return max(int(_LOOK_AHEAD * speed / cell), 4)


@kernel
def _stepped(robot: Motion, heading: float, speed: float, limits: Limits, step: float) -> Motion:
    bearing = (heading - robot.yaw + math.pi) % math.tau - math.pi
    wanted_speed, wanted_turn = action_velocity(bearing, speed, limits)
    faster, sharper = wanted_speed - robot.speed, wanted_turn - robot.turn
    share = min(limits.acceleration * step / max(abs(faster) + abs(sharper) * limits.half_track, 1e-9), 1.0)
    distance, turn = (robot.speed + share * faster / 2) * step, (robot.turn + share * sharper / 2) * step
    x = robot.x + distance * math.cos(robot.yaw + turn / 2)
    y = robot.y + distance * math.sin(robot.yaw + turn / 2)
    return Motion(x, y, robot.yaw + turn, robot.speed + share * faster, robot.turn + share * sharper)


@kernel
def _risk(robot: Motion, time: float, people: Floats, margin: float) -> float:
    """For each second at that place and time."""
    total, least = 0.0, margin + _SPREAD * time
    for i in range(len(people)):
        vx, vy, contact = people[i, 2], people[i, 3], people[i, 4]
        dx, dy = robot.x - people[i, 0] - vx * time, robot.y - people[i, 1] - vy * time
        reach = least + _REACTION * abs(robot.speed) + (_SWERVE + _RIGHT_OF_WAY) * (abs(vx) + abs(vy))
        if dx * dx + dy * dy > (contact + reach) ** 2:
            continue
        distance, pace = max(math.sqrt(dx * dx + dy * dy), 1e-9), max(math.sqrt(vx * vx + vy * vy), 1e-9)
        closing = max(-robot.speed * (math.cos(robot.yaw) * dx + math.sin(robot.yaw) * dy) / distance, 0.0)
        wanted = least + _SWERVE * pace + _REACTION * closing
        lead = min(max((dx * vx + dy * vy) / pace**2, 0.0), _RIGHT_OF_WAY)
        gap, gap_to_path = (
            distance - contact,
            math.sqrt((dx - lead * vx) ** 2 + (dy - lead * vy) ** 2) - contact,
        )
        total += _INTRUSION_COST * max(1 - gap / wanted, 0.0) ** 2
        total += 0.3 * _INTRUSION_COST * min(max(1 - gap_to_path / wanted, 0.0), 1.5) ** 2
        total += _CONTACT_COST * (1 + 3 * closing) if gap < 0 else 0.0
    return total


@kernel
def _is_blocked(blocked: Mask, robot: Motion, centre: Motion, cell: float) -> bool:
    size = len(blocked)
    row, column = int((robot.y - centre.y) / cell + size / 2), int((robot.x - centre.x) / cell + size / 2)
    return min(row, column) >= 0 and max(row, column) < size and blocked[row, column]


@kernel
def _heading_to(route: Floats, index: int, offset: float, robot: Motion) -> float:
    """To the place that far to the left of a route point."""
    left_x, left_y = _normal(route, index)
    return math.atan2(
        route[index, 1] + offset * left_y - robot.y, route[index, 0] + offset * left_x - robot.x
    )


@kernel
def _normal(route: Floats, index: int) -> tuple[float, float]:
    before, after = max(index - 3, 0), min(index + 3, len(route) - 1)
    dx, dy = route[after, 0] - route[before, 0], route[after, 1] - route[before, 1]
    length = max(math.sqrt(dx * dx + dy * dy), 1e-9)
    return -dy / length, dx / length


@kernel
def _squared(route: Floats, index: int, robot: Motion) -> float:
    return (route[index, 0] - robot.x) ** 2 + (route[index, 1] - robot.y) ** 2
