"""Simulates the robot for a few seconds under each candidate action, among people who keep their velocity.

An action is a row: a heading (rad; NaN for along the route), a speed, how long to hold both, and the speed
with which to go on parallel to the route afterwards.
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel

_STEPS = 24
_HEADING_GAIN = 3.0  # 1/s
_SPREAD = 0.08  # m/s by which a prediction grows uncertain
_SWERVE = 0.3  # s of walking in any direction, before the robot notices that someone has turned
_REACTION = 0.5  # s of the robot's own approach that add to the wanted gap
_DISCOUNT = 2.5  # over the horizon; there is time to react to what is further off
_RIGHT_OF_WAY = 0.6  # s of a person's path ahead that counts as theirs, so that the robot passes behind
_INTRUSION_COST = 6.0  # s for each second spent at no gap; it falls with the square of the gap
_CONTACT_COST = 60.0  # s for each second in contact, and four times that if it drives at them at 1 m/s


@kernel
def action_velocity(bearing: float, speed: float, limits: Floats) -> tuple[float, float]:
    """Forward speed and turn rate toward a bearing. `limits`: speed, turn rate, acceleration, half track."""
    stoppable = 0.8 * math.sqrt(2 * limits[2] / limits[3] * abs(bearing))
    turn = math.copysign(
        min(_HEADING_GAIN * abs(bearing), stoppable, limits[1], limits[0] / limits[3]), bearing
    )
    return min(speed * max(math.cos(bearing), 0.0), limits[0] - abs(turn) * limits[3]), turn


@kernel
def rollout(
    action: Floats,
    start: Floats,
    limits: Floats,
    route: Floats,
    people: Floats,
    blocked: Mask,
    cell: float,
    margin: float,
    horizon: float,
    bound: float,
) -> tuple[float, float]:
    """The time that an action loses, and its risk, both in seconds; it stops once they pass `bound`.

    `start` is x, y, yaw, speed and turn rate; `route` is spaced by `cell`; `people` have x, y, vx, vy and
    the distance between centres at contact; `blocked` is a grid of that cell, centred on the start.
    """
    x, y, yaw, speed, turn = start[0], start[1], start[2], start[3], start[4]
    step, last, ahead = horizon / _STEPS, len(route) - 1, max(int(0.6 * limits[0] / cell), 4)
    nearest, offset, lost, risk, walled = 0, 0.0, 0.0, 0.0, False
    leaves_route = not math.isnan(action[0])
    for count in range(_STEPS):
        time, aim = count * step, min(nearest + ahead, last)
        if leaves_route and time < action[2]:
            heading = action[0]
        else:
            across_x, across_y = _normal(route, aim)
            heading = math.atan2(route[aim, 1] + offset * across_y - y, route[aim, 0] + offset * across_x - x)
        bearing = (heading - yaw + math.pi) % math.tau - math.pi
        wanted, wanted_turn = action_velocity(bearing, action[1] if time < action[2] else action[3], limits)
        change = abs(wanted - speed) + abs(wanted_turn - turn) * limits[3]
        share = min(limits[2] * step / max(change, 1e-9), 1.0) / 2
        faster, sharper = share * (wanted - speed), share * (wanted_turn - turn)  # by the middle of the step
        if not walled:
            middle = yaw + (turn + sharper) * step / 2
            x, y = (
                x + (speed + faster) * step * math.cos(middle),
                y + (speed + faster) * step * math.sin(middle),
            )
            yaw, speed, turn = yaw + (turn + sharper) * step, speed + 2 * faster, turn + 2 * sharper
        while nearest < last and _squared(route, nearest + 1, x, y) <= _squared(route, nearest, x, y):
            nearest += 1
        if leaves_route:
            across_x, across_y = _normal(route, nearest)
            if time < action[2]:
                offset = (x - route[nearest, 0]) * across_x + (y - route[nearest, 1]) * across_y
            row = int((y - start[1]) / cell + len(blocked) / 2)
            column = int((x - start[0]) / cell + len(blocked) / 2)
            if (
                min(row, column) >= 0
                and max(row, column) < len(blocked)
                and blocked[row, column]
                and not walled
            ):
                walled, lost, speed = True, lost + abs(speed) / limits[0], 0.0
        aside = math.sqrt(_squared(route, nearest, x, y))
        if (nearest == last and aside < 2 * cell) or lost + risk >= bound:
            break
        lost += 2 * ((last - nearest) * cell + (0.5 if nearest else 1.0) * aside) / limits[0] / _STEPS
        urgency = math.exp(-_DISCOUNT * time / horizon)
        risk += (
            step
            * urgency
            * _risk(x, y, speed * math.cos(yaw), speed * math.sin(yaw), time + step, people, margin)
        )
    return lost, risk


@kernel
def _risk(
    x: float, y: float, own_vx: float, own_vy: float, time: float, people: Floats, margin: float
) -> float:
    total = 0.0
    for i in range(len(people)):
        vx, vy = people[i, 2], people[i, 3]
        wanted = margin + _SPREAD * time + _SWERVE * math.sqrt(vx * vx + vy * vy)
        dx, dy = x - people[i, 0] - vx * time, y - people[i, 1] - vy * time
        distance = max(math.sqrt(dx * dx + dy * dy), 1e-9)
        closing = max(-(own_vx * dx + own_vy * dy) / distance, 0.0)
        wanted += _REACTION * closing
        lead = min(max((dx * vx + dy * vy) / max(vx * vx + vy * vy, 1e-9), 0.0), _RIGHT_OF_WAY)
        gap_to_path = math.sqrt((dx - lead * vx) ** 2 + (dy - lead * vy) ** 2) - people[i, 4]
        if gap_to_path < wanted:
            gap = distance - people[i, 4]
            total += 0.3 * _INTRUSION_COST * min(1 - gap_to_path / wanted, 1.5) ** 2
            total += _INTRUSION_COST * max(1 - gap / wanted, 0.0) ** 2
            total += _CONTACT_COST * (1 + 3 * closing) if gap < 0 else 0.0
    return total


@kernel
def _normal(route: Floats, index: int) -> tuple[float, float]:
    before, after = max(index - 3, 0), min(index + 3, len(route) - 1)
    dx, dy = route[after, 0] - route[before, 0], route[after, 1] - route[before, 1]
    length = max(math.sqrt(dx * dx + dy * dy), 1e-9)
    return -dy / length, dx / length


@kernel
def _squared(route: Floats, index: int, x: float, y: float) -> float:
    return (route[index, 0] - x) ** 2 + (route[index, 1] - y) ** 2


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
def cheapest(
    actions: Floats,
    costs: Floats,
    start: Floats,
    limits: Floats,
    route: Floats,
    people: Floats,
    blocked: Mask,
    cell: float,
    margin: float,
    horizon: float,
) -> int:
    """The action for which its own cost, the time that it loses and its risk add up to the least."""
    best, least = 0, math.inf
    for i in range(len(actions)):
        bound = least - costs[i]
        lost, risk = rollout(actions[i], start, limits, route, people, blocked, cell, margin, horizon, bound)
        if lost + risk < bound:
            best, least = i, costs[i] + lost + risk
    return best
