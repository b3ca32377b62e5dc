"""The shortest path on a map that differs in a few cells from one whose visibility graph is built."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.grid import Grid
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning._floor import CellFloor
from robolab_ros.core.planning._patched_graph import Obstacles, is_clear, route
from robolab_ros.core.planning.outline import passable_cells
from robolab_ros.core.planning.planner import NoPath, Planner, path_length

_MOST_CELLS, _MOST_SIDES = 10_000, 400  # beyond these a new graph is as quick
_ROUNDING = 1e-5  # of the radius


def plan_with_patch(
    planner: Planner, grid: Grid, start: ArrayLike, goal: ArrayLike, leeway: float = 0.0
) -> Floats | None:
    """What a new planner for `grid` would plan, from the graph of an earlier map. None if it takes a new one.

    It does if much has changed, if floor has opened where a shorter path could lie, if an end is too near
    a new obstacle, and to prove that there is no path.
    """
    floor, settings, space = planner._floor, planner.parameters, planner._space
    if not isinstance(floor, CellFloor) or _layout(floor.grid) != _layout(grid) or not settings.robot_radius:
        return None
    passable = np.ascontiguousarray(passable_cells(grid, settings.free_threshold, settings.allow_unknown))
    ends = np.array([start, goal], float)
    changed = np.flatnonzero(passable != floor.passable)
    if len(changed) > _MOST_CELLS or not CellFloor(grid, passable).contains(ends).all():
        return None
    steps = math.ceil(math.pi / 2 / settings.arc_step)
    stand_off = settings.robot_radius * (1 + _ROUNDING) / math.cos(math.pi / 4 / steps) / grid.resolution
    sides, vertices = _new_borders(passable, changed, steps, stand_off)
    if len(sides) > _MOST_SIDES:
        return None

    on_lattice = (space.from_map(grid.to_map(rows.reshape(-1, 2))) for rows in (sides, vertices))
    sides, vertices = (points.reshape(-1, 4) for points in on_lattice)
    normals = (vertices[:, :2] - vertices[:, 2:]) * (space.step / grid.resolution / stand_off)
    vertices = np.hstack([vertices[:, :2], normals])
    obstacles = Obstacles.of(sides, space.radius * (1 - _ROUNDING))
    search = partial(route, planner._graph, obstacles, vertices, 1.001 * math.sin(math.pi / 4 / steps))
    try:
        path = planner._join(planner._departures(ends[0]), planner._arrivals(ends[1], leeway), search)
    except NoPath:
        return None
    if not is_clear(obstacles, space.from_map(path)):  # the ways out of a margin are not in the graph
        return None
    opened = changed[passable.take(changed)]
    return None if len(opened) and _may_shorten(path, grid, opened, settings.robot_radius) else path


def _layout(grid: Grid) -> tuple[object, ...]:
    return grid.cells.shape, grid.resolution, grid.origin


def _may_shorten(path: Floats, grid: Grid, opened: Ints, radius: float) -> bool:
    """A shorter path would lie within the ellipse of this one's length round the two ends."""
    rows, columns = np.divmod(opened, grid.cells.shape[1])
    centres = grid.to_map(np.column_stack([columns, rows]) + 0.5)
    via = np.linalg.norm(centres[:, None] - path[[0, -1]], axis=2).sum(axis=1)
    return bool(via.min() - 2 * (1.5 * radius + grid.resolution) <= path_length(path))


@kernel
def _new_borders(passable: Mask, changed: Ints, steps: int, stand_off: float) -> tuple[Floats, Floats]:
    """The sides (n, 4) of newly solid cells that face the floor, and vertices (m, 4) round them, in cells.

    Each jutting corner has `steps` vertices, `stand_off` from it: a row is a vertex and its corner.
    """
    sides, vertices = np.empty((4 * len(changed), 4)), np.empty((4 * steps * len(changed), 4))
    side = vertex = 0
    for cell in changed:
        row, column = divmod(cell, passable.shape[1])
        if passable[row, column]:
            continue
        for quarter, (dx, dy) in enumerate(((1, 0), (0, 1), (-1, 0), (0, -1))):
            if not _is_passable(passable, column + dx, row + dy):
                continue
            x, y = column + (1 + dx - dy) / 2, row + (1 + dx + dy) / 2  # the side's end, counter-clockwise
            sides[side, 0], sides[side, 1], sides[side, 2], sides[side, 3] = x + dy, y - dx, x, y
            side += 1
            for step in range(steps if _is_passable(passable, column - dy, row + dx) else 0):
                angle = (quarter + (step + 0.5) / steps) * math.pi / 2
                vertices[vertex, 0], vertices[vertex, 2] = x + stand_off * math.cos(angle), x
                vertices[vertex, 1], vertices[vertex, 3] = y + stand_off * math.sin(angle), y
                vertex += 1
    return sides[:side], vertices[:vertex]


@kernel
def _is_passable(passable: Mask, column: int, row: int) -> bool:
    return 0 <= row < passable.shape[0] and 0 <= column < passable.shape[1] and passable[row, column]
