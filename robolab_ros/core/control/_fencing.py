"""Fences as the driver meets them: obstacles from the allowed side, and something to leave from the other."""

import math

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import gaps, resampled
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, nearest_on_segments, spaced_points

_EXITS_TRIED = 60
_MARGIN_STEP = 0.0625  # m; the ordinary margin covers a smaller uncertainty


class Fencing:
    """`frame` is the pose of the fences' frame in the driver's, in which all arguments and results are."""

    def __init__(self, fences: Fences, frame: Pose = Pose()) -> None:
        self.fences, self.frame = fences, frame
        self._points: Floats = np.empty((0, 2))
        self._margin = 0.0  # m to both sides of each fence
        self._centre: Pose | None = None
        self._placed: tuple[Pose, Floats] | None = None  # a `frame`, and the points moved by it
        self._beyond, self._asked_at = False, Pose()
        self._answer_holds = 0.0  # m from there: as far as the nearest fence

    def points(self, pose: Pose, settings: DriverParameters) -> Floats:
        """Points along the fences within the window."""
        if not self.fences:
            return self._points
        place = self.frame.to(pose)
        if self._centre is None or place.distance_to(self._centre) > settings.window / 4:
            self._centre, self._placed = place, None
            segments = self.fences.segments
            if self._margin:
                band = shapely.multilinestrings(segments.reshape(-1, 2, 2)).buffer(self._margin, quad_segs=4)
                rings = shapely.get_rings(shapely.get_parts(band))
                segments = np.vstack([segments, edges(map(shapely.get_coordinates, rings))])
            self._points = _sampled(segments, place.position, 1.25 * settings.window, settings.cell_size / 2)
        if self._placed is None or self._placed[0] != self.frame:
            self._placed = self.frame, self.frame.apply(self._points)
        return self._placed[1]

    def widen(self, wanted: float, pose: Pose, settings: DriverParameters) -> None:
        """Keep a margin (m) for an uncertain pose. It never grows over the robot, which it would trap."""
        if wanted > self._margin:
            room = self.distance(pose) - settings.robot_radius - 2 * settings.safety_margin
            wanted = min(wanted, max(room, self._margin + 1e-9))
        if (margin := wanted // _MARGIN_STEP * _MARGIN_STEP) != self._margin:
            self._margin, self._centre = margin, None

    def wall_points(self, pose: Pose, settings: DriverParameters) -> Floats:
        """Only those along virtual walls, which hold from either side."""
        walls, place = edges(self.fences.walls.values()), self.frame.to(pose).position
        return self.frame.apply(_sampled(walls, place, settings.window, settings.cell_size / 2))

    def distance(self, pose: Pose) -> float:
        x, y, _ = self.frame.to(pose)
        return nearest_on_segments(float(x), float(y), self.fences.segments)[0] if self.fences else math.inf

    def trespassing(self, pose: Pose) -> bool:
        if not (self.fences.keepout or self.fences.allowed):
            return False
        place = self.frame.to(pose)
        if place.distance_to(self._asked_at) >= self._answer_holds:
            self._asked_at, self._answer_holds = place, self.distance(pose)
            self._beyond = bool(self.fences.forbidden(place.position))
        return self._beyond

    def touched(self, pose: Pose, settings: DriverParameters) -> bool:
        """The body is on or beyond a fence."""
        return self.distance(pose) < settings.robot_radius or self.trespassing(pose)

    def way_out(self, pose: Pose, obstacles: Floats, settings: DriverParameters) -> Floats | None:
        """The shortest straight way to the allowed side that is free and never leads deeper in."""
        place, cell = self.frame.to(pose).position, settings.cell_size
        borders = Fences(allowed=self.fences.allowed, keepout=self.fences.keepout).segments
        depth, *nearest = nearest_on_segments(place[0], place[1], borders)
        exits = np.vstack([nearest, _sampled(borders, place, depth + settings.window, 2 * cell)])
        least = min(settings.min_clearance, gaps(pose.position[None], obstacles)[0]) - 1e-3
        for way in exits[np.argsort(np.hypot(*(exits - place).T), kind="stable")[:_EXITS_TRIED]] - place:
            length = max(math.hypot(*way), 1e-9)
            route = resampled(np.array([place, place + way * (1 + settings.min_clearance / length)]), cell)
            inside = self.fences.forbidden(route)
            deepest = max((nearest_on_segments(x, y, borders)[0] for x, y in route[inside]), default=0.0)
            route = self.frame.apply(route)
            if not inside[-1] and deepest <= depth + 1e-3 and gaps(route, obstacles).min() >= least:
                return route
        return None


def _sampled(segments: Floats, centre: Floats, reach: float, spacing: float) -> Floats:
    pieces = shapely.clip_by_rect(
        shapely.linestrings(segments.reshape(-1, 2, 2)), *centre - reach, *centre + reach
    )
    return spaced_points(shapely.get_coordinates(pieces).reshape(-1, 4), spacing)
