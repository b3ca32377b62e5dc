"""The floor as a coverage planner sees it: where the robot can go, and what its tool can touch from there."""

import itertools
import math
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.polygons import polygons_of
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import spaced_points, without_repeats
from robolab_ros.core.grid import Grid
from robolab_ros.core.limits import MAX_COORDINATE, MAX_FENCES
from robolab_ros.core.planning.borders import border_segments, bucketed
from robolab_ros.core.planning.coverage._line_of_sight import are_clear
from robolab_ros.core.planning.coverage._local_search import Prices, local_search
from robolab_ros.core.planning.coverage._parameters import CoverageParameters
from robolab_ros.core.planning.coverage._pass_counts import RADIUS, Counts
from robolab_ros.core.planning.coverage._plane import Points, as_points, as_xy, subdivided
from robolab_ros.core.planning.coverage._raster import blank_grid, inside, resampled, rings, under
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length

# The raster is turned against the map, so that no lane along a wall can slip between two rows of cells.
_SKEW = 0.2  # rad
_CLIP_STEP = 2.0  # cells
_INSET = 1e-4  # m; paths stay this far inside the free space, so that rounding never puts them outside


class Floor:
    def __init__(
        self,
        grid: Grid,
        start: Floats,
        parameters: CoverageParameters,
        fences: Fences,
        area: Fences,
        arc_step: float = PlannerParameters.arc_step,
    ) -> None:
        """`area` allows only the chosen polygon, or is empty."""
        self.tool_radius = parameters.reach * (1 - parameters.overlap)  # m, as the lanes are spaced
        self.turn_cost = parameters.turn_cost * parameters.reach  # m per radian
        self._fences = fences, area
        planner = _planner(grid, start, parameters, fences, arc_step)
        self._planners = [planner]
        if planner.free_space.is_empty:
            raise JobFailed(
                f"a robot that needs a radius of {parameters.clearance:g} m fits nowhere on this map"
            )
        # From a start that is too near a wall, or beyond a fence, this is the way out.
        self.lead_in = without_repeats(planner.plan(start, start, tolerance=MAX_COORDINATE))
        self.entry = self.lead_in[-1]
        self._space = self._reachable_space(area)
        self.work = _shrunk(self._space)  # where the centre may go
        if self.work.is_empty:
            place = "in the chosen area" if area else "round the start"
            raise JobFailed(f"there is no floor {place} that the robot can reach and has room on")
        shapely.prepare(self.work)
        self.borders = rings(self.work)
        self.raster = _raster_round(self.work, self.tool_radius, grid.origin.yaw + _SKEW)
        walls = self.raster.to_grid(border_segments(self._space)[0].reshape(-1, 2))
        self.walls = bucketed(walls.reshape(-1, 4), RADIUS)  # in cells
        self.core = inside(self.raster, self.work)
        beside = under(self.raster, self.borders, self.tool_radius)
        self.wanted = self.core | beside & self.allowed(self.raster) & resampled(grid.free, grid, self.raster)

    def allowed(self, grid: Grid) -> Mask:
        """The cells of any grid that the fences and the chosen area allow."""
        mask = np.ones(grid.cells.shape, bool)
        for fences in self._fences:
            if fences.allowed:
                mask &= inside(grid, fences.allowed_area)
            if fences.keepout:
                mask &= ~inside(grid, fences.keepout_area)
        return mask

    def touched(self, grid: Grid, tool_radius: float) -> Mask:
        """The cells of any grid that a tool can touch."""
        return inside(grid, self.work) | under(grid, self.borders, tool_radius)

    def prices(self, effort: float) -> Prices:
        """What a cell covered and a radian are worth, at `effort` times what a cell takes in the open."""
        return Prices(effort / (2 * RADIUS), self.turn_cost / self.raster.resolution)

    def improved(self, paths: list[Points], counts: Counts, effort: float, step: float) -> list[Points]:
        """A pass of `local_search` along each path, with nudges of `step` tool radii."""
        prices = self.prices(effort)
        return [
            local_search(path, counts, self.walls, prices, step * RADIUS) if len(path) > 2 else path
            for path in paths
        ]

    def in_cells(self, points: Floats) -> Points:
        return as_points(self.raster.to_grid(points))

    def in_map(self, places: Points) -> Floats:
        return self.raster.to_map(as_xy(places))

    def nearest_standing(self, places: Points) -> Points:
        """Each place, or the nearest point on a border if the robot cannot stand there."""
        nearest = as_points(self._border_points.data[self._border_points.query(as_xy(places))[1]])
        return np.where(self.contains(self.in_map(places)), places, nearest)

    @cached_property
    def _border_points(self) -> cKDTree:
        points = spaced_points(border_segments(self.work)[0], self.tool_radius)
        return cKDTree(self.raster.to_grid(points), balanced_tree=False)

    def contains(self, points: Floats) -> Mask:
        return shapely.contains_xy(self._space, *points.T)

    def clear(self, legs: Floats) -> Mask:
        """Which legs (n, 4) cross no border. One that starts inside stays inside."""
        return are_clear(self.walls, self.in_cells(legs[:, :2]), self.in_cells(legs[:, 2:]))

    def clip(self, legs: Points) -> Points:
        """The parts (m, 2) of the legs (n, 2) that the robot can drive, to within `_CLIP_STEP`."""
        steps, leg = subdivided(legs, _CLIP_STEP)
        clear = np.flatnonzero(are_clear(self.walls, steps[:, 0].copy(), steps[:, 1].copy()))
        run = clear - np.arange(len(clear)) + leg[clear]  # the same for steps that follow each other
        first, last = clear[np.diff(run, prepend=-1) != 0], clear[np.diff(run, append=-1) != 0]
        parts = np.column_stack([steps[first, 0], steps[last, 1]])
        return parts[self.contains(self.in_map(parts[:, 0]))]

    def route(self, start: Floats, goal: Floats) -> Floats:
        """The shortest connecting move. It leaves the chosen area only if there is no way inside it."""
        if self.contains(start[None])[0]:
            try:
                return _off_the_borders(self._planners[-1].plan(start, goal))
            except NoPath:
                pass
        return _off_the_borders(self._planners[0].plan(start, goal))

    def way_round(self, ends: Points) -> float:
        """The length of the `route` between two places, all in cells."""
        return path_length(self.route(*self.in_map(ends))) / self.raster.resolution

    def join(self, pieces: list[Floats]) -> Floats:
        """One path from the start through the pieces, in their order."""
        pieces = [self.lead_in, *pieces]
        gaps = np.array([[a[-1], b[0]] for a, b in itertools.pairwise(pieces)]).reshape(-1, 4)
        direct = self.contains(gaps[:, :2]) & self.clear(gaps) | (gaps[:, :2] == gaps[:, 2:]).all(axis=1)
        parts = [self.lead_in]
        for gap, is_direct, piece in zip(gaps, direct, pieces[1:], strict=True):
            parts += [piece] if is_direct else [self.route(gap[:2], gap[2:]), piece]
        return without_repeats(np.vstack(parts))

    def _reachable_space(self, area: Fences) -> shapely.Geometry:
        planner = self._planners[0]
        space = min(planner.free_space.geoms, key=shapely.Point(self.entry).distance)
        if area:
            floor = polygons_of(planner.floor.intersection(area.allowed_area))
            self._planners.append(Planner(floor, planner.parameters, planner.fences))
            parts = self._planners[-1].free_space.geoms
            space = shapely.MultiPolygon([part for part in parts if space.contains(part.point_on_surface())])
        shapely.prepare(space)
        return space


