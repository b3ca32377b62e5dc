"""A world as it stands at one moment of a run."""

import math

import numpy as np

from robolab_ros.core import chair
from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, nearest_on_segments, spaced_points
from robolab_ros.core.robot import Sensor
from robolab_ros.core.scenery import COLOURS
from robolab_ros.core.world import World, gap_to_circles
from robolab_ros.sim import rays
from robolab_ros.sim.people import People
from robolab_ros.sim.surfaces import Surfaces

_Post = tuple[float, ...]
_WALKER_COLOUR = (0.5, 0.5, 0.5)
_TAGS = (chair.MIDDLE_TAG, 0.0, 0.0), (chair.LEG_TAG, -chair.LEG_CIRCLE, 0.0)


class Scene:
    """Everything round is a post: a row of x, y, radius, bottom, top, red, green and blue."""

    def __init__(self, world: World, body_height: float = math.inf) -> None:
        """A robot of that height (m) passes under the objects that begin higher."""
        self.world, self.surfaces, self.people = world, Surfaces(world, body_height), People(world.people)
        self.moving = (
            any(b.speed for b in world.beacons) or any(w.speed for w in world.walkers) or bool(world.people)
        )
        self._fixed = [
            (*circle, 0.0, world.height, *world.colour_of("circles", index))
            for index, circle in enumerate(world.circles)
        ]
        self.chairs = list(world.chairs)
        self._held: tuple[int, Pose] | None = None  # which chair, and where it is in the base frame
        self._beacons: list[_Post] = []
        self._walkers: list[_Post] = []
        self._set_posts()
        self.arrange(0.0)

    @property
    def segments(self) -> Floats:
        return self.surfaces.segments

    def arrange(self, time: float) -> None:
        """Put the beacons, the walkers and the people where they are at that time."""
        before = self._beacons, self._walkers
        self._beacons = [(*b.position(time), b.radius, 0.0, b.height, *b.colour) for b in self.world.beacons]
        seen = [walker.circles(time) for walker in self.world.walkers]
        seen += [person.circles(clock) for _, person, clock in self.people.present(time)]
        self._walkers = [
            (*circle, 0.0, self.world.height, *_WALKER_COLOUR)
            for circles in seen
            for circle in circles.tolist()
        ]
        if (self._beacons, self._walkers) != before:
            self._set_posts()

    def discs(self, time: float) -> dict[int, tuple[float, float, float]]:
        """The x, y and radius of each walker and each person who is there, numbered in that order."""
        walkers = self.world.walkers
        discs = {index: (*walker.pose(time)[:2], walker.radius) for index, walker in enumerate(walkers)}
        for index, person, clock in self.people.present(time):
            discs[len(walkers) + index] = *person.position(clock), person.radius
        return discs

    def cast(self, sensor: Sensor, first: Pose, step: float, count: int, reach: float) -> tuple[Floats, Ints]:
        """As `rays.cast`, against what that sensor can see: light passes glass, and ends in black."""
        if not self.world.objects:
            return rays.cast(first, step, count, reach, self.segments, self.circles)
        sound = sensor.type == "sonar"
        segments, rows = self.surfaces.at_height(sensor.height, sound=sound)
        lengths, owners = rays.cast(first, step, count, reach, segments, self.circles)
        straight = (owners >= 0) & (owners < len(rows))
        owners[owners >= len(rows)] += len(self.segments) - len(rows)
        owners[straight] = rows[owners[straight]]
        if not sound:
            straight[straight] = self.surfaces.black[owners[straight]]
            lengths[straight], owners[straight] = math.inf, -1
        return lengths, owners

    def advance(self, time: float, base: Pose) -> None:
        """Put all that moves where it is at that time, with the robot at that pose."""
        if self.moving:
            self.arrange(time)
        self.carry(base)

    def pick_up(self, index: int, base: Pose) -> None:
        self._held = index, base.to(self.chairs[index])
        self._set_posts()

    def put_down(self) -> None:
        self._held = None
        self._set_posts()

    @property
    def carrying(self) -> bool:
        return self._held is not None

    def carry(self, base: Pose) -> None:
        """Move the chair that is held along with the robot."""
        if self._held and self.chairs[self._held[0]] != base @ self._held[1]:
            self.chairs[self._held[0]] = base @ self._held[1]
            self._set_posts()

    def gap(self, base: Pose, radius: float | Footprint) -> float:
        """From a robot, with any chair that it holds, to the nearest solid thing. Walkers do not block it."""
        body = radius if isinstance(radius, Footprint) else Footprint.disc(radius)
        if body.is_disc:
            gap = self.nearest(base.x, base.y)[0] - body.circumscribed_radius
        else:
            gap = min(self.surfaces.gap(base, body), gap_to_circles(base, body, self._on_the_floor))
        if self._held:
            for x, y, size, *_ in _frame(base @ self._held[1]):
                gap = min(gap, self._nearest(x, y, self._in_a_chairs_way)[0] - size)
        return gap

    def touched(self, base: Pose, body: Footprint) -> tuple[float, float]:
        """A point in the direction of the solid thing that is nearest to the body."""
        if body.is_disc:
            return self.nearest(base.x, base.y)[1:]
        rim = spaced_points(edges([body.outline(base)], closed=True), body.circumscribed_radius / 20)
        x, y = min(rim.tolist(), key=lambda point: self.nearest(*point)[0])
        return x, y

    def nearest(self, x: float, y: float) -> tuple[float, float, float]:
        """The distance to the nearest thing on the floor, and a point in that direction."""
        return self._nearest(x, y, self._on_the_floor)

    def _nearest(self, x: float, y: float, circles: Floats) -> tuple[float, float, float]:
        found = nearest_on_segments(x, y, self.surfaces.blocking)
        if len(circles):
            gaps = np.hypot(circles[:, 0] - x, circles[:, 1] - y) - circles[:, 2]
            index = gaps.argmin()
            if gaps[index] < found[0]:
                return float(gaps[index]), circles[index, 0], circles[index, 1]
        return found

    def _set_posts(self) -> None:
        held = [_frame(self.chairs[self._held[0]])] if self._held else []
        standing = [
            _frame(pose) for index, pose in enumerate(self.chairs) if not self._held or index != self._held[0]
        ]
        grounded = [*self._fixed, *self._beacons, *(leg for frame in standing for leg in frame[:-1])]
        seen_by_rays = grounded + self._walkers + [leg for frame in held for leg in frame[:-1]]
        seats = [frame[-1] for frame in standing + held]
        tags = [_post(pose, *tag) for pose in self.chairs for tag in _TAGS]
        self.posts: Floats = np.array(seen_by_rays + seats + tags, float).reshape(-1, 8)
        self.circles: Floats = np.ascontiguousarray(self.posts[: len(seen_by_rays), :3])
        self._on_the_floor = self.circles[: len(grounded)]
        self._in_a_chairs_way = np.vstack(
            [self._on_the_floor, self.posts[len(seen_by_rays) :][: len(standing), :3]]
        )

    def facing(self, owner: int, x: float, y: float, angle: float) -> float:
        """The cosine of the incidence of a ray from (x, y) on what `rays.cast` says that it hits."""
        cos, sin = math.cos(angle), math.sin(angle)
        if owner < len(self.segments):
            ax, ay, bx, by = self.segments[owner].tolist()
            return abs(cos * (by - ay) - sin * (bx - ax)) / (math.hypot(bx - ax, by - ay) or 1.0)
        cx, cy, radius = self.circles[owner - len(self.segments)].tolist()
        return math.sqrt(max(1 - ((cos * (cy - y) - sin * (cx - x)) / radius) ** 2, 0.0))

    def red(self, owner: int) -> float:
        """How well a surface returns infrared."""
        count = len(self.segments)
        return float(self.surfaces.colours[owner, 0] if owner < count else self.posts[owner - count, 5])


def _frame(pose: Pose) -> list[_Post]:
    """A chair's legs, then its seat."""
    return [*(_post(pose, chair.LEG, *leg) for leg in chair.LEGS.tolist()), _post(pose, chair.SEAT, 0.0, 0.0)]


def _post(pose: Pose, part: chair.Part, x: float, y: float) -> _Post:
    return (*(pose @ Pose(x, y))[:2], part.radius, part.bottom, part.top, *COLOURS[part.colour])
