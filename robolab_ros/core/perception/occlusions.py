"""The edges in a scan behind which a person could be hidden, and the speed at which to pass them."""

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.segments import lengths_along
from robolab_ros.core.odometry.kinematics import DriveLimits
from robolab_ros.core.scan import Beams

CRAWL = 0.3  # m/s; close by an edge no speed but 0 is safe, and at this one a touch does no harm
_OPENING = 0.45  # m; nobody comes through a narrower gap
_COVER = 0.3  # m; nobody hides behind what is narrower
_DROPOUTS = 3  # beams in a row that may be lost on a surface
_KEPT_CLEAR = 0.1  # m


def occluding_edges(beams: Beams) -> Floats:
    """The near side (n, 2) of each jump in range, in the base frame."""
    hits = np.flatnonzero(beams.hit)
    if len(hits) < 3:
        return np.empty((0, 2))
    points, ranges = beams.points, beams.ranges[hits]
    # Each of these is about a return and the next one.
    steps = np.hypot(*(np.roll(points, -1, axis=0) - points).T)
    beams_on = (np.roll(hits, -1) - hits) % len(beams.hit)
    opens, rises = beams_on > _DROPOUTS + 1, np.roll(ranges, -1) > ranges
    pitch = steps / beams_on
    grazing = (
        2 * beams_on * np.where(rises, np.roll(pitch, 1), np.roll(pitch, -1))
    )  # a wall's returns thin out
    breaks = steps > _OPENING + np.where(opens, 0.0, np.minimum(grazing, 1.0))
    ends = np.flatnonzero(breaks)
    starts = (np.roll(ends, 1) + 1) % len(hits)
    along = np.append(0.0, np.cumsum(steps))
    wide = (along[ends] - along[starts]) % along[-1] >= _COVER
    whole = beams.closed or np.arange(len(hits)) < len(hits) - 1  # the field of view's own ends are no edges
    before = starts - 1
    return np.vstack(
        [
            points[ends[wide & ((opens | rises) & whole)[ends]]],
            points[starts[wide & ((opens | ~rises) & whole)[before]]],
        ]
    )


def speed_past(
    edges: Floats,
    route: Floats,
    body: tuple[float, float],
    walking_speed: float,
    reaction: float,
    limits: DriveLimits,
) -> float:
    """The speed from which it stands before it reaches an edge, or before someone from there is in its way.

    The route (n, 2) begins at the robot, whose `body` reaches so far (m) ahead and to each side.
    """
    if not len(edges) or len(route) < 2:
        return np.inf
    distances = np.linalg.norm(edges[:, None] - route, axis=2)
    ahead, aside = lengths_along(route)[distances.argmin(axis=1)], distances.min(axis=1) - body[1]
    speeds = [
        max(
            CRAWL,
            limits.stopping_speed(along - body[0] - _KEPT_CLEAR, reaction),
            limits.max_acceleration * (gap / walking_speed - reaction),
        )
        for along, gap in zip(ahead.tolist(), aside.tolist(), strict=True)
        if along > 0
    ]
    return min(speeds, default=np.inf)
