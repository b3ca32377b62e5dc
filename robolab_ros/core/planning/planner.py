"""Shortest paths for a round robot, on a grid or among polygons."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.polygons import polygons_of
from robolab_ros.core.grid import FREE_THRESHOLD, Grid
from robolab_ros.core.jobs import Cause
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.planning._configuration_space import ConfigurationSpace
from robolab_ros.core.planning._floor import CellFloor, Floor, PolygonFloor
from robolab_ros.core.planning._visibility_graph import Place, Tree
from robolab_ros.core.planning.outline import floor_of_grid, floor_of_polygons, grid_reaching, passable_cells

_WALL_THICKNESS = 1e-6  # m; a virtual wall is cut out of the floor as a slit


class NoPath(JobFailed):
    """The goal cannot be reached. The message says why."""

    def __init__(self, reason: str, cause: Cause = Cause.NO_VALID_PATH) -> None:
        super().__init__(f"No path: {reason}")
        self.reason, self.cause = reason, cause


@dataclass(frozen=True)
class PlannerParameters(Parameters):
    """The robot's radius, and which cells of a map count as free."""

    robot_radius: float = parameter(0.17, "No path comes nearer than this to an obstacle", "m", 0.0, 1000.0)
    free_threshold: int = parameter(FREE_THRESHOLD, "Cells with an occupancy up to this are free", "%", 0, 99)
    allow_unknown: bool = parameter(False, "Plan through unknown cells")
    fit_tolerance: float = parameter(
        0.0, "Straight lines replace dents in the map up to this deep; 0 keeps every corner", "m", 0.0, 10.0
    )
    arc_step: float = parameter(0.4, "The largest bend of a path at one vertex", "rad", 0.02, 1.5)

    def floor(self, grid: Grid) -> shapely.MultiPolygon:
        """The grid's passable cells as polygons."""
        return floor_of_grid(grid, self._passable(grid), self.fit_tolerance)

    def _passable(self, grid: Grid) -> Mask:
        passable = passable_cells(grid, self.free_threshold, self.allow_unknown)
        if not passable.any():
            raise InputError("the map has no free cell")
        return passable


class _Approach(NamedTuple):
    """How a start or a goal is joined to the free space."""

    legs: Floats  # (n, 2) in the map frame, from the start or goal to the place, both included
    place: Place


