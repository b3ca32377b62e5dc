"""A robot's outline on the floor, and the `footprint` parameter that states it."""

import math
import re
import reprlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import check_limit
from robolab_ros.core.parameters import Parameters, Spec

_MAX_CORNERS = 256
_MAX_RADIUS = 5.0  # m; the largest robot_radius
_CIRCLE_CORNERS = 64
_CORNER = r"\[([^\[\],]+),([^\[\],]+)\]"
_EXAMPLE = "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]"


@dataclass(frozen=True)
class Footprint:
    """A simple polygon, convex or not, or a disc, in the base frame. Make one by `polygon` or `disc`."""

    vertices: tuple[tuple[float, float], ...]  # counter-clockwise; none for a disc
    inscribed_radius: float  # m; the largest disc round the origin that lies within the body
    circumscribed_radius: float  # m; the smallest that holds it

    @classmethod
    def disc(cls, radius: float) -> "Footprint":
        return cls((), radius, radius)

    @classmethod
    def polygon(cls, corners: ArrayLike) -> "Footprint":
        """From corners (n, 2) in either order; the first may be repeated at the end."""
        points = _checked_corners(corners)
        outline = shapely.Polygon(points)
        if not outline.is_valid or outline.area < 1e-6:
            raise InputError(
                "footprint must have an area and not cross itself: give the corners in order round the body"
            )
        ordered = points if outline.exterior.is_ccw else points[::-1]
        origin = shapely.Point(0, 0)
        inscribed = shapely.LinearRing(ordered).distance(origin) if outline.contains(origin) else 0.0
        vertices = tuple((x, y) for x, y in ordered.tolist())
        return cls(vertices, float(inscribed), float(np.hypot(*points.T).max()))

    @classmethod
    def parse(cls, text: str, radius: float) -> "Footprint":
        """From Nav2's spelling, "[[x, y], ...]". As there, "" and "[]" mean a disc of the radius."""
        compact = re.sub(r"\s*([\[\],])\s*", r"\1", text.strip())
        if compact in ("", "[]"):
            return cls.disc(radius)
        try:
            corners = [(float(x), float(y)) for x, y in re.findall(_CORNER, compact)]
        except ValueError:
            corners = []
        if not corners or not re.fullmatch(rf"\[{_CORNER}(,{_CORNER})*,?\]", compact):
            raise InputError(f"footprint must list corners, as in {_EXAMPLE}, not {reprlib.repr(text)}")
        return cls.polygon(corners)

    @property
    def is_disc(self) -> bool:
        return not self.vertices

    @property
    def text(self) -> str:
        """In Nav2's spelling, which `parse` reads back exactly."""
        return str([list(vertex) for vertex in self.vertices])

    @cached_property
    def corners(self) -> Floats:
        """(n, 2), counter-clockwise and contiguous; (0, 2) for a disc."""
        return np.array(self.vertices, float).reshape(-1, 2)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The least x and y and the greatest x and y: rear, right, front, left."""
        if self.is_disc:
            radius = self.circumscribed_radius
            return -radius, -radius, radius, radius
        xs, ys = zip(*self.vertices, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def outline(self, pose: Pose = Pose()) -> Floats:
        """The corners (n, 2) with the robot at a pose. A disc gives points on its rim."""
        if not self.is_disc:
            return pose.apply(self.corners)
        angles = np.linspace(0, math.tau, _CIRCLE_CORNERS, endpoint=False)
        return pose.apply(self.circumscribed_radius * np.column_stack([np.cos(angles), np.sin(angles)]))

    def shape(self, pose: Pose = Pose()) -> shapely.Polygon:
        """The `outline` for Shapely."""
        return shapely.Polygon(self.outline(pose))

    def distance(self, points: ArrayLike) -> Floats:
        """From points (..., 2) of the base frame to the body's edge; negative inside the body."""
        places = np.asarray(points, float)
        if self.is_disc:
            return np.hypot(places[..., 0], places[..., 1]) - self.circumscribed_radius
        x, y = places[..., 0], places[..., 1]
        nearest, inside = np.full(x.shape, math.inf), np.zeros(x.shape, bool)
        for (ax, ay), (bx, by) in zip(self.vertices, self.vertices[1:] + self.vertices[:1], strict=True):
            px, py, dx, dy = x - ax, y - ay, bx - ax, by - ay
            share = np.clip((px * dx + py * dy) / (dx * dx + dy * dy), 0.0, 1.0)
            nearest = np.minimum(nearest, (px - share * dx) ** 2 + (py - share * dy) ** 2)
            inside ^= ((ay > y) != (by > y)) & ((dx * py > dy * px) == (dy > 0))  # the even-odd rule
        return np.sqrt(nearest) * np.where(inside, -1.0, 1.0)

    def gap(self, pose: Pose, geometry: Any) -> float:
        """From the body at a pose to a Shapely geometry, or the nearest of an array; 0 where they meet."""
        body, radius = (
            (shapely.Point(pose[:2]), self.circumscribed_radius) if self.is_disc else (self.shape(pose), 0.0)
        )
        distances = np.atleast_1d(shapely.distance(body, geometry))  # NaN for an empty geometry
        return max(float(np.fmin.reduce(distances, initial=math.inf)) - radius, 0.0)

    def joined(self, other: "Footprint") -> "Footprint":
        """One of the two if it holds the other, or else the convex hull of both."""
        for outer, inner in ((self, other), (other, self)):
            if outer.shape().buffer(1e-6).covers(inner.shape()):
                return outer
        hull = shapely.MultiPoint(np.vstack([self.outline(), other.outline()])).convex_hull
        return Footprint.polygon(hull.exterior.coords)

    def padded(self, margin: float) -> "Footprint":
        """Grown by at least the margin all round; the corners stay sharp."""
        if self.is_disc:
            return Footprint.disc(self.circumscribed_radius + margin)
        return Footprint.polygon(self.shape().buffer(margin, join_style="mitre").exterior.coords)


