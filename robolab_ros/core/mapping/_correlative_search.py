"""Correlative scan matching by a Hough transform, for a guess that is too poor for ICP.

For each turn, every pair of points that face alike votes for the shift that would join them.
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import kernel
from robolab_ros.core.mapping._surface_points import FLAT, NORMAL_X, NORMAL_Y, X, Y, transformed, voxel_filter

_CELL = 0.15  # m, the step of the shifts
_MAX_STEPS = 40  # to each side; a wider search takes coarser steps
_SECONDARY_PEAK = 0.6  # share of the best's votes that another peak needs


def correlative_search(
    points: Floats, target: Floats, guess: Pose, reach: float, turn: float, count: int
) -> list[Pose]:
    """Up to `count` distinct poses within `reach` (m) and `turn` (rad) of the guess, the best first."""
    cell = max(_CELL, reach / _MAX_STEPS)
    points = voxel_filter(transformed(points, Pose(yaw=guess.yaw)), 1.5 * cell)
    target = voxel_filter(transformed(target, Pose(-guess.x, -guess.y)), cell)
    if not (len(points) and len(target)):
        return []
    arm = max(float(np.percentile(np.hypot(points[:, X], points[:, Y]), 80)), 2.0)
    turns, steps = min(math.ceil(turn * arm / cell), _MAX_STEPS), math.ceil(reach / cell)
    angles = np.linspace(-turn, turn, 2 * turns + 1)
    votes = _vote(points, target, angles, cell, steps)
    poses, enough = list[Pose](), max(_SECONDARY_PEAK * votes.max(), 1)
    while len(poses) < count and votes.max() >= enough:
        layer, row, column = map(int, np.unravel_index(votes.argmax(), votes.shape))
        x, y = guess.x + (column - steps) * cell, guess.y + (row - steps) * cell
        poses.append(Pose(x, y, wrap_angle(guess.yaw + float(angles[layer]))))
        votes[max(layer - 4, 0) : layer + 5, max(row - 2, 0) : row + 3, max(column - 2, 0) : column + 3] = 0
    return poses


@kernel
def _vote(points: Floats, target: Floats, angles: Floats, cell: float, steps: int) -> Floats:
    """Votes by [angle, y, x]. A point gives each shift at most one, however many partners it has there."""
    side = 2 * steps + 1
    votes, voter = np.zeros((len(angles), side, side), np.float32), np.full((side, side), -1)
    partners, ballot = np.empty(len(target), np.int64), 0
    for point in points:
        found, reach = 0, (steps + 1) * cell + math.hypot(point[X], point[Y]) * angles[-1]
        alike = math.cos(min(angles[-1] + 0.4, math.pi))
        for j, other in enumerate(target):
            near = abs(other[X] - point[X]) < reach and abs(other[Y] - point[Y]) < reach
            facing = point[NORMAL_X] * other[NORMAL_X] + point[NORMAL_Y] * other[NORMAL_Y]
            if near and other[FLAT] == point[FLAT] and (facing > alike or not point[FLAT]):
                partners[found], found = j, found + 1
        for layer, angle in enumerate(angles):
            cos, sin, ballot = math.cos(angle), math.sin(angle), ballot + 1
            x, y = cos * point[X] - sin * point[Y], sin * point[X] + cos * point[Y]
            normal_x = cos * point[NORMAL_X] - sin * point[NORMAL_Y]
            normal_y = sin * point[NORMAL_X] + cos * point[NORMAL_Y]
            for j in partners[:found]:
                if point[FLAT] and normal_x * target[j, NORMAL_X] + normal_y * target[j, NORMAL_Y] < 0.9:
                    continue
                left = math.floor((target[j, X] - x) / cell) + steps
                bottom = math.floor((target[j, Y] - y) / cell) + steps
                for row in range(max(bottom, 0), min(bottom + 2, side)):
                    for column in range(max(left, 0), min(left + 2, side)):
                        if voter[row, column] != ballot:
                            voter[row, column] = ballot
                            votes[layer, row, column] += 1
    return votes
