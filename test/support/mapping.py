"""Simulated recordings, with the true poses: buildings, lidars, and a robot whose odometry drifts."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan, edges
from robolab_ros.core.mapping.slam import Slam
from robolab_ros.core.scan import Scan


class Lidar(NamedTuple):
    beams: int = 360
    sweep: float = math.tau
    reach: float = 5.0
    noise: float = 0.01
    empty: float = 0.0


class Moment(NamedTuple):
    scan: Scan
    odometry: Pose
    truth: Pose


NEATO, SPARSE, SICK = Lidar(), Lidar(noise=0.015, empty=0.8), Lidar(180, math.pi, 50.0)
SHORT = Lidar(reach=3.5, noise=0.015, empty=0.1)  # as on a TurtleBot3
ROOM = edges([[(0, 0), (6, 0), (6, 4), (1, 4.5), (0, 3)], [(2, 1.7), (3.2, 1.8), (3, 2.4)]], closed=True)
ROOM_LAP = [(1, 1), (5, 1), (5, 3.2), (1.2, 3.2), (1, 1), (3, 1)]


def scan_of(walls, pose, lidar=NEATO, rng=None, stamp=0.0):
    first, step = -lidar.sweep / 2, lidar.sweep / lidar.beams
    ranges = cast_fan(float(pose.x), float(pose.y), pose.yaw + first, step, lidar.beams, walls, lidar.reach)[
        0
    ]
    if rng:
        ranges = np.where(rng.random(len(ranges)) < lidar.empty, 0, rng.normal(ranges, lidar.noise))
    return Scan(ranges, first, step, 0.02, lidar.reach, stamp)


def drive(walls, route, lidar, rng, drift=0.015, step=0.1, wheels=1.0):
    """Spin and go straight from corner to corner.

    `drift` is the odometry's bias in rad for each metre, and `wheels` scales its other errors.
    """
    truth = odometry = Pose(*map(float, route[0]))
    run = [Moment(scan_of(walls, truth, lidar, rng), odometry, truth)]
    for corner in route[1:]:
        turn, distance = truth.bearing_to(corner), truth.distance_to(corner)
        spins, strides = math.ceil(abs(turn) / 0.2 - 1e-6), math.ceil(distance / step)
        for ahead, left in [(0, turn / max(spins, 1))] * spins + [(distance / strides, 0)] * strides:
            truth = truth.advance(ahead, left)
            slip = drift * ahead + wheels * rng.normal(0, 0.004)
            longer, wider = 1 + wheels * rng.normal(0.02, 0.04), 1 + wheels * rng.normal(-0.03, 0.04)
            odometry = odometry.advance(ahead * longer, left * wider + slip)
            run.append(Moment(scan_of(walls, truth, lidar, rng, 0.2 * len(run)), odometry, truth))
    return run


def run_slam(run, slam=None):
    """Every scan's final pose."""
    slam, places = slam or Slam(), []
    for scan, odometry, _ in run:
        places.append(slam.add(scan.beams(), odometry, scan.stamp))
        slam.close_loops()
    slam.finish()
    return [slam.locate(place) for place in places]


def revisit_errors(run, poses):
    """For pairs of scans that were taken within a metre, the error of the one as seen from the other."""
    truth = np.array([moment.truth[:2] for moment in run[::7]])
    pairs = 7 * np.argwhere(np.triu(np.linalg.norm(truth - truth[:, None], axis=2) < 1, 1))
    return np.array([poses[a].to(poses[b]).distance_to(run[a].truth.to(run[b].truth)) for a, b in pairs])


def distances_to(walls, points):
    return shapely.distance(shapely.multilinestrings(walls.reshape(-1, 2, 2)), shapely.points(points))


def corridors(route, rng, width=2.2, door_spacing=6.0):
    """The walls of corridors along a route, with a recessed door now and then."""
    line = shapely.LineString(route)
    parts = [shapely.LineString(leg).buffer(width / 2, cap_style="square") for leg in pairwise(route)]
    for along in rng.uniform(0, line.length, round(line.length / door_spacing)):
        place = np.array(line.interpolate(along).coords[0]) + rng.choice([-0.9, 0.9], 2) * (width / 2 - 0.2)
        parts.append(shapely.box(*place - 0.5, *place + 0.5))
    floor = shapely.union_all(parts).simplify(1e-6)
    return edges(ring.coords for ring in shapely.get_rings(shapely.get_parts(floor)))


def maze(size, rng, cell=0.8):
    """Walls of no thickness, and a route that explores every cell depth first and comes home."""
    opened, route, trail, seen = set(), [(0, 0)], [(0, 0)], {(0, 0)}
    while trail:
        x, y = trail[-1]
        around = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        fresh = [c for c in around if c not in seen and min(c) >= 0 and max(c) < size]
        if fresh:
            trail.append(fresh[rng.integers(len(fresh))])
            seen.add(trail[-1])
            opened.add(frozenset(trail[-2:]))
        else:
            trail.pop()
        route += trail[-1:]
    walls = []
    for a in range(size + 1):
        for b in range(size):
            walls += [(a, b, a, b + 1)] * (frozenset([(a - 1, b), (a, b)]) not in opened)
            walls += [(b, a, b + 1, a)] * (frozenset([(b, a - 1), (b, a)]) not in opened)
    return np.array(walls, float) * cell, (np.array(route) + 0.5) * cell


def posts(count, side, route, rng):
    """Table legs on an open floor, clear of the route."""
    places = rng.uniform(-3, side + 3, (count, 2))
    places = places[shapely.distance(shapely.LineString(route), shapely.points(places)) > 0.4]
    return edges(places[:, None] + 0.03 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]), closed=True)


def ring(width, height):
    """Once round, and a little further."""
    return [(0, 0), (width, 0), (width, height), (0, height), (0, 0), (width * 0.6, 0)]


def round_hall(radius, columns, rng):
    """A round well with columns in a hall too wide to see across, and a route once round from a porch."""

    def circle(centre, size, corners):
        angles = np.linspace(0, math.tau, corners, endpoint=False)
        return np.add(centre, size * np.column_stack([np.cos(angles), np.sin(angles)]))

    places = circle((0, 0), radius + 0.6, columns) if columns else []
    rounds = edges([circle((0, 0), radius, 180), *(circle(p, 0.25, 12) for p in places)], closed=True)
    porch = np.array(
        [(0, 2.5), (0, 1.6), (1.5, 0.9), (4, 0.9), (4, -1.2), (2.2, -1.2), (2.2, -1.8), (0, -1.8)]
    )
    porch = porch + rng.uniform(-0.1, 0.1, porch.shape) + (radius + 4, 0)
    start, lap = (radius + 6.5, 0), circle((0, 0), radius + 1.5, 40)[1:]
    return np.vstack([rounds, edges([porch], closed=False)]), [
        start,
        (radius + 3, 0),
        *lap,
        (radius + 3, 0),
        start,
    ]


def misread(run, error):
    """The same run by a lidar that reads every range too long by `error` (m)."""
    return [m._replace(scan=replace(m.scan, ranges=m.scan.ranges + error * (m.scan.ranges > 0))) for m in run]


def restarted(run, first, pose=Pose()):
    """The same run with odometry that counts on from `pose` at that scan."""
    shift = pose @ run[first].odometry.inverse()
    return run[:first] + [moment._replace(odometry=shift @ moment.odometry) for moment in run[first:]]
