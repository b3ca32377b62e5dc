"""A map made of polygons, in which single beams are cast exactly."""

import math
from collections.abc import Iterable

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.segments import edges, ray_hit
from robolab_ros.core.grid import Grid
from robolab_ros.core.jit import kernel


class PolygonMap:
    """The floor, as a Shapely area. Its walls may be off by `resolution` metres."""

    def __init__(self, floor: shapely.Geometry, resolution: float = 0.0) -> None:
        if not floor.area > 0:
            raise InputError("the map has no free space, so the robot can be nowhere on it")
        self.resolution = resolution
        self.walls = edges(ring.coords for ring in shapely.get_rings(shapely.get_parts(floor)))
        self._floor = floor
        shapely.prepare(floor)

    @classmethod
    def from_polygons(cls, boundary: ArrayLike, obstacles: Iterable[ArrayLike] = ()) -> "PolygonMap":
        """From the corners (n, 2) of the room and of each obstacle in it."""
        room, *solids = (shapely.Polygon(np.asarray(corners)).buffer(0) for corners in (boundary, *obstacles))
        return cls(room.difference(shapely.union_all(solids)))

    @classmethod
    def from_grid(cls, grid: Grid) -> "PolygonMap":
        """The outline of the free cells, with its staircases straightened."""
        rows, columns = np.nonzero(np.diff(np.pad(grid.free, ((0, 0), (1, 1))), axis=1))
        runs = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
        outline = shapely.union_all(runs).simplify(0.75)
        return cls(shapely.transform(outline, grid.to_map), grid.resolution)

    def contains(self, points: Floats) -> Mask:
        return shapely.contains_xy(self._floor, points[:, 0], points[:, 1])

    def anywhere(self, count: int, rng: np.random.Generator) -> Floats:
        """Poses (count, 3) spread evenly over the floor."""
        left, bottom, right, top = self._floor.bounds
        poses = np.empty((0, 3))
        while len(poses) < count:
            drawn = rng.uniform((left, bottom, -math.pi), (right, top, math.pi), (max(count, 1000), 3))
            poses = np.vstack([poses, drawn[self.contains(drawn)]])
        return poses[:count]

    def ranges(self, poses: Floats, origin: Floats, angles: Floats) -> Floats:
        """What a sensor at `origin` in the base frame reads at each pose: its shortest ray, or inf."""
        return _shortest_rays(self.walls, poses, origin, angles)


@kernel
def _shortest_rays(walls: Floats, poses: Floats, origin: Floats, angles: Floats) -> Floats:
    ranges = np.full(len(poses), math.inf)
    for k in range(len(poses)):
        cos, sin = math.cos(poses[k, 2]), math.sin(poses[k, 2])
        x, y = (
            poses[k, 0] + cos * origin[0] - sin * origin[1],
            poses[k, 1] + sin * origin[0] + cos * origin[1],
        )
        for angle in angles:
            ux, uy = math.cos(poses[k, 2] + angle), math.sin(poses[k, 2] + angle)
            for i in range(len(walls)):
                length = ray_hit(ux, uy, walls[i, 0] - x, walls[i, 1] - y, walls[i, 2] - x, walls[i, 3] - y)
                ranges[k] = min(ranges[k], length)
    return ranges
