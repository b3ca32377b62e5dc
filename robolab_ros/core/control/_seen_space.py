"""The floor that the robot has lately seen to be free, or has driven over. It reverses only there."""

import math
from collections import deque

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception.beam_lookup import beams_before
from robolab_ros.core.scan import Beams

_VIEWS = 40  # kept for each sensor
_VIEW_SPACING = 0.5  # radii driven, or rad turned, between two of them
_TRACK_WIDENING = 0.1  # radii; no robot reverses exactly along its track


class SeenSpace:
    def __init__(self) -> None:
        self._newest: dict[str, tuple[Pose, Beams]] = {}
        self._older: dict[str, deque[tuple[Pose, Beams]]] = {}

    def observe(self, source: str, beams: Beams, pose: Pose, radius: float) -> None:
        self._newest[source] = pose, beams
        views = self._older.setdefault(source, deque([(pose, beams)], _VIEWS))
        last = views[0][0]
        if max(pose.distance_to(last) / radius, abs(wrap_angle(pose.yaw - last.yaw))) > _VIEW_SPACING:
            views.appendleft((pose, beams))

    def is_watched(self, points: Floats) -> bool:
        """Whether one sensor's newest view shows them all."""
        return any(
            in_view(pose.inverse().apply(points), beams).all() for pose, beams in self._newest.values()
        )

    def contains_all(self, points: Floats, body: Footprint) -> bool:
        views = [*self._newest.values(), *(view for older in self._older.values() for view in older)]
        widening = _TRACK_WIDENING * body.circumscribed_radius
        for pose, beams in views:
            if not len(points):
                break
            local = pose.inverse().apply(points)
            unseen = ~in_view(local, beams)
            if unseen.any():
                unseen &= body.distance(local - (widening, 0.0)) > widening  # wider, but no further back
            points = points[unseen]
        return not len(points)


def entered_points(body: Footprint, distance: float, turn: float) -> Floats:
    """Points (n, 2) of the floor that the body newly covers along an arc, in the frame in which it starts."""
    corners, radius = body.outline(), body.circumscribed_radius
    if not body.is_disc:
        shares = np.linspace(0, 1, math.ceil(32 / len(corners)), endpoint=False)[:, None, None]
        corners = (corners + shares * (np.roll(corners, -1, axis=0) - corners)).reshape(-1, 2)
    count = min(math.ceil(2 * (abs(distance) / radius + abs(turn))), 8)
    poses = [Pose().advance(distance * (i + 1) / count, turn * (i + 1) / count) for i in range(count)]
    points = np.concatenate([np.empty((0, 2)), *(pose.apply(corners) for pose in poses)])
    return points[body.distance(points) > 1e-3 * radius]


def in_view(points: Floats, beams: Beams) -> Mask:
    """Which points of the base frame lie between two beams, one of which passes them."""
    free = beams.ranges * (beams.hit | beams.no_return)
    return _in_view(points - beams.origin, np.ascontiguousarray(beams.directions), free, bool(beams.closed))


@kernel
def _in_view(points: Floats, directions: Floats, free: Floats, closed: bool) -> Mask:
    seen = np.zeros(len(points), np.bool_)
    if len(free) > 1:
        for i, before in enumerate(beams_before(points, directions)):
            reach = max(free[before], free[(before + 1) % len(free)])
            seen[i] = (closed or before + 1 < len(free)) and math.hypot(points[i, 0], points[i, 1]) < reach
    return seen
