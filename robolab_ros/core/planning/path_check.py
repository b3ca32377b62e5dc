"""Whether a path that someone else holds can still be driven."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid


def colliding_poses(poses: Floats, body: Footprint, grid: Grid, blocked: Mask, fences: Fences) -> Mask:
    """At which poses (n, 3) the body covers the centre of a blocked cell, or is on or beyond a fence."""
    positions, reach = poses[:, :2], body.circumscribed_radius
    low, high = positions.min(axis=0) - reach, positions.max(axis=0) + reach
    cells = grid.centres(blocked)
    cells = cells[((cells >= low) & (cells <= high)).all(axis=1)]
    walls = shapely.multilinestrings(fences.segments.reshape(-1, 2, 2)) if fences else None
    colliding = fences.forbidden(positions)
    for index, near in enumerate(KDTree(cells).query_ball_point(positions, reach)):
        pose = Pose(*poses[index])
        colliding[index] |= bool(near) and body.distance(pose.inverse().apply(cells[near])).min() < 0
        colliding[index] |= walls is not None and not body.gap(pose, walls)
    return colliding


def stretch_ahead(points: Floats, position: Floats, length: float) -> slice:
    """Of a path's points (n, 2), those from the nearest to the position until the length is used up."""
    first = int(np.argmin(np.hypot(*(points - position).T)))
    along = np.cumsum(np.hypot(*np.diff(points[first:], axis=0).T))
    return slice(first, first + 1 + int(np.searchsorted(along, length, side="right")))
