"""A world's floor as a Webots node: level or hilly, with its paint as faces just above it."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import MAX_VERTICES, check_limit
from robolab_ros.core.scenery import GRID_SHADES, Colour, Floor, Terrain
from robolab_ros.core.world import World
from robolab_ros.webots._vrml import Node, at, faces, shape

_COAT = 3e-5  # m between layers of paint; the e-puck's ground sensors are 3 mm up
_TERRAIN_POINTS = 81  # along each side
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def floor_node(world: World, low: Floats, high: Floats) -> Node:
    """It reaches from the corner `low` to the corner `high`."""
    if world.terrain:
        origin, ground = low, _hills(world.terrain, low, high)
    else:
        origin, ground = (low + high) / 2, Node("Plane", size=tuple(high - low))
    paint = [
        shape(lying_faces(polygons, world.terrain, layer * _COAT), colour)
        for layer, colour, polygons in _paint(world.floor, low, high)
    ]
    return Node(
        "Solid",
        name="floor",
        children=[at(Pose(*origin), 0, shape(ground, world.floor.colour)), *paint],
        boundingObject=at(Pose(*origin), 0, ground),
    )


def lying_faces(polygons: list[Floats], terrain: Terrain, height: float) -> Node:
    """Polygons (n, 2) that face up, at a height above the terrain."""
    turned = (p if len(p) < 4 or shapely.LinearRing(p).is_ccw else p[::-1] for p in map(_closed, polygons))
    return faces([(x, y, terrain.height_at(x, y) + height) for x, y in ring[:-1].tolist()] for ring in turned)


def _closed(corners: Floats) -> Floats:
    return corners if (corners[0] == corners[-1]).all() else np.vstack([corners, corners[:1]])


def _hills(terrain: Terrain, low: Floats, high: Floats) -> Node:
    xs, ys = np.linspace(low, high, _TERRAIN_POINTS).T
    return Node(
        "ElevationGrid",
        xDimension=len(xs),
        xSpacing=xs[1] - xs[0],
        yDimension=len(ys),
        ySpacing=ys[1] - ys[0],
        height=[terrain.height_at(x, y) for y in ys for x in xs],
    )


def _paint(floor: Floor, low: Floats, high: Floats) -> Iterator[tuple[int, Colour, list[Floats]]]:
    """Each layer's number, colour and polygons."""
    if floor.grid:
        first, last = np.floor(low / floor.grid).astype(int), np.ceil(high / floor.grid).astype(int)
        check_limit(4 * math.prod((last - first).tolist()), MAX_VERTICES, "corners in the floor's grid")
        cells: dict[float, list[Floats]] = {}
        for row in range(first[1], last[1]):
            for column in range(first[0], last[0]):
                square = (_SQUARE + np.array([column, row])) * floor.grid
                cells.setdefault(GRID_SHADES[row % 3][column % 3], []).append(square)
        yield from ((1, (shade, shade, shade), squares) for shade, squares in cells.items())
    layers = [(patch.colour, [patch.corners]) for patch in floor.patches]
    layers += [(line.colour, [_stripe(s, line.width) for s in line.segments]) for line in floor.lines]
    for layer, (colour, polygons) in enumerate(layers, 2 if floor.grid else 1):
        yield layer, colour, polygons


def _stripe(segment: Floats, width: float) -> Floats:
    """One straight piece of a line, with round ends."""
    start, end = segment.reshape(2, 2)
    angles = math.atan2(*(end - start)[::-1]) + np.linspace(-math.pi / 2, math.pi / 2, 7)
    cap = width / 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.vstack([end + cap, start - cap])
