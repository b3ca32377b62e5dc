"""The planner that the parameters choose: ours for a disc or a footprint, the textbook's, or a user's."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import FootprintParameters
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import parameter
from robolab_ros.core.planning.footprint_planner import FootprintPlanner
from robolab_ros.core.planning.margin import MarginParameters, MarginPlanner
from robolab_ros.core.planning.patch import plan_with_patch
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length
from robolab_ros.core.planning.textbook.planner import TextbookPlanner
from robolab_ros.core.plugins import Plugin, load_plugin

DEFAULT_METHOD = "visibility_graph"
_MOST_SAMPLES = 1_000_000  # along a user's path
_SHIPPED = {DEFAULT_METHOD: Planner, "textbook": TextbookPlanner}


class DiscPlanner(Protocol):
    """What a method is. Its class is called with the grid, the `PlannerParameters` and the fences."""

    def plan(self, start: ArrayLike, goal: ArrayLike) -> ArrayLike | None:
        """The corners (n, 2) from the start to the goal. None, or raising NoPath, if there is no path."""


def planner_class(method: str) -> Callable[[Grid, PlannerParameters, Fences], DiscPlanner]:
    """The planner of that name, or a user's own as `FILE.py:Class`."""
    return load_plugin(method, _SHIPPED, ["plan"])


@dataclass(frozen=True)
class PathParameters(MarginParameters, FootprintParameters):
    """The planning method, with the robot's body and margins."""

    method: str = parameter(DEFAULT_METHOD, "visibility_graph, textbook, or your own as FILE.py:Class")


class PathPlanner:
    """Builds nothing until it is asked. To the other methods, a footprint is its circumscribed disc."""

    def __init__(self, grid: Grid, parameters: PathParameters, fences: Fences | None = None) -> None:
        self.grid, self.parameters, self.fences = grid, parameters, fences
        self._earlier: Planner | None = None  # of a map that may differ only in a patch
        round_robot = MarginParameters.pick(vars(parameters))
        self._polygon = None
        if not parameters.body.is_disc and parameters.method == DEFAULT_METHOD:
            self._polygon = FootprintPlanner(grid, parameters.body, round_robot, fences)
        self.disc = self._polygon.open_floor if self._polygon else MarginPlanner(grid, round_robot, fences)

    def with_map(self, grid: Grid) -> "PathPlanner":
        """The planner for a changed map. It goes on using this one's graph where it can."""
        planner = PathPlanner(grid, self.parameters, self.fences)
        planner._earlier = self._widest or self._earlier
        return planner

    @property
    def _widest(self) -> Planner | None:
        """The planner with the whole margin, if it has been built."""
        return self.disc._planners.get(self.parameters.safety_margin)

    @cached_property
    def chosen(self) -> DiscPlanner:
        """The method's planner, for the radius and the whole margin."""
        radius = self.parameters.robot_radius + self.parameters.safety_margin
        parameters = replace(PlannerParameters.pick(vars(self.parameters)), robot_radius=radius)
        method, arguments = self.parameters.method, (self.grid, parameters, self.fences or Fences())
        kind = planner_class(method)
        return kind(*arguments) if method in _SHIPPED else Plugin.make(method, kind, *arguments)

    def plan(self, start: ArrayLike, goal: ArrayLike, tolerance: float = 0.0) -> Floats:
        """Corners (n, 2), or poses (n, 3) for a footprint. Each end is x, y and perhaps a yaw."""
        if self._polygon:
            return self._polygon.plan(start, goal, tolerance)
        start, goal = np.array(start, float)[:2], np.array(goal, float)[:2]
        if self.parameters.method not in _SHIPPED:
            return self._checked_plan(start, goal)
        if self.parameters.method != DEFAULT_METHOD:
            return np.asarray(self.chosen.plan(start, goal))
        if (path := self._patched_plan(start, goal)) is not None:
            return path
        return (self.disc if self.parameters.safety_margin else self.disc.planner(0.0)).plan(
            start, goal, tolerance
        )

    def _patched_plan(self, start: Floats, goal: Floats) -> Floats | None:
        """Short hops and long detours are left to the MarginPlanner, which may give up some margin."""
        settings, distance = self.parameters, math.dist(start, goal)
        if self._widest:
            self._earlier = None
        if self._earlier is None or not distance > 2 * self._earlier.parameters.robot_radius:
            return None
        path = plan_with_patch(self._earlier, self.grid, start, goal, settings.safety_margin)
        longest = settings.max_detour * distance if settings.safety_margin else math.inf
        return path if path is not None and path_length(path) <= longest else None

    def _checked_plan(self, start: Floats, goal: Floats) -> Floats:
        plan = Plugin(self.parameters.method, self.chosen.plan)
        answer = plan.call(start.copy(), goal.copy(), allowed=(JobFailed,))
        path = plan.array([] if answer is None else answer, (None, 2), "rows of x, y, all finite")
        if not path.size:
            raise NoPath(f"{self.parameters.method} found none")
        if max(math.dist(path[0], start), math.dist(path[-1], goal)) > 2 * self.grid.resolution:
            raise plan.wrong("must return a path from the start to the goal, in the map's frame")
        if len(inside := self._points_in_walls(path)):
            x, y = inside[0]
            raise plan.wrong(f"returned a path through a wall at ({x:.2f}, {y:.2f})", JobFailed)
        return path

    def _points_in_walls(self, path: Floats) -> Floats:
        """To touch a wall is not to be in it. Under the robot the map is wrong, so the start is left out."""
        spacing = max(self.grid.resolution / 10, path_length(path) / _MOST_SAMPLES)
        points = spaced_points(np.hstack([path[:-1], path[1:]]), spacing)
        points = points[np.hypot(*(points - path[0]).T) >= self.parameters.robot_radius]
        walls = np.pad(self.grid.occupied, 1, constant_values=not self.parameters.allow_unknown)
        around = self.grid.to_grid(points) + 1e-3 * np.array([[[-1, -1]], [[-1, 1]], [[1, -1]], [[1, 1]]])
        cells = np.clip(np.floor(around).astype(int) + 1, 0, np.subtract(walls.shape[::-1], 1))
        return points[walls[cells[..., 1], cells[..., 0]].all(axis=0)]
