"""An unknown maze, solved as a micromouse does: take the unseen to be open, and plan again at each wall.

It needs no cells and no right angles, and loops and islands are nothing special.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.route_behaviour import RouteBehaviour, RouteStatus
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, UNKNOWN, Grid
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters

_MAX_PLANNING_FAILURES = 3  # maps in a row without a route, before it gives up
_MAX_ABORTS = 8  # times that the driver may give up at one place
_OUTSIDE = 2.5  # radii beyond all walls
_MOST_CELLS = 999  # from the robot to the rim of the search


@dataclass(frozen=True)
class MazeParameters(Parameters):
    """The goal in a maze, and how many runs to make."""

    robot_radius: float = parameter(0.17, "Radius of the robot's body", "m", 0.001, 10.0, fixed=True)
    goal: tuple[float, ...] = parameter((), "The goal's x and y; empty to find the way out", "m", fixed=True)
    runs: int = parameter(
        1, "2 returns to the start and runs again, by the shortest route seen", "", 1, 2, fixed=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.goal) not in (0, 2, 3):
            raise InputError(f"goal must be x and y, not {list(self.goal)}")


class MazeView(NamedTuple):
    """What the maze solver knows: its pose, and the map so far."""

    pose: Pose
    grid: Grid  # the map so far


class SolveMaze(RouteBehaviour[MazeView]):
    """search, and for a second run return -> rerun. Give it each new map once."""

    state = "search"

    def __init__(self, settings: MazeParameters) -> None:
        self.settings = settings
        self._trail: list[Pose] = []
        self._finish: Floats = np.zeros(2)  # where the search ended
        self._blockages = np.empty((0, 2))  # points across gaps that the map shows and the driver refuses
        self._aborted_at, self._aborts, self._planning_failures = Pose(), 0, 0

    def think(self, senses: MazeView) -> str | None:
        pose, grid = senses
        self._trail.append(pose)
        if self.leg is RouteStatus.BLOCKED and not self._recover(pose):
            return self.fail("it is stuck")
        if self.state == "search":
            return self._search(pose, grid)
        target = self._trail[0].position if self.state == "return" else self._finish
        if self.route is None:
            return self._drive_known(pose, grid, target)
        if self.leg is not RouteStatus.ARRIVED:
            return None
        self.route = None
        return "rerun" if self.state == "return" else self.done("ran it again by the shortest route seen")

    def _search(self, pose: Pose, grid: Grid) -> str | None:
        radius, goal = self.settings.robot_radius, np.array(self.settings.goal[:2])
        walls = np.vstack([grid.centres(grid.occupied), self._blockages])
        if not len(walls) and not len(goal):
            return self._planning_failed("there is no maze here: the map shows no wall")
        arrived = self.route is not None and self.leg is RouteStatus.ARRIVED
        outside = 0.0 if len(goal) else _beyond(pose, walls)
        if arrived if len(goal) else outside > _OUTSIDE * radius:
            if self.settings.runs == 1:
                return self.done("reached the goal" if len(goal) else "found the way out")
            self._finish, self.route = goal if len(goal) else pose.position, None
            return "return"
        if self.route is not None and not (arrived or outside) and _is_open(self.route, pose, walls, radius):
            return None
        route = _optimistic_route(pose, walls, goal if len(goal) else _way_out(pose, walls, radius), radius)
        if route is None:
            return self._planning_failed(
                "there is no way to the goal" if len(goal) else "there is no way out"
            )
        self._planning_failures = 0
        self.drive(route)
        return None

    def _drive_known(self, pose: Pose, grid: Grid, target: Floats) -> str | None:
        """The shortest route over floor that it has seen. The driver adds its own margin at the corners."""
        radius = self.settings.robot_radius
        try:
            planner = Planner(
                _with_trail(grid, self._trail, 2 * radius), PlannerParameters(robot_radius=radius)
            )
            route = planner.plan(pose.position, target, tolerance=2 * radius)
        except NoPath as error:
            return self._planning_failed(f"the map shows no way back: {error.reason}")
        # Back at the start, it turns to face the way that it came.
        self.drive(route, Pose(*route[-1]).bearing_to(route[-2]) if self.state == "return" else None)
        return None

    def _planning_failed(self, reason: str) -> str | None:
        self._planning_failures += 1
        return self.fail(reason) if self._planning_failures >= _MAX_PLANNING_FAILURES else None

    def _recover(self, pose: Pose) -> bool:
        """Plan afresh; if the driver gives up at the same place again, take the way ahead to be shut."""
        radius = self.settings.robot_radius
        again = pose.distance_to(self._aborted_at) < 2 * radius
        self._aborted_at, self._aborts = pose, self._aborts + 1 if again else 1
        if self._aborts > 1 and self.route is not None:
            ahead = _rest(self.route, pose).interpolate(2 * radius)
            self._blockages = np.vstack([self._blockages, shapely.get_coordinates(ahead)])
        self.route, self.leg = None, RouteStatus.UNDER_WAY
        return self._aborts < _MAX_ABORTS


def _optimistic_route(pose: Pose, walls: Floats, goal: Floats, radius: float) -> Floats | None:
    """Down the middle of the passages, by the driver's own navigation function over the whole maze."""
    window = float(np.abs(np.vstack([walls, goal]) - pose.position).max()) + 4 * radius
    if window > 100:
        raise InputError(f"the goal and the walls must lie within 100 m of the robot, not {window:.0f} m")
    settings = DriverParameters(
        robot_radius=radius,
        safety_margin=max(0.15 * radius, 0.001),
        comfort_margin=min(max(radius, 0.005), 2.0),
        cell_size=min(max(radius / 3, window / _MOST_CELLS, 0.002), 1.0),
        goal_slack=min(radius, 5.0),
        window=max(window, 0.1),
    )
    return NavigationFunction(walls, pose.position, settings).route(goal)


