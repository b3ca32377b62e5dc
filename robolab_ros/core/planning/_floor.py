"""The floor as the planner reads it, from polygons or from cells: its borders, and what lies on it."""

from functools import cached_property

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.borders import border_segments
from robolab_ros.core.planning.outline import borders_of_grid, floor_of_grid


class PolygonFloor:
    def __init__(self, polygons: shapely.MultiPolygon) -> None:
        self.polygons = polygons

    @cached_property
    def borders(self) -> tuple[Floats, Ints]:
        return border_segments(self.polygons)

    def contains(self, points: Floats) -> Mask:
        shapely.prepare(self.polygons)
        return shapely.intersects_xy(self.polygons, *points.T)


class CellFloor:
    """Its polygons are made on request: sorting borders into rooms and holes costs more than tracing them."""

    def __init__(self, grid: Grid, passable: Mask) -> None:
        self.grid, self.passable = grid, passable

    @cached_property
    def polygons(self) -> shapely.MultiPolygon:
        return floor_of_grid(self.grid, self.passable)

    @cached_property
    def borders(self) -> tuple[Floats, Ints]:
        return borders_of_grid(self.grid, self.passable)

    def contains(self, points: Floats) -> Mask:
        places = self.grid.to_grid(points)
        inside = ((places >= 0) & (places < self.passable.shape[::-1])).all(axis=-1)
        column, row = np.where(inside, places.T, 0).astype(int)
        return inside & self.passable[row, column]


Floor = PolygonFloor | CellFloor
