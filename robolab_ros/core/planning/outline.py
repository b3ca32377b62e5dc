"""From a grid to polygons: threshold, border tracing, and line fitting that never uncovers a solid cell."""

import math
from collections.abc import Iterable

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.polygons import polygons_of
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE_THRESHOLD, UNKNOWN, Grid
from robolab_ros.core.jit import kernel
from robolab_ros.core.limits import MAX_CELLS, MAX_COORDINATE, MAX_VERTICES, check_limit

_OPEN_FIELD = 100.0  # m; the least room round a polygon map that has no boundary
_BEYOND_EDGE = 2.0  # m; a map is extended in such steps, so that a moving robot does not change it each time


def passable_cells(grid: Grid, free_threshold: int = FREE_THRESHOLD, allow_unknown: bool = False) -> Mask:
    """The cells whose occupancy is at most the threshold."""
    return (grid.cells >= (UNKNOWN if allow_unknown else 0)) & (grid.cells <= free_threshold)


def grid_reaching(grid: Grid, points: ArrayLike, radius: float) -> Grid:
    """The map, or if a disc at one of the points (n, 2) is not all on it, one with unknown cells round it.

    Points more than 100 m beyond the edge stay off the map.
    """
    places = grid.to_grid(points)
    beyond = np.maximum(-places, places - grid.cells.shape[::-1]).max(axis=1) * grid.resolution
    needed = beyond[beyond <= _OPEN_FIELD].max(initial=-math.inf) + radius
    if needed <= 0:
        return grid
    steps = math.ceil((needed + 2 * radius) / _BEYOND_EDGE) + 1  # with room to go round what is at the edge
    cells = math.ceil(steps * _BEYOND_EDGE / grid.resolution)
    check_limit(math.prod(side + 2 * cells for side in grid.cells.shape), MAX_CELLS, "cells out to the goal")
    x, y = grid.to_map([-cells, -cells]).tolist()
    return Grid(
        np.pad(grid.cells, cells, constant_values=UNKNOWN), grid.resolution, Pose(x, y, grid.origin.yaw)
    )


def floor_of_grid(grid: Grid, passable: Mask | None = None, tolerance: float = 0.0) -> shapely.MultiPolygon:
    """The passable cells (by default the free ones) as polygons in the map frame.

    With a tolerance (m), straight lines replace stairs and dents up to that deep. They only ever add to
    the obstacles.
    """
    floor = _trace(grid.free if passable is None else passable)
    if tolerance > 0 and not floor.is_empty:
        floor = _fit_lines(floor, tolerance / grid.resolution)
    return shapely.transform(floor, grid.to_map)


def borders_of_grid(grid: Grid, passable: Mask) -> tuple[Floats, Ints]:
    """The borders of the passable cells in the map frame, as `border_segments` gives those of polygons."""
    padded = _padded(passable)
    corners, following, _, _ = _follow_borders(padded.view(np.uint8), _most_corners(padded), False)
    starts = grid.to_map(corners)
    return np.hstack([starts, starts.take(following, axis=0)]), following


def floor_of_polygons(
    obstacles: Iterable[ArrayLike | shapely.Polygon], boundary: ArrayLike | shapely.Polygon | None = None
) -> shapely.MultiPolygon:
    """What the obstacles leave of the boundary's inside. They may overlap, and wind either way.

    Without a boundary the floor reaches 100 m beyond the obstacles, or their own extent if that is more.
    """
    solid = shapely.union_all([_area(shape, f"obstacle {i}") for i, shape in enumerate(obstacles)])
    solid = solid.simplify(0)  # a corner in the middle of a straight side would show in the paths
    if boundary is not None:
        return polygons_of(_area(boundary, "the boundary").difference(solid))
    low, high = np.reshape((0.0,) * 4 if solid.is_empty else solid.bounds, (2, 2))
    room = max(_OPEN_FIELD, *(high - low))
    return polygons_of(shapely.box(*(low - room), *(high + room)).difference(solid))


def _area(shape: ArrayLike | shapely.Polygon, place: str) -> shapely.Geometry:
    is_shape = isinstance(shape, shapely.Geometry)
    corners = shapely.get_coordinates(shape) if is_shape else np.asarray(shape, float)
    if corners.shape[1:] != (2,) or len(corners) < 3 or not (np.abs(corners) <= MAX_COORDINATE).all():
        raise InputError(f"{place} needs three or more corners [x, y], all finite and {WITHIN_LIMIT}")
    area = polygons_of(shapely.make_valid(shape if is_shape else shapely.Polygon(corners)))
    if area.is_empty:
        raise InputError(f"{place} has no area: give a thin wall as a fence")
    return area


