"""The edges in a scan behind which a person could be hidden, and the speed at which to pass them."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.odometry.kinematics import DriveLimits
from robolab_ros.core.scan import Beams

CRAWL = 0.3  # m/s; close by an edge no speed but 0 is safe, and at this one a touch does no harm
_OPENING = 0.45  # m; nobody comes through a narrower gap
_COVER = 0.3  # m; nobody hides behind what is narrower
_DROPOUTS = 3  # beams in a row that may be lost on a surface
_BODY = 0.25  # m; a person's radius. The edge may be the far side of one who has begun to step out
_BRAKING_SHARE = 0.7  # of what the wheels can do; a base that has missed a command must catch up


def occluding_edges(beams: Beams) -> Floats:
    """The near side (n, 2) of each jump in range, in the base frame."""
    hits = np.flatnonzero(beams.hit)
    if len(hits) < 3:
        return np.empty((0, 2))
    return _edges(beams.points, beams.ranges[hits], hits, len(beams.hit), bool(beams.closed))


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
    braking = _BRAKING_SHARE * limits.max_acceleration
    numbers = map(float, (*body, walking_speed, reaction, braking))
    return max(_safe_speed(edges, np.ascontiguousarray(route), *numbers), CRAWL)


@kernel
def _edges(points: Floats, ranges: Floats, beams: Ints, beam_count: int, closed: bool) -> Floats:
    count = len(points)
    steps, beams_on = np.empty(count), np.empty(count)  # from each return to the next
    for i in range(count):
        j = i + 1 if i + 1 < count else 0
        steps[i] = math.sqrt((points[j, 0] - points[i, 0]) ** 2 + (points[j, 1] - points[i, 1]) ** 2)
        beams_on[i] = beams[j] - beams[i] + (beam_count if j == 0 else 0)
    jumps = []  # the return before each, and whether that one and the next are on its near side
    for i in range(count):
        if steps[i] <= _OPENING:
            continue
        opens, rises = beams_on[i] > _DROPOUTS + 1, ranges[(i + 1) % count] > ranges[i]
        beside = i - 1 if rises else (i + 1) % count
        grazing = 2 * beams_on[i] * steps[beside] / beams_on[beside]  # a wall's returns thin out
        if opens or steps[i] > _OPENING + min(grazing, 1.0):
            whole = closed or i < count - 1  # the field of view's own ends are no edges
            jumps.append((i, whole and (opens or rises), whole and (opens or not rises)))
    along, edges = np.cumsum(steps) - steps, np.zeros(count, np.bool_)
    for k, (last, last_is_near, _) in enumerate(jumps):
        first = (jumps[k - 1][0] + 1) % count
        if (along[last] - along[first]) % (along[-1] + steps[-1]) >= _COVER:
            edges[last] |= last_is_near
            edges[first] |= jumps[k - 1][2]
    return points[edges]


@kernel
def _safe_speed(
    edges: Floats, route: Floats, front: float, side: float, walking: float, reaction: float, braking: float
) -> float:
    least = math.inf
    for i in range(len(edges)):
        x, y = edges[i, 0] - route[0, 0], edges[i, 1] - route[0, 1]
        behind = _BODY / max(math.hypot(x, y), 1e-6)
        ahead = _beside(route, edges[i, 0], edges[i, 1])[0]
        aside = _beside(route, edges[i, 0] + behind * x, edges[i, 1] + behind * y)[1] - side
        room = max(ahead - front - _BODY, 0.0)
        before_the_edge = math.sqrt((braking * reaction) ** 2 + 2 * braking * room) - braking * reaction
        if ahead > 0:
            least = min(least, max(before_the_edge, braking * (aside / walking - reaction)))
    return least


@kernel
def _beside(route: Floats, x: float, y: float) -> tuple[float, float]:
    """How far along the route its nearest point is, and how far from (x, y)."""
    along, best, least = 0.0, 0.0, math.inf
    for i in range(len(route)):
        if i:
            along += math.sqrt((route[i, 0] - route[i - 1, 0]) ** 2 + (route[i, 1] - route[i - 1, 1]) ** 2)
        square = (route[i, 0] - x) ** 2 + (route[i, 1] - y) ** 2
        if square < least:
            best, least = along, square
    return best, math.sqrt(least)
