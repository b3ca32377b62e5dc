"""What a world file describes. Only the simulator and the scoring of a run may know it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.battery import Battery
from robolab_ros.core.chair import CHAIR_RADIUS
from robolab_ros.core.errors import InputError
from robolab_ros.core.faults import Fault
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, nearest_on_segments
from robolab_ros.core.grid import OCCUPIED_THRESHOLD, Grid
from robolab_ros.core.person import Person
from robolab_ros.core.scenery import COLOURS, Beacon, Colour, Door, Floor, Light, Object, Terrain, Tip
from robolab_ros.core.walker import Walker

TOUCHING = 0.002  # m; a gap this small is a contact


@dataclass(frozen=True, eq=False)
class World:
    """All that a simulator needs to know of a place, and where the robot starts in it."""

    robot_model: str = "neato"
    start: Pose = Pose()
    walls: tuple[Floats, ...] = ()  # open polylines (n, 2) without thickness
    polygons: tuple[Floats, ...] = ()  # solid (n, 2)
    circles: Floats = field(default_factory=lambda: np.empty((0, 3)))  # x, y, radius
    map: Grid | None = None  # its occupied cells are solid
    height: float = 1.0  # m; of all the above, for cameras and shadows
    colours: Mapping[str, tuple[Colour, ...]] = field(default_factory=dict)  # of walls, polygons, circles
    brightness: float = 1.0  # of camera images
    ambient_light: float = 0.05  # what a light sensor reads in shadow
    floor: Floor = field(default_factory=Floor)
    lights: tuple[Light, ...] = ()
    beacons: tuple[Beacon, ...] = ()
    terrain: Terrain = field(default_factory=Terrain)
    tips: tuple[Tip, ...] = ()
    chairs: tuple[Pose, ...] = ()  # where they start
    walkers: tuple[Walker, ...] = ()
    doors: tuple[Door, ...] = ()
    faults: tuple[Fault, ...] = ()
    objects: tuple[Object, ...] = ()
    people: tuple[Person, ...] = ()
    dock: Pose | None = None  # its frame; its block is the last of the polygons
    battery: Battery | None = None
    rooms: Mapping[str, Floats] = field(default_factory=dict)  # as a user would draw and name them

    @cached_property
    def segments(self) -> Floats:
        """Every straight surface (n, 4): the walls', then the polygons', then the map's."""
        parts = [edges(self.walls), edges(self.polygons, closed=True)]
        return np.vstack(parts if self.map is None else [*parts, self.map.outline(self.map.occupied)])

    @cached_property
    def segment_colours(self) -> Floats:
        """(n, 3)"""
        colours = [self.colour_of("walls", i) for i, wall in enumerate(self.walls) for _ in wall[1:]]
        colours += [self.colour_of("polygons", i) for i, corners in enumerate(self.polygons) for _ in corners]
        return np.array(colours + [COLOURS["grey"]] * (len(self.segments) - len(colours))).reshape(-1, 3)

    def colour_of(self, key: str, index: int) -> Colour:
        """Of one of the walls, polygons or circles."""
        given = self.colours.get(key, ())
        return given[index] if index < len(given) else COLOURS["grey"]

    def distance(self, x: float, y: float) -> float:
        """From a free place to the nearest wall, polygon, circle or cell of the map."""
        nearest = nearest_on_segments(x, y, self.segments)[0]
        if not len(self.circles):
            return nearest
        to_circles = np.hypot(self.circles[:, 0] - x, self.circles[:, 1] - y) - self.circles[:, 2]
        return min(nearest, float(to_circles.min(initial=math.inf)))

    def gap(self, pose: Pose, body: Footprint) -> float:
        """From a body at a pose to the nearest of those; not above 0 where they overlap."""
        if body.is_disc:
            return self.distance(pose.x, pose.y) - body.circumscribed_radius
        return min(self.gap_to_segments(pose, body), gap_to_circles(pose, body, self.circles))

    def gap_to_segments(self, pose: Pose, body: Footprint) -> float:
        """For a polygon; just under 0 if one crosses it."""
        _, gaps = self._segment_tree.query_nearest(body.shape(pose), return_distance=True, all_matches=False)
        return float(gaps.min(initial=math.inf)) or -1e-6

    @cached_property
    def _segment_tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.segments.reshape(-1, 2, 2)))

    def check_portable(self, simulator: str) -> None:
        """Refuse what only the built-in simulator has."""
        for what in ("doors", "faults", "objects", "people"):
            if getattr(self, what):
                raise InputError(f"the {simulator} export has no {what}; the built-in simulator does")

    def check_start(self, radius: float | Footprint) -> None:
        """Refuse a start at which a robot of that radius or footprint would be in something solid."""
        body = radius if isinstance(radius, Footprint) else Footprint.disc(radius)
        x, y, _ = self.start
        buried = any(shapely.contains_xy(shapely.Polygon(corners), x, y) for corners in self.polygons)
        buried |= self.map is not None and bool(self.map.values_at([x, y]) >= OCCUPIED_THRESHOLD)
        buried |= any(not thing.bottom and not body.gap(self.start, thing.shape) for thing in self.objects)
        to_beacons = [self.start.distance_to(beacon.position()) - beacon.radius for beacon in self.beacons]
        to_chairs = [self.start.distance_to(chair) - CHAIR_RADIUS for chair in self.chairs]
        # Without the kernel, so that a bad start is refused before anything is compiled.
        to_walls = shapely.distance(shapely.linestrings(self.segments.reshape(-1, 2, 2)), shapely.Point(x, y))
        to_circles = [self.start.distance_to(circle) - circle[2] for circle in self.circles]
        distance = min([to_walls.min(initial=math.inf), *to_circles, *to_beacons, *to_chairs])
        if buried or distance <= 0:
            raise InputError(f"the robot starts inside a wall or an obstacle, at ({x:g}, {y:g})")
        if body.is_disc and distance < body.circumscribed_radius + TOUCHING:
            raise InputError(
                f"the robot starts inside a wall or an obstacle: at ({x:g}, {y:g}) one is "
                f"{distance:.3f} m away, and the robot's radius is {body.circumscribed_radius:g} m"
            )
        movable = [(*beacon.position(), beacon.radius) for beacon in self.beacons]
        movable += [(chair.x, chair.y, CHAIR_RADIUS) for chair in self.chairs]
        if not body.is_disc and (
            min(self.gap(self.start, body), gap_to_circles(self.start, body, movable)) < TOUCHING
        ):
            raise InputError(
                f"the robot starts inside a wall or an obstacle: at ({x:g}, {y:g}), "
                f"facing {self.start.yaw:g} rad, its footprint meets one"
            )


def gap_to_circles(pose: Pose, body: Footprint, circles: ArrayLike) -> float:
    """From a body at a pose to the nearest of the circles (n, 3); negative where they overlap."""
    rows = np.reshape(circles, (-1, 3))
    if not len(rows):
        return math.inf
    return float((body.distance(pose.inverse().apply(rows[:, :2])) - rows[:, 2]).min())
