"""The loops of Hybrid A*: the heuristic, the search and the smoothing of its result.

A route here is rows of x, y, yaw: the start, then the end of each leg with the heading on that leg. Headings
are not wrapped, so that they also say which way round the robot turns before the leg.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning._swept_footprint import (
    BACKWARD,
    CENTRE,
    FORWARD,
    HEADINGS,
    LEFT,
    NEARNESS_COST,
    RIGHT,
    STAY,
    TURN,
    Body,
    Obstacles,
    leg_cost,
    move_clearances,
    move_cost,
    nearest_angle,
)

_WEIGHT = 1.7  # of the heuristic; smoothing wins back most of what the greed loses
_SHOT_RANGE = 3.0  # radii from the goal within which a straight leg to it is tried
_OPEN_MOVES = 16  # directions tried where the robot can turn freely


class Query(NamedTuple):
    start_x: float
    start_y: float
    axis: float  # rad; the search's heading number 0
    goal_x: float
    goal_y: float
    goal_yaw: float  # NaN if any will do
    tolerance: float  # m
    start_clearance: float  # m; what a start that is too near something may keep until it is clear
    reverse: bool
    max_expansions: int


class Heuristic(NamedTuple):
    """The cost to the goal for the inscribed disc, on a grid whose rim is inf."""

    costs: Floats
    left: float
    bottom: float
    cell: float


@kernel
def spread_costs(costs: Floats, rates: Floats, width: int) -> None:
    """Dijkstra's algorithm on a flattened grid, from the cells with a finite cost. A cell costs its rate."""
    queue = [(costs[cell], cell) for cell in range(len(costs)) if costs[cell] < math.inf]
    heapq.heapify(queue)
    while queue:
        cost, cell = heapq.heappop(queue)
        if cost > costs[cell]:
            continue
        for dy in range(-1, 2):
            for dx in range(-1, 2):
                other = cell + dy * width + dx
                total = cost + rates[other] * (math.sqrt(2.0) if dx and dy else 1.0)
                if total < costs[other]:
                    costs[other] = total
                    heapq.heappush(queue, (total, other))