_HELP = "Corners of the body in the base frame, as [[x, y], ...]; if given, it replaces robot_radius"


@dataclass(frozen=True)
class FootprintParameters(Parameters):
    """Gives a group that has `robot_radius` the parameter `footprint`: `class X(Y, FootprintParameters)`.

    With a footprint, `robot_radius` becomes its circumscribed radius, which is safe at any heading.
    """

    footprint: str = field(default="[]", kw_only=True, metadata={"spec": Spec("", "[]", _HELP, "m")})

    def __post_init__(self) -> None:
        if isinstance(self.footprint, list | tuple):  # corners, straight from YAML
            object.__setattr__(self, "footprint", str(self.footprint).replace("(", "[").replace(")", "]"))
        if isinstance(self.footprint, str) and not (body := Footprint.parse(self.footprint, 0.0)).is_disc:
            object.__setattr__(self, "robot_radius", body.circumscribed_radius)
        super().__post_init__()

    @cached_property
    def body(self) -> Footprint:
        """The polygon if one is given, or else the disc."""
        return Footprint.parse(self.footprint, vars(self)["robot_radius"])


def _checked_corners(corners: ArrayLike) -> Floats:
    points = np.asarray(corners, float)
    if points.shape[1:] != (2,) or not np.isfinite(points).all():
        raise InputError("footprint must be a list of [x, y], all finite")
    check_limit(len(points), _MAX_CORNERS, "corners of a footprint")
    if (radius := np.hypot(*points.T).max(initial=0.0)) > _MAX_RADIUS:
        raise InputError(
            f"footprint reaches {radius:g} m from the base frame, and the limit is {_MAX_RADIUS:g} m: "
            "give the corners in metres"
        )
    points = points[np.hypot(*(points - np.roll(points, -1, axis=0)).T) > 1e-9]
    if len(points) < 3:
        raise InputError(f"footprint needs at least 3 different corners, and has {len(points)}")
    return points