def _trace(passable: Mask) -> shapely.MultiPolygon:
    """One polygon for each room of side-by-side cells, in (column, row)."""
    from scipy import ndimage  # slow to import, and not needed until there is a map

    padded = _padded(passable)
    if not (most := _most_corners(padded)):
        return shapely.MultiPolygon()
    corners, _, ring_of_corner, room_of_ring = _follow_borders(ndimage.label(padded)[0], most, True)
    rings = shapely.linearrings(corners, indices=ring_of_corner)
    order = np.argsort(room_of_ring, kind="stable")  # a room's outer border is the first that is met
    return shapely.multipolygons(shapely.polygons(rings[order], indices=room_of_ring[order] - 1))


def _padded(passable: Mask) -> Mask:
    padded = np.zeros(np.add(passable.shape, 2), bool)
    padded[1:-1, 1:-1] = passable
    return padded


def _most_corners(padded: Mask) -> int:
    """A corner has an odd number of passable cells round it, or two that meet only there and count twice."""
    across, along = padded[:, 1:] != padded[:, :-1], padded[1:] != padded[:-1]
    count = int(np.count_nonzero((across[1:] | across[:-1]) & (along[:, 1:] | along[:, :-1])))
    check_limit(count, MAX_VERTICES, "corners in the map")
    return 2 * count


@kernel
def _follow_borders(rooms: Ints, most: int, diagonally: bool) -> tuple[Floats, Ints, Ints, Ints]:
    """Walk round every border with the room on the left; `diagonally` between solid cells that only touch.

    Returns the corners, the one that follows each, their rings, and the rings' rooms.
    """
    corners, following = np.empty((most, 2)), np.arange(1, most + 1)
    ring_of_corner, room_of_ring = np.empty(most, np.int64), np.empty(most, np.int64)
    walked = np.zeros(rooms.shape, np.bool_)  # the cell's lower side
    count = ring = 0
    for first_row in range(1, rooms.shape[0]):
        for first_column in range(rooms.shape[1]):
            room = rooms[first_row, first_column]
            if rooms[first_row - 1, first_column] or not room or walked[first_row, first_column]:
                continue
            row, column, dx, dy, first = first_row, first_column, 1, 0, count
            while not (dx == 1 and walked[row, column]):
                walked[row, column] |= dx == 1
                # The corner ahead of this cell, on the wall's side; less 1 for the padding.
                x, y = column + (dx + dy + 1) // 2 - 1, row + (dy - dx + 1) // 2 - 1
                open_ahead = rooms[row + dy, column + dx] == room
                if rooms[row + dy - dx, column + dx + dy] == room and (open_ahead or diagonally):
                    row, column, dx, dy = row + dy - dx, column + dx + dy, dy, -dx
                elif open_ahead:
                    row, column = row + dy, column + dx
                    continue
                else:
                    dx, dy = -dy, dx
                corners[count, 0], corners[count, 1], ring_of_corner[count] = x, y, ring
                count += 1
            following[count - 1], room_of_ring[ring] = first, room
            ring += 1
    return corners[:count], following[:count], ring_of_corner[:count], room_of_ring[:ring]


def _fit_lines(floor: shapely.MultiPolygon, tolerance: float) -> shapely.MultiPolygon:
    rooms = []
    for room in floor.geoms:
        shell, *holes = (_fit_ring(shapely.get_coordinates(r), tolerance) for r in shapely.get_rings(room))
        if len(shell) > 3:
            solid = shapely.union_all([shapely.make_valid(shapely.Polygon(hole)) for hole in holes])
            rooms.append(polygons_of(shapely.make_valid(shapely.Polygon(shell))).difference(solid))
    # Lines from the two sides of a narrow gap may cross and come out inside the far wall.
    return polygons_of(polygons_of(shapely.union_all(rooms)).intersection(floor).simplify(0))


def _fit_ring(ring: Floats, tolerance: float) -> Floats:
    """Split a closed ring until every corner left out lies behind its line, by at most the tolerance."""
    opposite = int(np.argmax(np.hypot(*(ring - ring[0]).T)))
    kept = np.zeros(len(ring), bool)
    kept[[0, opposite, -1]] = True
    spans = [(0, opposite), (opposite, len(ring) - 1)]
    while spans:
        first, last = spans.pop()
        (dx, dy), (x, y) = ring[last] - ring[first], (ring[first:last] - ring[first]).T
        ahead = (dx * y - dy * x) / np.hypot(dx, dy)  # towards the floor
        if ahead.max() > 0 or ahead.min() < -tolerance:
            split = first + int(
                ahead.argmin() if ahead.min() < -max(tolerance, ahead.max()) else ahead.argmax()
            )
            kept[split] = True
            spans += [(first, split), (split, last)]
    return ring[kept]