@kernel
def search(
    body: Body, obstacles: Obstacles, heuristic: Heuristic, query: Query, headings: Ints, closed: Ints
) -> tuple[Floats, int]:
    """A route from the start, at any of the numbered headings, and how many states were expanded.

    The route is empty if none was found. `closed` is zero for each cell of the heuristic, and gets a bit for
    each heading tried there. Where the robot can turn freely, the first visit closes them all.
    """
    # A state is x, y, heading number, cost, parent, and the last straight move.
    states = [(query.start_x, query.start_y, heading, 0.0, -1, FORWARD + 0) for heading in headings]
    queue = [(0.0, i) for i in range(len(states))]
    best, last, finish = math.inf, -1, (0.0, 0.0, 0.0)
    expanded, nearest = 0, math.inf
    while queue and queue[0][0] < best and expanded < query.max_expansions:
        index = heapq.heappop(queue)[1]
        x, y, heading, cost, _, gear = states[index]
        row, column = _cell(heuristic, x, y)
        if closed[row, column] >> heading % HEADINGS & 1:
            continue
        yaw = query.axis + heading * TURN
        clearances = move_clearances(body, obstacles, x, y, yaw)
        is_open = clearances[CENTRE] >= body.radius + body.step + body.least
        closed[row, column] |= -1 if is_open else 1 << heading % HEADINGS
        expanded += 1

        distance = math.hypot(query.goal_x - x, query.goal_y - y)
        if distance < _SHOT_RANGE * body.radius + query.tolerance and (
            distance < nearest or expanded % 8 == 0
        ):
            nearest = min(nearest, distance)
            extra, end = _shot(body, obstacles, query, (x, y, yaw))
            if cost + extra < best:
                best, last, finish = cost + extra, index, end

        least = body.least
        if clearances[STAY] < least and math.hypot(x - query.start_x, y - query.start_y) < 3 * body.radius:
            least = query.start_clearance
        for option in range(_OPEN_MOVES if is_open else RIGHT):
            move = FORWARD if is_open else FORWARD + option
            if is_open:
                turns = (option - _OPEN_MOVES // 2) * (HEADINGS // _OPEN_MOVES)
                total = cost + body.step + abs(turns) * body.radius * TURN
            elif clearances[move] < least or (move == BACKWARD and not query.reverse):
                continue
            else:
                turns = int(move == LEFT) - int(move == RIGHT)
                total = cost + move_cost(body, move, clearances[move], NEARNESS_COST)
            ahead = body.step * (int(move == FORWARD) - int(move == BACKWARD))
            if ahead and move != gear:
                total += body.radius  # a cusp
            next_x, next_y = (
                x + ahead * math.cos(yaw + turns * TURN),
                y + ahead * math.sin(yaw + turns * TURN),
            )
            row, column = _cell(heuristic, next_x, next_y)
            to_go = heuristic.costs[row, column]
            if to_go < math.inf and not closed[row, column] >> (heading + turns) % HEADINGS & 1:
                states.append((next_x, next_y, heading + turns, total, index, move if ahead else gear))
                heapq.heappush(queue, (total + _WEIGHT * to_go, len(states) - 1))

    rows = [finish][: int(last >= 0)]
    while last >= 0:
        x, y, heading, _, last, _ = states[last]
        rows.append((x, y, query.axis + heading * TURN))
    route = np.empty((len(rows), 3))
    for i in range(len(rows)):
        route[i, 0], route[i, 1], route[i, 2] = rows[len(rows) - 1 - i]
    return route, expanded


@kernel
def _cell(heuristic: Heuristic, x: float, y: float) -> tuple[int, int]:
    return int((y - heuristic.bottom) / heuristic.cell), int((x - heuristic.left) / heuristic.cell)


@kernel
def _shot(
    body: Body, obstacles: Obstacles, query: Query, pose: tuple[float, float, float]
) -> tuple[float, tuple[float, float, float]]:
    """The cheapest finish: one leg to the goal, in either gear, or none within the tolerance."""
    best, end = math.inf, pose
    dx, dy = query.goal_x - pose[0], query.goal_y - pose[1]
    distance = math.hypot(dx, dy)
    for option in range(3 if query.reverse else 2):
        if option == 0:
            x, y, yaw = pose
            cost = 2 * _WEIGHT * distance if distance <= query.tolerance + 1e-9 else math.inf
        else:
            x, y = query.goal_x, query.goal_y
            yaw = nearest_angle(math.atan2(dy, dx) + (option - 1) * math.pi, pose[2], math.tau)
            cost = leg_cost(body, obstacles, pose, x, y, yaw) + (option - 1) * body.radius
        if cost < best and not math.isnan(query.goal_yaw):
            cost += leg_cost(body, obstacles, (x, y, yaw), x, y, nearest_angle(query.goal_yaw, yaw, math.tau))
        if cost < best:
            best, end = cost, (x, y, yaw)
    return best, end


@kernel
def smooth(body: Body, obstacles: Obstacles, route: Floats, reverse: bool) -> Floats:
    """The route with corners dropped or nudged wherever that makes it cheaper.

    Its last row is the last turn, and stays. Every leg that changes is checked for collisions again.
    """
    trial, count = np.empty((4, 3)), len(route)
    for nudge in (0.0, 0.0, 0.6 * body.step, 0.0, 0.3 * body.step, 0.1 * body.step):
        i = 1
        while i < count - 2:
            # The corner i lies between the legs i and i + 1. The turn into the leg i + 2 changes with them.
            least, chosen = _cost(body, obstacles, route[i - 1 : i + 3]), -1
            across = (route[i, 2] + route[i + 1, 2] + math.pi) / 2
            for option in range(4 if nudge else 2):
                for row in range(4):
                    for axis in range(3):
                        trial[row, axis] = route[i - 1 + row, axis]
                if nudge:
                    trial[1, 0] += nudge * math.cos(across + option * math.pi / 2)
                    trial[1, 1] += nudge * math.sin(across + option * math.pi / 2)
                else:
                    trial[1, 0], trial[1, 1], trial[1, 2] = (
                        route[i + 1, 0],
                        route[i + 1, 1],
                        route[i + option, 2],
                    )
                allowed = _aim(trial, 1, reverse) and _aim(trial, 2, reverse)
                bonus = body.step * (-0.1 if nudge else 0.1)  # a corner less is worth a little
                cost = _cost(body, obstacles, trial) - bonus if allowed else math.inf
                if cost < least < math.inf:
                    chosen = option
                    break
            if chosen >= 0:
                for axis in range(3):
                    route[i, axis], route[i + 1, axis] = trial[1, axis], trial[2, axis]
            if chosen >= 0 and not nudge:
                count -= 1
                for row in range(i + 1, count):
                    for axis in range(3):
                        route[row, axis] = route[row + 1, axis]
            i += chosen < 0
    return route[:count]


@kernel
def _aim(route: Floats, leg: int, reverse: bool) -> bool:
    """Set a leg's heading along it, in the gear that changes it least. False for a forbidden reverse."""
    dx, dy = route[leg, 0] - route[leg - 1, 0], route[leg, 1] - route[leg - 1, 1]
    moves = dx != 0 or dy != 0
    route[leg, 2] = nearest_angle(math.atan2(dy, dx), route[leg, 2], math.pi) if moves else route[leg - 1, 2]
    return reverse or dx * math.cos(route[leg, 2]) + dy * math.sin(route[leg, 2]) >= 0


@kernel
def _cost(body: Body, obstacles: Obstacles, part: Floats) -> float:
    """Of two legs and the turn into a third."""
    total = 0.0
    for leg in range(1, 4):
        pose, end = (part[leg - 1, 0], part[leg - 1, 1], part[leg - 1, 2]), min(leg, 2)
        total += leg_cost(body, obstacles, pose, part[end, 0], part[end, 1], part[leg, 2])
        if total == math.inf:
            break
    return total
