"""The shortest path on a map that differs in a few cells from one whose visibility graph is built."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.grid import UNKNOWN, Grid
from robolab_ros.core.planning._patched_graph import Obstacles, is_clear, route
from robolab_ros.core.planning.planner import NoPath, Planner, path_length

_MOST_CELLS, _MOST_SIDES = 10_000, 400  # beyond these a new graph is as quick
_ROUNDING = 1e-5  # of the radius
_OUTWARD = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])  # across each side of a cell
_CORNERS = np.array([(1, 1), (0, 1), (0, 0), (1, 0)])  # at which each side ends, counter-clockwise


def plan_with_patch(
    planner: Planner, grid: Grid, start: ArrayLike, goal: ArrayLike, leeway: float = 0.0
) -> Floats | None:
    """What a new planner for `grid` would plan, from the graph of an earlier map. None if it takes a new one.

    It does if much has changed, if floor has opened where a shorter path could lie, if an end is too near
    a new obstacle, and to prove that there is no path.
    """
    old, settings, space = planner._grid, planner.parameters, planner._space
    if old is None or _layout(old) != _layout(grid) or settings.fit_tolerance or not settings.robot_radius:
        return None
    changed = np.flatnonzero(old.cells != grid.cells)
    if len(changed) > _MOST_CELLS:
        return None
    cells = np.column_stack(np.divmod(changed, grid.cells.shape[1])[::-1])
    was_free, is_free = _passable(planner, old, cells), _passable(planner, grid, cells)
    blocked, opened = cells[was_free & ~is_free], cells[is_free & ~was_free]
    exposed = _passable(planner, grid, (blocked[:, None] + _OUTWARD).reshape(-1, 2)).reshape(-1, 4)
    ends = np.array([start, goal], float)
    if exposed.sum() > _MOST_SIDES or not _passable(planner, grid, np.floor(grid.to_grid(ends))).all():
        return None

    cell, side = np.nonzero(exposed)
    sides = np.hstack([blocked[cell] + _CORNERS[side - 1], blocked[cell] + _CORNERS[side]])
    on_lattice = space.from_map(grid.to_map(sides.reshape(-1, 2))).reshape(-1, 4)
    obstacles = Obstacles.of(np.ascontiguousarray(on_lattice), space.radius * (1 - _ROUNDING))
    steps = math.ceil(math.pi / 2 / settings.arc_step)
    vertices = _inflated_corners(planner, grid, blocked, exposed, steps)
    search = partial(route, planner._graph, obstacles, vertices, 1.001 * math.sin(math.pi / 4 / steps))
    try:
        path = planner._join(planner._departures(ends[0]), planner._arrivals(ends[1], leeway), search)
    except NoPath:
        return None
    corners = space.from_map(path)
    legs = np.hstack([corners[:-1], np.diff(corners, axis=0)]).tolist()
    if not all(is_clear(obstacles, *leg) for leg in legs):  # the ways out of a margin are not in the graph
        return None
    # A shorter path would lie within the ellipse of that length round the two ends.
    via = np.linalg.norm(grid.to_map(opened + 0.5)[:, None] - ends, axis=2).sum(axis=1)
    reach = 1.5 * settings.robot_radius + grid.resolution
    return path if (via - 2 * reach > path_length(path)).all() else None


def _layout(grid: Grid) -> tuple[object, ...]:
    return grid.cells.shape, grid.resolution, grid.origin


def _passable(planner: Planner, grid: Grid, cells: Ints | Floats) -> Mask:
    """For columns and rows (n, 2); nothing off the map is."""
    (column, row), (rows, columns), settings = cells.astype(int).T, grid.cells.shape, planner.parameters
    values = grid.cells.take(row * columns + column, mode="clip")
    inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
    return (
        inside & (values >= (UNKNOWN if settings.allow_unknown else 0)) & (values <= settings.free_threshold)
    )


def _inflated_corners(planner: Planner, grid: Grid, cells: Ints, exposed: Mask, steps: int) -> Floats:
    """Where the tangents round each jutting corner meet: x and y on the lattice, and the outward normal."""
    cell, side = np.nonzero(exposed & exposed[:, [1, 2, 3, 0]])
    corners = planner._space.from_map(grid.to_map(cells[cell] + _CORNERS[side]))
    angles = (side[:, None] + (np.arange(steps) + 0.5) / steps).ravel() * math.pi / 2 + grid.origin.yaw
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    distance = planner._space.radius * (1 + _ROUNDING) / math.cos(math.pi / 4 / steps)
    return np.hstack([np.repeat(corners, steps, axis=0) + distance * normals, normals])
