"""A world as it stands at one moment of a run."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.segments import nearest_on_segments
from robolab_ros.core.world import World


class Scene:
    """Everything round is a post: a row of x, y, radius, bottom, top, red, green and blue."""

    def __init__(self, world: World) -> None:
        self.world, self.segments = world, world.segments
        self.moving = any(beacon.speed for beacon in world.beacons)
        self._fixed = [
            (*circle, 0.0, world.height, *world.colour_of("circles", index))
            for index, circle in enumerate(world.circles)
        ]
        self.arrange(0.0)

    def arrange(self, time: float) -> None:
        """Put what moves where it is at that time."""
        beacons = [(*b.position(time), b.radius, 0.0, b.height, *b.colour) for b in self.world.beacons]
        self.posts: Floats = np.array(self._fixed + beacons, float).reshape(-1, 8)
        self.circles: Floats = np.ascontiguousarray(self.posts[:, :3])

    def nearest(self, x: float, y: float) -> tuple[float, float, float]:
        """The distance to the nearest surface, and a point in that direction."""
        found = nearest_on_segments(x, y, self.segments)
        if len(self.circles):
            gaps = np.hypot(self.circles[:, 0] - x, self.circles[:, 1] - y) - self.circles[:, 2]
            index = gaps.argmin()
            if gaps[index] < found[0]:
                return float(gaps[index]), self.circles[index, 0], self.circles[index, 1]
        return found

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
        return float(self.world.segment_colours[owner, 0] if owner < count else self.posts[owner - count, 5])
