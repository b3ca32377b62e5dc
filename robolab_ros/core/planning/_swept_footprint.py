"""Collision checks for a footprint, by tables of the distance to the area that each move sweeps.

One pass over the obstacle points near a pose gives the clearance of every move from there.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import fast_kernel, kernel

HEADINGS = 64  # a search notes the headings that it has tried at a place in the bits of one integer
TURN = math.tau / HEADINGS
STAY, FORWARD, BACKWARD, LEFT, RIGHT, CENTRE = range(6)  # the last is the distance from the base frame
REVERSE_COST = 2.0  # times that of driving forward
_CELLS_PER_RADIUS, _CELLS_PER_STEP = 96, 16
_PARTS, _FAR = 4, 127  # a table's distances are whole parts of a cell, up to so many
_ERROR = 2.3  # cells: 0.71 for the look-up, 0.5 between sampled poses, 1 between obstacle points
NEARNESS_COST = 4.0  # a move that all but touches costs this many times more
_BARRIER = 30.0  # and in smoothing this many again, which centres the body in a very narrow gap


class Body(NamedTuple):
    distances: NDArray[np.int8]  # [y, x, move] in quarter cells, negative within the swept area
    cell: float  # m
    reach: float  # m; the table spans this much each way
    radius: float  # m, circumscribed
    step: float  # m; the length of a straight move
    least: float  # m; a smaller clearance may be a collision
    wanted: float  # m; a larger one is no better


class Obstacles(NamedTuple):
    """Points sorted into square buckets, row by row."""

    points: Floats
    starts: Ints
    left: float
    bottom: float
    size: float
    columns: int
    rows: int


@lru_cache(maxsize=4)
def swept_body(footprint: Footprint, margin: float) -> Body:
    radius = footprint.circumscribed_radius
    cell = radius / _CELLS_PER_RADIUS
    wanted = min(max(1.5 * margin, radius / 8), _FAR * cell / _PARTS)
    half = _CELLS_PER_RADIUS + _CELLS_PER_STEP + math.ceil(wanted / cell)
    axis = (np.arange(-half, half) + 0.5) * cell
    points = np.stack(np.meshgrid(axis, axis), axis=-1)
    stay = footprint.distance(points)
    padded = np.pad(stay, ((0, 0), (_CELLS_PER_STEP,) * 2), constant_values=wanted)
    shifted = [padded[:, shift : shift + 2 * half] for shift in range(2 * _CELLS_PER_STEP + 1)]
    angles = np.linspace(0, TURN, math.ceil(TURN * _CELLS_PER_RADIUS) + 1)
    left, right = ([footprint.distance(Pose(yaw=side * a).apply(points)) for a in angles] for side in (-1, 1))
    sweeps = [stay], shifted[: _CELLS_PER_STEP + 1], shifted[_CELLS_PER_STEP:], left, right
    distances = np.stack([np.min(poses, axis=0) for poses in sweeps], axis=-1)
    table = np.floor(distances * _PARTS / cell).clip(-_FAR, _FAR).astype(np.int8)
    return Body(table, cell, half * cell, radius, _CELLS_PER_STEP * cell, _ERROR * cell, wanted)


def sorted_points(points: Floats, body: Body) -> Obstacles:
    low = points.min(axis=0) if len(points) else np.zeros(2)
    size = body.reach / 3
    column, row = ((points - low) / size).astype(np.int64).T
    columns, rows = int(column.max(initial=0)) + 1, int(row.max(initial=0)) + 1
    bucket = row * columns + column
    starts = np.append(0, np.cumsum(np.bincount(bucket, minlength=rows * columns)))
    ordered = np.ascontiguousarray(points[np.argsort(bucket, kind="stable")])
    return Obstacles(ordered, starts, float(low[0]), float(low[1]), size, columns, rows)


@fast_kernel
def move_clearances(
    body: Body, obstacles: Obstacles, x: float, y: float, yaw: float
) -> tuple[float, float, float, float, float, float]:
    """The clearance of each move from a pose, true up to the wanted one, and that of the origin."""
    table, points, reach = body.distances, obstacles.points, body.reach
    cos, sin, middle = math.cos(yaw) / body.cell, math.sin(yaw) / body.cell, len(table) / 2
    stay = forward = backward = left = right = _FAR
    nearest = limit = 0.999 * reach * reach
    first = min(max(math.floor((x - reach - obstacles.left) / obstacles.size), 0), obstacles.columns)
    last = min(max(math.floor((x + reach - obstacles.left) / obstacles.size) + 1, 0), obstacles.columns)
    bottom = max(math.floor((y - reach - obstacles.bottom) / obstacles.size), 0)
    top = min(math.floor((y + reach - obstacles.bottom) / obstacles.size) + 1, obstacles.rows)
    for base in range(bottom * obstacles.columns, top * obstacles.columns, obstacles.columns):
        # Unsigned indices spare the check for negative ones.
        for i in range(np.uint64(obstacles.starts[base + first]), np.uint64(obstacles.starts[base + last])):
            dx, dy = points[i, 0] - x, points[i, 1] - y
            if dx * dx + dy * dy < limit:
                nearest = min(nearest, dx * dx + dy * dy)
                u, v = np.uint32(middle + cos * dx + sin * dy), np.uint32(middle - sin * dx + cos * dy)
                stay, forward = min(stay, table[v, u, STAY]), min(forward, table[v, u, FORWARD])
                backward = min(backward, table[v, u, BACKWARD])
                left, right = min(left, table[v, u, LEFT]), min(right, table[v, u, RIGHT])
    unit = body.cell / _PARTS
    return stay * unit, forward * unit, backward * unit, left * unit, right * unit, math.sqrt(nearest)


@kernel
def move_cost(body: Body, move: int, clearance: float, weight: float) -> float:
    """In metres of driving forward in the open. A turn costs the way that the outermost corner goes."""
    length = body.radius * TURN if move >= LEFT else body.step * (REVERSE_COST if move == BACKWARD else 1.0)
    return length * (1 + weight * max(1 - clearance / body.wanted, 0.0) ** 2)


@kernel
def sweep_cost(
    body: Body, obstacles: Obstacles, x: float, y: float, yaw: float, ahead: float, turn: float
) -> float:
    """The cost of either driving `ahead` (m, negative in reverse) or turning (rad); inf if that collides."""
    move = (FORWARD if ahead > 0 else BACKWARD) if ahead else (LEFT if turn > 0 else RIGHT)
    moves = abs(ahead) / body.step + abs(turn) / TURN
    whole = moves > 1 - 1e-6  # the table's moves cover it; less than one is tried pose by pose
    count = math.ceil(moves - 1e-6) if whole else math.ceil(moves * _CELLS_PER_STEP) + 1
    spacing = (1 - 1 / moves if whole else 1.0) / max(count - 1, 1)
    dx, dy, total = ahead * math.cos(yaw), ahead * math.sin(yaw), 0.0
    for i in range(count):
        share = i * spacing
        clearances = move_clearances(body, obstacles, x + share * dx, y + share * dy, yaw + share * turn)
        clearance = clearances[move if whole else STAY]
        if clearance < body.least:
            return math.inf
        total += move_cost(body, move, clearance, NEARNESS_COST + _BARRIER * body.least / clearance)
    return total * moves / count


@kernel
def leg_cost(
    body: Body, obstacles: Obstacles, pose: tuple[float, float, float], x: float, y: float, yaw: float
) -> float:
    """The cost of turning on the spot to `yaw`, and then driving along that line to (x, y)."""
    cost = sweep_cost(body, obstacles, pose[0], pose[1], pose[2], 0.0, yaw - pose[2])
    ahead = (x - pose[0]) * math.cos(yaw) + (y - pose[1]) * math.sin(yaw)
    return cost + sweep_cost(body, obstacles, pose[0], pose[1], yaw, ahead, 0.0) if cost < math.inf else cost


@kernel
def nearest_angle(angle: float, near: float, period: float) -> float:
    """The angle, give or take whole periods, that is nearest to another."""
    return near + (angle - near + period / 2) % period - period / 2