class Planner:
    """A visibility graph over the support vertices of the inflated obstacles. Build once, ask many times."""

    def __init__(
        self,
        floor: Grid | shapely.Geometry,
        parameters: PlannerParameters | None = None,
        fences: Fences | None = None,
    ) -> None:
        """`floor` is a map, or the area without obstacles as Shapely polygons."""
        self.parameters, self.fences = parameters or PlannerParameters(), fences or Fences()
        self.fences.check_plannable()
        self._grid = floor if isinstance(floor, Grid) else None
        self._floor = _as_floor(floor, self.parameters)
        self._fenced = PolygonFloor(_fenced(self.floor, self.fences)) if self.fences else self._floor
        self._build()

    def _build(self) -> None:
        self._space = ConfigurationSpace(self._fenced, self.parameters.robot_radius, self.parameters.arc_step)
        self._graph = self._space.graph
        self._unfenced: tuple[Fences, Planner] | None = None

    @classmethod
    def from_polygons(
        cls,
        obstacles: Iterable[ArrayLike | shapely.Polygon],
        parameters: PlannerParameters | None = None,
        fences: Fences | None = None,
        boundary: ArrayLike | shapely.Polygon | None = None,
    ) -> "Planner":
        return cls(floor_of_polygons(obstacles, boundary), parameters, fences)

    @property
    def floor(self) -> shapely.MultiPolygon:
        """The area without obstacles."""
        return self._floor.polygons

    @property
    def fenced_floor(self) -> shapely.MultiPolygon:
        """What the fences leave of it."""
        return self._fenced.polygons

    @cached_property
    def free_space(self) -> shapely.MultiPolygon:
        """Where the robot's centre may be: what the inflated obstacles and fences leave."""
        return shapely.transform(self._space.free, self._space.to_map)

    @property
    def vertices(self) -> Floats:
        """The graph's vertices (n, 2)."""
        return self._space.to_map(self._graph.vertices)

    @property
    def edges(self) -> Floats:
        """The graph's edges (n, 4), each once."""
        return self._space.to_map(self._graph.segments().reshape(-1, 2)).reshape(-1, 4)

    def is_free(self, points: ArrayLike) -> Mask:
        """Which points (..., 2) are in the free space."""
        shapely.prepare(self.free_space)
        return shapely.intersects_xy(self.free_space, *np.moveaxis(np.asarray(points, float), -1, 0))

    def clearance(self, point: ArrayLike) -> float:
        """The distance to the nearest obstacle or fence, up to the radius; negative on their wrong side."""
        return self._space.clearance(self._space.from_map(_point(point, "point"))) * self._space.step

    def plan(self, start: ArrayLike, goal: ArrayLike, tolerance: float = 0.0, leeway: float = 0.0) -> Floats:
        """The corners (n, 2) of the shortest path, both ends included. Raises NoPath if there is none.

        A start that is too near an obstacle, or where the fences forbid, first takes the shortest way out.
        A goal may be `leeway` nearer to an obstacle than the radius. One that cannot be reached gives way
        to the nearest point that can, if that is within `tolerance`.
        """
        start, goal = _point(start, "start"), _point(goal, "goal")
        if self._grid and self.parameters.allow_unknown:
            wider = grid_reaching(self._grid, [start, goal], self.parameters.robot_radius)
            if wider is not self._grid:
                with blaming_ends_off(self._grid, start, goal):
                    return Planner(wider, self.parameters, self.fences).plan(start, goal, tolerance, leeway)
        departures = self._departures(start)
        try:
            return self._join(departures, self._arrivals(goal, leeway), self._graph.route)
        except NoPath:
            components = {departure.place.component for departure in departures}
            nearby = (
                each for each in self._places_near(goal, tolerance) if each.place.component in components
            )
            if not tolerance or (substitute := next(nearby, None)) is None:
                raise
            return self._join(departures, [substitute], self._graph.route)

    def with_radius(self, radius: float) -> "Planner":
        """A planner for another radius on the same map, which is not traced again."""
        planner = copy.copy(self)
        planner.parameters = replace(self.parameters, robot_radius=radius)
        vars(planner).pop("free_space", None)
        planner._build()
        return planner

    def tree(self, start: ArrayLike) -> "PathTree":
        """The shortest paths from one start to everywhere, for the price of one search."""
        return PathTree(self, _point(start, "start"))

    def weighted(self, cost: Callable[[Floats], ArrayLike]) -> "Planner":
        """A planner on the same graph that finds the cheapest path instead of the shortest.

        `cost` takes legs (n, 4) in the direction of travel and gives each a cost: 0 or more, inf to ban it.
        """

        def weigh(legs: Floats) -> Floats:
            costs = np.array(cost(self._space.to_map(legs.reshape(-1, 2)).reshape(-1, 4)), float)
            if costs.shape != (len(legs),) or not (costs >= 0).all():
                raise InputError("the cost function must give each leg one cost, of 0 or more")
            return costs

        planner = copy.copy(self)
        planner._graph = self._graph.weighted(weigh)
        return planner

    def _join(
        self,
        departures: list[_Approach],
        arrivals: list[_Approach],
        route: Callable[[Place, Place], tuple[float, Floats]],
    ) -> Floats:
        options = [
            (*route(departure.place, arrival.place), departure, arrival)
            for departure in departures
            for arrival in arrivals
            if departure.place.component == arrival.place.component
        ]
        if not options:
            things = "obstacles or fences" if self.fences else "obstacles"
            raise NoPath(f"{things} close every route for a radius of {self.parameters.robot_radius:g} m")
        cost, corners, departure, arrival = min(options, key=lambda option: option[0])
        if cost == math.inf:
            raise NoPath("every route has an infinite cost")
        return np.concatenate([departure.legs, self._space.to_map(corners), arrival.legs[::-1]])

    def _departures(self, start: Floats) -> list[_Approach]:
        if self.fences and self.fences.forbidden(start) and self._on_floor(start):
            return [self._escape_from_fences(start)]
        return self._approaches(start, "start", 0.0)

    def _arrivals(self, goal: Floats, leeway: float) -> list[_Approach]:
        return self._approaches(goal, "goal", self.parameters.robot_radius - leeway)

    def _approaches(self, point: Floats, role: str, least_clearance: float) -> list[_Approach]:
        space, on_lattice = self._space, self._space.from_map(point)
        if place := self._graph.place(on_lattice):
            return [_Approach(point[None], place)]
        clearance = self.clearance(point)
        subject = f"the {role} ({point[0]:.2f}, {point[1]:.2f})"
        occupied = Cause[f"{role.upper()}_OCCUPIED"]
        if clearance < 0 and not self._on_floor(point) and not self._on_map(point):
            raise NoPath(f"{subject} is off the map", Cause[f"{role.upper()}_OUTSIDE_MAP"])
        if clearance < 0 and not self._on_floor(point):
            raise NoPath(f"{subject} is in an obstacle or in unknown space", occupied)
        if clearance < 0:
            raise NoPath(f"{subject} is in a keep-out or outside the allowed area", occupied)
        if clearance < least_clearance - space.step:
            thing = "an obstacle or fence" if self.fences else "an obstacle"
            raise NoPath(
                f"{subject} is {clearance:.3g} m from {thing}; the robot needs {least_clearance:g} m",
                occupied,
            )
        if not (entrances := space.entrances(on_lattice)):
            raise NoPath(f"{subject} is in a gap too narrow for the robot", occupied)
        return [_Approach(np.array([point, space.to_map(place.point)]), place) for place in entrances]

    def _escape_from_fences(self, start: Floats) -> _Approach:
        """The shortest path to the free space that obeys the map, and all fences but those it starts in."""
        fences = self.fences
        keepout = {n: c for n, c in fences.keepout.items() if not Fences(keepout={n: c}).forbidden(start)}
        allowed = {} if Fences(allowed=fences.allowed).forbidden(start) else fences.allowed
        obeyed = Fences(fences.walls, allowed, keepout)
        if self._unfenced is None or self._unfenced[0] != obeyed:
            self._unfenced = obeyed, Planner(self.floor, self.parameters, obeyed)
        tree = self._unfenced[1].tree(start)
        best, shortest = None, math.inf
        for exit_ in self._places_near(start, MAX_COORDINATE):
            if math.dist(start, exit_.legs[0]) >= shortest:
                break
            if (path := tree.paths(exit_.legs)[0]) is not None and path_length(path) < shortest:
                best, shortest = _Approach(path, exit_.place), path_length(path)
        if best is None:
            raise NoPath(
                "the start is in a keep-out or outside the allowed area, and has no way out",
                Cause.START_OCCUPIED,
            )
        return best

    def _places_near(self, point: Floats, reach: float) -> Iterable[_Approach]:
        space = self._space
        for _, place in space.places_near(space.from_map(point), reach / space.step, None):
            yield _Approach(space.to_map(place.point)[None], place)

    def _on_map(self, point: Floats) -> bool:
        if self._grid is None:
            return bool(shapely.intersects_xy(self.floor.envelope, *point))
        return _is_on(self._grid, point)

    def _on_floor(self, point: Floats) -> bool:
        return bool(shapely.intersects_xy(self.floor, *point))


