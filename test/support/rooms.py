"""Random rooms, scans of them, and the score of what was extracted. Shared with the benchmarks."""

import math
from collections import Counter

import numpy as np
import shapely
from shapely import affinity

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan, edges, nearest_on_segments, spaced_points
from robolab_ros.core.scan import Scan

TOLERANCE = 0.05  # m between a segment and the wall that it stands for


def box(x0, y0, x1, y1):
    return edges([[(x0, y0), (x1, y0), (x1, y1), (x0, y1)]], closed=True)


def look(walls, pose=Pose(), *, circles=(), rng=None, beams=360, noise=0.01, dropout=0.0, reach=5.0):
    """A full scan, and what each beam hit: a wall's index, -1 for nothing, -2 for a circle."""
    pitch = math.tau / beams
    walls = np.ascontiguousarray(walls, float).reshape(-1, 4)
    ranges, owners = cast_fan(float(pose.x), float(pose.y), float(pose.yaw), pitch, beams, walls, reach)
    for x, y, radius in circles:
        turn, distance = pitch * np.arange(beams) - pose.bearing_to((x, y)), pose.distance_to((x, y))
        inside = radius**2 - (distance * np.sin(turn)) ** 2
        rim = distance * np.cos(turn) - np.sqrt(np.abs(inside))
        nearer = (inside > 0) & (rim > 0) & (rim < ranges)
        ranges[nearer], owners[nearer] = rim[nearer], -2
    if rng is not None:
        ranges += rng.normal(0, noise, beams)
        ranges[rng.random(beams) < dropout] = math.inf
    return Scan(ranges, 0.0, pitch, 0.02, reach + 0.1), owners


def random_room(rng, clear_of=None):
    """The walls of a room of 3 to 8 m with up to six boxes, seen from a free spot at the origin."""
    while True:
        size = rng.uniform(3, 8, 2)
        corner = -rng.uniform(0.3, size - 0.3)
        floor = room = shapely.box(*corner, *(corner + size))
        for _ in range(rng.integers(2, 7)):
            at = corner + rng.random(2) * size
            thing = shapely.box(*at, *(at + rng.uniform(0.2, 1.0, 2)))
            floor = floor.difference(affinity.rotate(thing, rng.uniform(0, 180)))
        floor = affinity.rotate(floor, rng.uniform(0, 360), origin=(0, 0))
        needed = shapely.Point(0, 0).buffer(0.25)
        if floor.contains(needed if clear_of is None else needed.union(clear_of)) and room.area > floor.area:
            return edges(shapely.get_coordinates(ring) for ring in shapely.get_parts(floor.boundary))


def score_segments(segments, walls, scan, owners):
    """Count stretches of 10 beams or more, those found (80% lie on one segment), segments and false ones."""
    tally = Counter(segments=len(segments))
    exact = look(walls, beams=len(owners))[0].ranges
    starts = np.flatnonzero(owners != np.roll(owners, 1))
    for start, length in zip(starts, np.diff(starts, append=starts[0] + len(owners)), strict=True):
        if owners[start] >= 0 and length >= 10:
            beams = np.arange(start, start + length) % len(owners)
            angles = scan.angles[beams]
            points = shapely.points(exact[beams] * np.cos(angles), exact[beams] * np.sin(angles))
            lines = shapely.linestrings(segments.reshape(-1, 2, 2))
            near = shapely.distance(lines[:, None], points) < TOLERANCE
            tally.update(stretches=1, found=int(near.mean(axis=1).max(initial=0) >= 0.8))
    for segment in segments:
        gaps = [nearest_on_segments(x, y, walls)[0] for x, y in spaced_points(segment[None], 0.05)]
        tally["false"] += max(gaps) > TOLERANCE
    return tally


def bucket_in_view(rng, distance, radius=0.13):
    """A room's walls, and a bucket at that distance with nothing before it."""
    turn = rng.uniform(0, math.tau)
    bucket = (distance * math.cos(turn), distance * math.sin(turn), radius)
    view = shapely.Point(bucket[:2]).buffer(radius + 0.02).union(shapely.Point(0, 0)).convex_hull
    return random_room(rng, view), bucket
