"""Simulated buildings, and drives through them with drifting odometry."""

import math

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan, nearest_on_segments, spaced_points
from robolab_ros.core.grid import Grid
from robolab_ros.core.scan import Scan
from support.rooms import box

ROOMS = np.vstack(
    [
        box(0, 0, 9, 6),
        [(3, 0, 3, 2.5), (3, 3.5, 3, 6), (3, 4, 5, 4), (6, 4, 9, 4), (6.5, 0, 6.5, 1.5), (0, 5, 1, 6)],
    ]
)
HALL = box(0, 0, 7, 5)  # the same after half a turn


def draw(walls, resolution=0.05, yaw=0.0):
    """A map with walls one cell thick, its cells turned by the yaw. All within the walls' bounds is free."""
    points = spaced_points(walls, resolution / 4)
    turned = Pose(yaw=-yaw).apply(points)
    corner = turned.min(axis=0) - 4.5 * resolution
    columns, rows = np.ceil((turned.max(axis=0) - corner) / resolution).astype(int) + 4
    grid = Grid(np.full((rows, columns), -1, np.int8), resolution, Pose(yaw=yaw) @ Pose(*corner))
    centres = grid.centres(grid.cells < 0).reshape(rows, columns, 2)
    grid.cells[((centres > points.min(axis=0)) & (centres < points.max(axis=0))).all(axis=2)] = 0
    grid.cells[tuple(grid.to_grid(points).astype(int).T[::-1])] = 100
    return grid


def sense(walls, pose, rng, beams=360, reach=5.0, dropout=0.0):
    ranges = cast_fan(float(pose.x), float(pose.y), float(pose.yaw), math.tau / beams, beams, walls, reach)[0]
    ranges = np.where(rng.random(beams) < dropout, 0.0, ranges + rng.normal(0, reach / 500, beams))
    return Scan(ranges, 0.0, math.tau / beams, 0.0, reach)


def furnished(walls, rng, count):
    """The walls, and boxes of 0.2 to 0.8 m that no map shows."""
    corners = walls.reshape(-1, 2)
    places = rng.uniform(corners.min(axis=0), corners.max(axis=0) - 0.8, (count, 2))
    return np.vstack([walls, *(box(*place, *(place + rng.uniform(0.2, 0.8, 2))) for place in places)])


def open_spot(walls, rng, clearance=0.6):
    corners = walls.reshape(-1, 2)
    while True:
        x, y = rng.uniform(corners.min(axis=0), corners.max(axis=0))
        if nearest_on_segments(x, y, walls)[0] > clearance:
            return Pose(x, y, rng.uniform(-math.pi, math.pi))


def roam(walls, pose, rng, distance, odometry=Pose(), radius=0.17):
    """True and odometry poses of a robot that turns away from what is ahead. Its wheels are 3% off."""
    stride, turning = radius / 2, 0.0
    while distance > 0:
        ahead = pose.advance(stride, 0)
        here, there = (nearest_on_segments(float(x), float(y), walls)[0] for x, y, _ in (pose, ahead))
        blocked = there < min(here, 1.5 * radius)
        turning = (
            (turning or rng.choice([-0.25, 0.25])) if blocked or (turning and rng.random() < 0.7) else 0.0
        )
        step = 0.0 if turning else stride
        pose, distance = pose.advance(step, turning), distance - step
        odometry = odometry.advance(1.03 * step, 0.97 * turning + 0.02 * step + rng.normal(0, 0.003))
        yield pose, odometry