def _rest(route: Floats, pose: Pose) -> shapely.LineString:
    line = shapely.LineString(route)
    passed = line.project(shapely.Point(pose[:2]))
    along = np.cumsum(np.hypot(*np.diff(route, axis=0).T))
    return shapely.LineString(
        [line.interpolate(passed).coords[0], *route[1:-1][along[:-1] > passed], route[-1]]
    )


def _is_open(route: Floats, pose: Pose, walls: Floats, radius: float) -> bool:
    """A route that only brushes a new wall stays: the driver steers round that."""
    rest = _rest(route, pose)
    shapely.prepare(rest)
    return not shapely.dwithin(rest, shapely.points(walls), 0.8 * radius).any()


def _way_out(pose: Pose, walls: Floats, radius: float) -> Floats:
    """The nearest place well beyond all walls seen so far. All such places are joined, so any will do."""
    hull = shapely.convex_hull(shapely.multipoints(np.vstack([walls, pose.position])))
    rim = hull.buffer((_OUTSIDE + 2) * radius).exterior
    return shapely.get_coordinates(rim.interpolate(rim.project(shapely.Point(pose[:2]))))[0]


def _beyond(pose: Pose, walls: Floats) -> float:
    """How far the robot is outside the walls' convex hull."""
    return shapely.convex_hull(shapely.multipoints(walls)).distance(shapely.Point(pose[:2]))


def _with_trail(grid: Grid, trail: list[Pose], reach: float) -> Grid:
    """Open floor sends no echo and stays unknown on a map, but where the robot has been is free."""
    border = math.ceil(3 * reach / grid.resolution)
    origin = grid.origin @ Pose(-border * grid.resolution, -border * grid.resolution)
    wider = Grid(np.pad(grid.cells, border, constant_values=UNKNOWN), grid.resolution, origin)
    unknown, track = wider.unknown, shapely.LineString([pose[:2] for pose in trail]).buffer(reach)
    wider.cells[unknown] = np.where(shapely.contains_xy(track, *wider.centres(unknown).T), FREE, UNKNOWN)
    return wider
