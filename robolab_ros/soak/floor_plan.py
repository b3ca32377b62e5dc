"""Where a disc can go in a grid. It shares no code with the planners, which it helps to judge."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import ndimage, sparse

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, OCCUPIED, UNKNOWN, Grid

_RESOLUTION = 0.05  # m; of a generated building's map
_BORDER = 0.5  # m round the building


def floor_map(floor: shapely.Polygon) -> Grid:
    """As a mapper would draw it: walls two cells thick, and unknown behind them."""
    left, bottom, right, top = floor.bounds
    shape = [math.ceil((side + 2 * _BORDER) / _RESOLUTION) for side in (top - bottom, right - left)]
    blank = Grid(
        np.zeros(shape, np.int8), _RESOLUTION, Pose(round(left - _BORDER, 2), round(bottom - _BORDER, 2))
    )
    free = _cells_in(blank, floor)
    walls = ndimage.binary_dilation(free, np.ones((3, 3)), 2)
    cells = np.select([free, walls], [FREE, OCCUPIED], UNKNOWN).astype(np.int8)
    return Grid(cells, _RESOLUTION, blank.origin)


def with_shapes(grid: Grid, shapes: Iterable[Any]) -> Grid:
    """The grid with those shapes occupied. A line becomes an unbroken row of cells."""
    cells = grid.cells.copy()
    for shape in shapes:
        cells[_cells_in(grid, shape.buffer(0.0 if shape.area else 0.75 * grid.resolution))] = OCCUPIED
    return Grid(cells, grid.resolution, grid.origin)


def _cells_in(grid: Grid, shape: Any) -> Mask:
    in_cells, inside = shapely.transform(shape, grid.to_grid), np.zeros(grid.cells.shape, bool)
    limits = np.clip(np.add(in_cells.bounds, (0, 0, 1, 1)).reshape(2, 2), 0, grid.cells.shape[::-1]).astype(
        int
    )
    window = slice(*limits[:, 1]), slice(*limits[:, 0])
    rows, columns = np.mgrid[window]
    inside[window] = shapely.contains_xy(in_cells, columns + 0.5, rows + 0.5)
    return inside


class FloorPlan:
    """Only free cells are floor."""

    def __init__(self, grid: Grid, radius: float) -> None:
        self.grid, self.radius = grid, radius
        self.room = (ndimage.distance_transform_edt(np.pad(grid.free, 1))[1:-1, 1:-1] - 0.5) * grid.resolution

    def room_at(self, points: Any) -> Floats:
        """From points (..., 2) to the edge of the floor (m); not above 0 off it."""
        places = np.moveaxis(np.floor(self.grid.to_grid(points)), -1, 0)[::-1]
        return ndimage.map_coordinates(self.room, places.reshape(2, -1), order=0).reshape(places.shape[1:])

    def in_sight(self, first: Floats, second: Floats, margin: float = 0.0) -> bool:
        """Whether the straight line between two points keeps the margin (m) from the edge of the floor."""
        count = math.ceil(2 * math.dist(first, second) / self.grid.resolution) + 1
        return bool(self.room_at(np.linspace(first, second, count)).min() > margin)

    def distances(self, start: Any) -> Floats:
        """For each cell, the length of the disc's way there (m); inf where there is none."""
        return self._search(start)[0].reshape(self.room.shape)

    def connects(self, places: Iterable[Any]) -> bool:
        regions, _ = ndimage.label(self.room >= self.radius, np.ones((3, 3)))
        found = {regions.flat[self._cell(place)] for place in places}
        return len(found) == 1 and 0 not in found

    def route(self, start: Any, goal: Any) -> Floats | None:
        """The cells' centres (n, 2) along the shortest way, if there is one."""
        (lengths, before), cells = self._search(start), [self._cell(goal)]
        if self.room_at(goal[:2]) < self.radius or lengths[cells[0]] == math.inf:
            return None
        while before[cells[-1]] >= 0:
            cells.append(before[cells[-1]])
        return self.grid.to_map(np.column_stack(np.unravel_index(cells[::-1], self.room.shape)[::-1]) + 0.5)

    def _cell(self, place: Any) -> int:
        column, row = np.floor(self.grid.to_grid(place[:2])).astype(int)
        return int(np.ravel_multi_index((row, column), self.room.shape, mode="clip"))

    def _search(self, start: Any) -> tuple[Floats, Any]:
        """A robot may stand where the disc does not quite fit: it starts from the nearest place that does."""
        fitting = self.grid.centres(self.room >= self.radius)
        away = np.hypot(*(fitting - start[:2]).T)
        near = fitting[away.argmin()] if away.min(initial=math.inf) < self.radius else start
        return sparse.csgraph.dijkstra(self._graph, False, self._cell(near), return_predecessors=True)

    @cached_property
    def _graph(self) -> Any:
        fits, width = np.pad(self.room >= self.radius, 1), self.room.shape[1]
        starts, ends, lengths = [], [], []
        for up, right in ((0, 1), (1, -1), (1, 0), (1, 1)):
            cells = np.flatnonzero((fits & np.roll(fits, (-up, -right), (0, 1)))[1:-1, 1:-1])
            starts.append(cells)
            ends.append(cells + up * width + right)
            lengths.append(np.full(len(cells), math.hypot(up, right) * self.grid.resolution))
        links = np.concatenate(lengths), (np.concatenate(starts), np.concatenate(ends))
        return sparse.csr_matrix(links, (self.room.size, self.room.size))