class PathTree:
    """The shortest-path tree from one start. Get it from `Planner.tree`."""

    def __init__(self, planner: Planner, start: Floats) -> None:
        self._planner, self._departures = planner, planner._departures(start)
        self._trees: dict[tuple[int, int, int], Tree] = {
            departure.place.in_mesh: planner._graph.tree(departure.place) for departure in self._departures
        }

    def path(self, goal: ArrayLike) -> Floats:
        """The corners (n, 2) of the path to a goal. Raises NoPath if there is none."""
        arrivals = self._planner._arrivals(_point(goal, "goal"), 0.0)
        return self._planner._join(self._departures, arrivals, self._branch)

    def paths(self, goals: ArrayLike) -> list[Floats | None]:
        """The path to each of the goals (n, 2), or None."""
        paths: list[Floats | None] = []
        for goal in np.asarray(goals, float):
            try:
                paths.append(self.path(goal))
            except NoPath:
                paths.append(None)
        return paths

    def lengths(self, goals: ArrayLike) -> Floats:
        """The length of the path to each of the goals (n, 2), or inf. `argmin` picks the nearest."""
        return np.array([math.inf if path is None else path_length(path) for path in self.paths(goals)])

    def _branch(self, start: Place, goal: Place) -> tuple[float, Floats]:
        return self._planner._graph.branch(self._trees[start.in_mesh], goal)


def path_length(path: Floats) -> float:
    """The length (m) of a path of points (n, 2)."""
    return float(np.hypot(*(path[1:] - path[:-1]).T).sum())


@contextmanager
def blaming_ends_off(grid: Grid, start: Floats, goal: Floats) -> Iterator[None]:
    """If there is no path through the unknown to an end that is off the map, that is the cause."""
    try:
        yield
    except NoPath as error:
        for point, cause in ((goal, Cause.GOAL_OUTSIDE_MAP), (start, Cause.START_OUTSIDE_MAP)):
            if error.cause == Cause.NO_VALID_PATH and not _is_on(grid, point):
                raise NoPath(
                    f"({point[0]:.2f}, {point[1]:.2f}) is off the map, and {error.reason}", cause
                ) from None
        raise


def _is_on(grid: Grid, point: Floats) -> bool:
    place = grid.to_grid(point)
    return bool(((place >= 0) & (place <= grid.cells.shape[::-1])).all())


def _as_floor(source: Grid | shapely.Geometry, parameters: PlannerParameters) -> Floor:
    if not isinstance(source, Grid):
        if not source.is_valid:
            raise InputError(f"the floor is not a valid polygon: {shapely.is_valid_reason(source)}")
        return PolygonFloor(polygons_of(source))
    if parameters.fit_tolerance:
        return PolygonFloor(parameters.floor(source))
    return CellFloor(source, parameters._passable(source))


def _fenced(floor: shapely.MultiPolygon, fences: Fences) -> shapely.MultiPolygon:
    if fences.allowed:
        floor = polygons_of(floor.intersection(fences.allowed_area))
    if fences.walls or fences.keepout:
        lines = [shapely.LineString(corners) for corners in fences.walls.values()]
        slits = (
            shapely.buffer(lines, _WALL_THICKNESS, cap_style="square", join_style="bevel") if lines else []
        )
        floor = polygons_of(floor.difference(shapely.union_all([*slits, fences.keepout_area])))
    return floor


def _point(point: ArrayLike, role: str) -> Floats:
    array = np.array(point, float)
    if array.shape != (2,) or not (abs(array[0]) <= MAX_COORDINATE and abs(array[1]) <= MAX_COORDINATE):
        raise InputError(f"the {role} must be two finite numbers {WITHIN_LIMIT}, not {array.tolist()}")
    return array
