"""What a world has besides its solid outlines: colours, floor patterns, lights, beacons and slopes."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.segments import edges, nearest_on_segments

Colour = tuple[float, float, float]  # red, green and blue, from 0 to 1

COLOURS: dict[str, Colour] = {
    "red": (0.9, 0.08, 0.08),
    "orange": (0.95, 0.5, 0.05),
    "yellow": (0.92, 0.88, 0.08),
    "green": (0.08, 0.75, 0.12),
    "cyan": (0.08, 0.8, 0.85),
    "blue": (0.08, 0.15, 0.9),
    "purple": (0.5, 0.1, 0.85),
    "pink": (0.95, 0.15, 0.65),
    "white": (1.0, 1.0, 1.0),
    "grey": (0.73, 0.73, 0.73),
    "black": (0.0, 0.0, 0.0),
}
# The nine shades of the positioning grid, as [row % 3][column % 3] with rows along y.
# Neighbours differ as much as they can, and each step between cells is a unique pair of shades.
GRID_SHADES = ((5 / 8, 1.0, 2 / 8), (7 / 8, 1 / 8, 4 / 8), (0.0, 3 / 8, 6 / 8))


def parse_colour(text: str) -> Colour:
    """From a name in COLOURS, or from "#rrggbb"."""
    if re.fullmatch("#[0-9a-fA-F]{6}", text):
        red, green, blue = (level / 255 for level in bytes.fromhex(text[1:]))
        return red, green, blue
    name = text.lower().replace("gray", "grey")
    if name not in COLOURS:
        raise InputError(f"there is no colour '{text}': {suggest(name, COLOURS)}")
    return COLOURS[name]


@dataclass(frozen=True, eq=False)
class Line:
    """A stripe painted along a polyline (n, 2)."""

    points: Floats
    width: float
    colour: Colour

    @cached_property
    def segments(self) -> Floats:
        return edges([self.points])


@dataclass(frozen=True, eq=False)
class Patch:
    """A painted polygon (n, 2)."""

    corners: Floats
    colour: Colour

    @cached_property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(self.corners)


@dataclass(frozen=True)
class Floor:
    """Lines lie over patches, and patches over the grid."""

    colour: Colour = COLOURS["white"]
    grid: float = 0.0  # m; the side of a cell of the grey grid, which starts at the origin. 0 for none
    patches: tuple[Patch, ...] = ()
    lines: tuple[Line, ...] = ()

    def colour_at(self, x: float, y: float) -> Colour:
        for line in reversed(self.lines):
            if nearest_on_segments(x, y, line.segments)[0] <= line.width / 2:
                return line.colour
        for patch in reversed(self.patches):
            if shapely.contains_xy(patch.shape, x, y):
                return patch.colour
        if not self.grid:
            return self.colour
        shade = GRID_SHADES[math.floor(y / self.grid) % 3][math.floor(x / self.grid) % 3]
        return shade, shade, shade


@dataclass(frozen=True)
class Light:
    """A lamp in a world, which light sensors can steer by."""

    x: float
    y: float
    height: float = 0.1  # m
    intensity: float = 1.0  # what a sensor that faces it reads from 1 m


@dataclass(frozen=True, eq=False)
class Beacon:
    """A solid, coloured post. With a speed it goes round its route for ever."""

    route: Floats  # (n, 2); it starts at the first point, and returns there from the last
    colour: Colour
    radius: float = 0.02
    height: float = 0.2
    speed: float = 0.0  # m/s

    def position(self, time: float = 0.0) -> tuple[float, float]:
        loop, marks = self._loop
        along = self.speed * time % marks[-1] if marks[-1] else 0.0
        return float(np.interp(along, marks, loop[:, 0])), float(np.interp(along, marks, loop[:, 1]))

    @cached_property
    def _loop(self) -> tuple[Floats, Floats]:
        loop = np.vstack([self.route, self.route[:1]])
        return loop, np.append(0.0, np.cumsum(np.hypot(*np.diff(loop, axis=0).T)))


@dataclass(frozen=True)
class Hill:
    """A bell-shaped rise; a hollow if its height is negative."""

    x: float
    y: float
    height: float
    width: float  # m from the top to where it is steepest

    def rise(self, x: float, y: float) -> float:
        return self.height * math.exp(-((x - self.x) ** 2 + (y - self.y) ** 2) / (2 * self.width**2))


@dataclass(frozen=True)
class Terrain:
    """The height of a world's floor: a slope, and hills on it."""

    slope: tuple[float, float] = (0.0, 0.0)  # rise of the whole floor for each metre along x and y
    hills: tuple[Hill, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.hills) or any(self.slope)

    def height_at(self, x: float, y: float) -> float:
        return self.slope[0] * x + self.slope[1] * y + sum(hill.rise(x, y) for hill in self.hills)

    def gradient_at(self, x: float, y: float) -> tuple[float, float]:
        along_x, along_y = self.slope
        for hill in self.hills:
            fall = hill.rise(x, y) / hill.width**2
            along_x, along_y = along_x - fall * (x - hill.x), along_y - fall * (y - hill.y)
        return along_x, along_y


@dataclass(frozen=True)
class Tip:
    """For a while a hand tips the robot, so that its wheels have no grip."""

    start: float  # s
    end: float
    roll: float = 0.0  # rad; left side up. Pi is on its back
    pitch: float = 0.0  # rad; nose down


@dataclass(frozen=True, eq=False)
class Door:
    """A wall that is there only at times. It does not shut on the robot, but waits until that has passed."""

    ends: Floats  # (2, 2)
    shut: tuple[tuple[float, float], ...]  # from and until when (s)

    def is_due_shut(self, time: float) -> bool:
        return any(start <= time < end for start, end in self.shut)


SURFACES = ("matt", "glass", "black")  # light returns from the first, passes the second and ends in the third


@dataclass(frozen=True, eq=False)
class Object:
    """A solid with a height and a surface, so that a sensor may miss it. Two corners make a pane."""

    corners: Floats  # (n, 2)
    bottom: float  # m above the floor
    top: float
    surface: str = "matt"

    @cached_property
    def segments(self) -> Floats:
        return edges([self.corners], closed=len(self.corners) > 2)

    @cached_property
    def shape(self) -> shapely.Geometry:
        return (shapely.Polygon if len(self.corners) > 2 else shapely.LineString)(self.corners)
