"""Floors to cover, and a measure of a path on them that shares nothing with the planner."""

import numpy as np
import shapely

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid


def two_rooms(origin=Pose(), door=True):
    """6 m x 4 m, parted at x = 3.5 by a wall with a door, and a table in the larger room."""
    cells = np.zeros((80, 120), np.int8)
    cells[:, 70:72] = 100
    cells[30:50, 70:72] = 0 if door else 100
    cells[30:46, 25:40] = 100
    return Grid(cells, 0.05, origin)


def solid(grid):
    rows, columns = grid.cells.shape
    row, column = np.nonzero(~grid.free)
    frame = shapely.box(-1, -1, columns + 1, rows + 1).difference(shapely.box(0, 0, columns, rows))
    cells = shapely.union_all([frame, *shapely.box(column, row, column + 1, row + 1)])
    return shapely.transform(cells, grid.to_map)


def measure(grid, path, radius, tool=None):
    """The least clearance, the share of the reachable floor covered, and the length over the ideal."""
    tool, walls, line = tool or radius, solid(grid), shapely.LineString(path)
    free = walls.convex_hull.difference(walls.buffer(radius))
    room = min(shapely.get_parts(free), key=shapely.Point(path[-1]).distance)
    floor = room.buffer(tool).intersection(walls.convex_hull).difference(walls)
    covered = line.buffer(tool).intersection(floor).area / floor.area
    return line.distance(walls), covered, line.length * 2 * tool / floor.area