def _planner(
    grid: Grid, start: Floats, parameters: CoverageParameters, fences: Fences, arc_step: float
) -> Planner:
    """Part of the margin to a wall lies inside its cells. A fence is exact, so it is thickened to match."""
    depth = min(parameters.wall_depth, parameters.margin) * (len(fences) + len(fences.segments) <= MAX_FENCES)
    if depth and fences:
        lines = shapely.linestrings(fences.segments.reshape(-1, 2, 2))
        strips = shapely.buffer(lines, depth, cap_style="square")
        thickened = fences.merged(Fences(keepout={f"<strip {i}>": rings(s)[0] for i, s in enumerate(strips)}))
        # The strips would bar the way out of a keep-out.
        fences, depth = (fences, 0.0) if thickened.forbidden(start) else (thickened, depth)
    return Planner(
        grid, PlannerParameters(robot_radius=parameters.clearance - depth, arc_step=arc_step), fences
    )


def _shrunk(space: shapely.Geometry) -> shapely.MultiPolygon:
    """The space less the inset, ring by ring: one buffer of it all takes time in holes times corners."""
    parts = []
    for polygon in shapely.get_parts(space):
        shell, *holes = shapely.polygons(shapely.get_rings(polygon))
        shell = shell.buffer(-_INSET, join_style="mitre")
        holes = shapely.buffer(holes, _INSET, join_style="mitre")
        whole = None
        if isinstance(shell, shapely.Polygon) and not shell.is_empty:
            whole = shapely.Polygon(shell.exterior, shapely.get_rings(holes))
        if not shapely.is_valid(whole):  # a narrow place has closed
            whole = shell.difference(shapely.union_all(holes))
        parts.extend(polygons_of(whole).geoms)
    return shapely.MultiPolygon(parts)


def _raster_round(shape: shapely.Geometry, tool_radius: float, yaw: float) -> Grid:
    corners = Pose(yaw=-yaw).apply(shapely.get_coordinates(shape))
    low, high = corners.min(axis=0) - 2 * tool_radius, corners.max(axis=0) + 2 * tool_radius
    cell = tool_radius / RADIUS
    columns, rows = (math.ceil(extent / cell) for extent in high - low)
    x, y = Pose(yaw=yaw).apply(low)
    return blank_grid(rows, columns, cell, Pose(x, y, yaw))


def _off_the_borders(path: Floats) -> Floats:
    """A taut path with its corners moved off the borders that they touch, to the outside of each bend."""
    path = without_repeats(path)
    legs = np.diff(path, axis=0)
    outward = -np.diff(legs / np.hypot(*legs.T)[:, None], axis=0)
    path[1:-1] += _INSET * outward / np.maximum(np.hypot(*outward.T), 1e-9)[:, None]
    return path
