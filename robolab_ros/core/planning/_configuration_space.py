"""The free space of a robot's centre, its graph, and the short legs that join it to points just outside."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.polygons import polygons_of
from robolab_ros.core.limits import MAX_VERTICES, check_limit
from robolab_ros.core.planning._floor import Floor
from robolab_ros.core.planning._inflation import inflate
from robolab_ros.core.planning._triangulation import mesh_of_faces
from robolab_ros.core.planning._visibility_graph import REACH, Place, VisibilityGraph
from robolab_ros.core.planning.borders import Buckets, bounds, bucketed, clearances, least_clearance

_FINEST_STEP = 2.0**-23  # m; well above the rounding of UTM coordinates
_POINT_RADIUS = 4.0  # steps; even a point is this wide, so it cannot slip between obstacles that touch
_INSET = 2.0  # steps; an entrance is this far inside the free space, so that rounding leaves it there
_MOST_TRIED = 64


class ConfigurationSpace:
    """Lengths here are in steps of a lattice that spans the floor: 2^28 of them, or a few microns each."""

    def __init__(self, floor: Floor, radius: float, arc_step: float) -> None:
        segments, following = floor.borders
        check_limit(len(segments), 2 * MAX_VERTICES, "corners in the map")
        low, high = bounds(segments)
        half = max(*(high - low) / 2, _FINEST_STEP * REACH) * 1.001
        self.step = 2.0 ** math.ceil(math.log2(half / REACH))  # m
        self._centre = np.round((low + high) / 2 / self.step) * self.step
        self.radius = radius / self.step
        self._floor = floor
        self._inflation = max(self.radius, _POINT_RADIUS)
        self.walls = bucketed(self.from_map(segments.reshape(-1, 2)).reshape(-1, 4), self._inflation)
        if len(segments) and radius < half:
            arc_step = arc_step if self.radius > _POINT_RADIUS else math.pi / 2
            self.graph = VisibilityGraph(
                *inflate(self._on_floor, self.walls, following, self._inflation, arc_step)
            )
        else:
            self.graph = VisibilityGraph(*mesh_of_faces(np.empty((0, 4), np.int64), self._on_floor))

    @cached_property
    def free(self) -> shapely.MultiPolygon:
        if not len(self.graph.borders):
            return shapely.MultiPolygon()
        lines = shapely.line_merge(shapely.multilinestrings(self.graph.borders.reshape(-1, 2, 2)))
        faces = shapely.get_parts(shapely.polygonize([lines]))
        probes = shapely.get_coordinates(shapely.point_on_surface(faces))
        free = faces[[self.graph.place(probe) is not None for probe in probes]]
        space = shapely.MultiPolygon(list(free))
        return space if space.is_valid else polygons_of(shapely.union_all(free, grid_size=1.0))

    def _on_floor(self, points: Floats) -> Mask:
        return self._floor.contains(self.to_map(points))

    def from_map(self, points: Floats) -> Floats:
        return (points - self._centre) / self.step

    def to_map(self, points: Floats) -> Floats:
        return points * self.step + self._centre

    def clearance(self, point: Floats) -> float:
        """The distance to the nearest wall, up to the radius; negative off the floor."""
        distance = float(clearances(self.walls, point[None], self._inflation)[0][0])
        return distance if distance < 1 or self._on_floor(point) else -distance

    def entrances(self, point: Floats) -> list[Place]:
        """The nearest places to which a straight leg from a point on the floor gets no closer to a wall."""
        keep = min(self.clearance(point), self.radius)
        found: list[Place] = []
        limit = math.inf
        for distance, place in self.places_near(point, 4 * self._inflation + 4 * _INSET, _MOST_TRIED):
            if distance > limit:
                break
            # One for each component will do; but a point where two obstacles touch has two ways into one.
            is_new = all(
                place.component != p.component or (place.point - point) @ (p.point - point) < 0 for p in found
            )
            if is_new and self._is_clear(point, place.point, keep):
                found.append(place)
                # Much further than the nearest would be through a gap, not out of the margin.
                limit = min(limit, 1.5 * distance + 2 * _INSET if keep < self.radius or not keep else limit)
        return found

    def places_near(self, point: Floats, reach: float, most: int | None) -> Iterator[tuple[float, Place]]:
        """Places just inside the borders within reach, each with its distance, nearest first."""
        borders = self._border_buckets.near(point, reach)
        starts, spans = borders[:, :2], borders[:, 2:] - borders[:, :2]
        lengths = np.hypot(*spans.T)[:, None]
        ahead = spans / lengths
        nearest = ((point - starts) * ahead).sum(axis=1, keepdims=True)
        # A sharp corner of the free space has no room for a place, so try a little way from the ends too.
        ends = [np.minimum(lengths / 2, gap) for gap in (_INSET, 16 * _INSET + self.radius / 100)]
        along = [*(np.clip(nearest, end, lengths - end) for end in ends), lengths / 2]
        inward = ahead[:, ::-1] * (-_INSET, _INSET)
        spots = np.vstack([starts + ahead * distance + inward for distance in along])
        distances = np.hypot(*(spots - point).T)
        for i in np.argsort(distances)[:most]:
            if distances[i] <= reach and (place := self.graph.place(spots[i])):
                yield float(distances[i]), place

    def _is_clear(self, start: Floats, end: Floats, keep: float) -> bool:
        if keep < 1:  # it starts on a wall, so only what follows can keep its distance
            start, keep = start + (end - start) * min(2 / math.dist(start, end), 1.0), 1e-3
        return least_clearance(self.walls, start, end, keep) >= keep * (1 - 1e-6)

    @cached_property
    def _border_buckets(self) -> Buckets:
        return bucketed(self.graph.borders, self._inflation)
