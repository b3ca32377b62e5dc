"""Simulated buildings, and drives through them with drifting odometry."""

import math

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan, edges, nearest_on_segments, spaced_points
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.parameters import LocalizerParameters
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


def follow(route, rng, stride=0.06, separation=0.28):
    """True and odometry poses from corner to corner, with wheels that err as under `field` conditions."""
    size, gauge = 1 + rng.choice([-1, 1], 2) * rng.uniform(0.01, 0.02, 2)
    sizes, pose, odometry = size * rng.normal(1, 0.002, 2), Pose(*map(float, route[0])), Pose()
    for corner in route[1:]:
        turn, distance = pose.bearing_to(corner), pose.distance_to(corner)
        spins, strides = math.ceil(abs(turn) / 0.2 + 1e-9), math.ceil(distance / stride)
        for ahead, left in [(0.0, turn / spins)] * spins + [(distance / strides, 0.0)] * strides:
            rolled = ahead + np.array([-0.5, 0.5]) * separation * left
            counted = sizes * rng.normal(rolled, 0.01 * np.sqrt(separation * np.abs(rolled)))
            pose = pose.advance(ahead, left)
            odometry = odometry.advance(counted.mean(), (counted[1] - counted[0]) / (gauge * separation))
            yield pose, odometry


def empty_hall():
    """The mapped walls, the world's, a route, and how the robot goes. In the middle it sees nothing."""
    outline = [(60, 30.6), (60, 40), (0, 40), (0, 0), (60, 0), (60, 29.4)]
    walls = edges([outline, [(60, 29.4), (60, 27), (64, 27), (64, 33), (60, 33), (60, 30.6)]], closed=False)
    return (
        walls,
        walls,
        [(2, 3), (30, 20), (58, 30), (62, 30)],
        {"reach": 10.0, "stride": 0.1, "separation": 0.4},
    )


def pallet_yard():
    """The same for twelve pallets that the map lacks, which hide the walls."""
    walls = np.vstack([box(0, 0, 16, 12), box(0, 9, 1, 12), box(6, 0, 7, 0.5), box(15, 2, 16, 4)])
    pallets = [box(x, y, x + 1.2, y + 1.0) for x in (3, 5.8, 8.6, 11.4) for y in (2.8, 5.4, 8.0)]
    route = [(1.5, 4.6), (7.8, 4.6), (7.8, 7.2), (10.6, 7.2), (10.6, 4.6), (1.5, 4.6)]
    return walls, np.vstack([walls, *pallets]), route, {"reach": 3.5}


def bare_corridor():
    """The same for 40 m in which the scans do not say how far the robot has come."""
    walls = box(0, 0, 40, 2)
    return walls, walls, [(1, 1), (38.5, 1)], {"reach": 3.5}


def cross(situation, seed):
    """At each scan: the error, whether the localizer is sure, and whether its 95% ellipse holds the truth."""
    walls, world, route, settings = situation()
    rng, reach, rows = np.random.default_rng(seed), settings.pop("reach"), []
    localizer = Localizer(draw(walls, yaw=0.3 * seed), LocalizerParameters(), rng)
    localizer.set_pose(Pose(*route[0]), odometry=Pose())
    for pose, odometry in follow(route, rng, **settings):
        error = localizer.update(sense(world, pose, rng, reach=reach), odometry).position - pose.position
        inside = error @ np.linalg.solve(localizer.covariance[:2, :2], error) < 5.99
        rows.append((math.hypot(*error), localizer.localized, inside))
    return np.array(rows).T
