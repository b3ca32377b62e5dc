"""Paths for a robot that cannot follow them exactly: a safety margin, given up only where it must be."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.segments import edges, lengths_along, spaced_points
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import parameter
from robolab_ros.core.planning.borders import Buckets, clearances, least_clearance
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length

_SHARES = (1.0, 0.5, 0.2)  # of the margin, tried in turn


@dataclass(frozen=True)
class MarginParameters(PlannerParameters):
    """A planner's settings, with the clearance that it keeps where there is room."""

    safety_margin: float = parameter(
        0.1, "Clearance beyond the radius, wherever there is room", "m", 0.0, 10.0
    )
    max_detour: float = parameter(
        2.0, "It takes a narrower route if the margin would make the path this many times as long", "", 1.0
    )


class MarginPlanner:
    """Planners for the full margin and for less, each built when it is first needed."""

    def __init__(
        self, floor: Grid | shapely.Geometry, parameters: MarginParameters, fences: Fences | None = None
    ) -> None:
        self.parameters, self.fences = parameters, fences
        self._source = floor
        self._planners: dict[float, Planner] = {}

    def planner(self, margin: float) -> Planner:
        if margin not in self._planners:
            radius = self.parameters.robot_radius + margin
            wider = replace(self.parameters, robot_radius=radius)
            built = next(iter(self._planners.values()), None)
            self._planners[margin] = (
                built.with_radius(radius) if built else Planner(self._source, wider, self.fences)
            )
        return self._planners[margin]

    def plan(self, start: ArrayLike, goal: ArrayLike, tolerance: float = 0.0) -> Floats:
        """As `Planner.plan`. Through a gap too narrow for the margin, the path keeps to the middle."""
        full, detour = self.parameters.safety_margin, self.parameters.max_detour
        with suppress(NoPath):
            if (hop := self._hop_within_margin(start, goal)) is not None:
                return hop
        with suppress(NoPath):
            path = self.planner(full).plan(start, goal, leeway=full)
            if path_length(path) <= detour * math.dist(path[0], path[-1]):
                return path
        tightest = self.planner(0.0).plan(start, goal, tolerance)
        # A short hop may still step round a corner.
        longest = detour * path_length(tightest) + math.tau * full
        for share in _SHARES:
            with suppress(NoPath):
                path = self.planner(share * full).plan(start, tightest[-1], leeway=share * full)
                if path_length(path) <= longest:
                    return path if share == 1 else self._widened(path)
        return self._widened(tightest)

    def _hop_within_margin(self, start: ArrayLike, goal: ArrayLike) -> Floats | None:
        """Near a goal in the margin, each new plan would lead out of it first, and the robot never arrive."""
        widest = self.planner(self.parameters.safety_margin)
        wanted = widest.parameters.robot_radius
        if max(widest.clearance(start), widest.clearance(goal)) >= 0.999 * wanted:
            return None
        if np.hypot(*np.subtract(goal, start)) > 2 * wanted:
            return None
        path = self.planner(0.0).plan(start, goal)
        return self._widened(path) if path_length(path) <= 2 * wanted else None

    def _widened(self, path: Floats) -> Floats:
        """The path moved away from the walls, to the full margin or to the middle of the gap."""
        space = self.planner(0.0)._space
        wanted = space.radius + self.parameters.safety_margin / space.step
        # What comes before the first corner inside the fences is the way out of them, and stays.
        first = int(np.argmin(self.fences.forbidden(path))) if self.fences else 0
        corners = space.from_map(path[first:])
        if len(corners) < 2 or not wanted:
            return path
        points = pushed_from_walls(space.walls, spaced_points(edges([corners]), wanted / 4), wanted)
        keep = min(space.radius, space.clearance(corners[0]))
        for tolerance in (wanted / 25, wanted / 200):
            line = shapely.get_coordinates(
                shapely.LineString(points).simplify(tolerance, preserve_topology=False)
            )
            if keep > 0 and all(least_clearance(space.walls, *leg, keep) >= keep for leg in pairwise(line)):
                return np.vstack([path[: first + 1], space.to_map(line[1:-1]), path[-1:]])
        return path


def pushed_from_walls(walls: Buckets, points: Floats, wanted: float, bisections: int = 16) -> Floats:
    """Each point moved straight away from its nearest wall for as long as that gains clearance.

    The ends stay, and a point moves no further than half its distance from them.
    """
    along = lengths_along(points)
    clearance, to_wall = clearances(walls, points, wanted)
    away = -to_wall / np.maximum(clearance, 1e-9)[:, None]
    low, high = (
        np.zeros(len(points)),
        np.minimum(wanted - clearance, np.minimum(along, along[-1] - along) / 2),
    )
    for _ in range(bisections):  # for where another wall becomes the nearest
        middle = (low + high) / 2
        gained = clearances(walls, points + away * middle[:, None], wanted)[0] - clearance >= 0.99 * middle
        low, high = np.where(gained, middle, low), np.where(gained, high, middle)
    return points + away * low[:, None]
