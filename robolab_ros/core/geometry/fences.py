"""Fences: named virtual walls, areas to stay inside, and areas to keep out of."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.coordinates import check_coordinates
from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.limits import MAX_FENCES, MAX_VERTICES, check_limit

KINDS = ("walls", "allowed", "keepout")
_SEAM = 1e-6  # m; allowed areas this close together are one, as rounding may part a shared edge


@dataclass(frozen=True, eq=False)
class Fences:
    """Fences in one frame, each a name and its corners (n, 2). A change gives a new object."""

    walls: Mapping[str, Floats] = field(default_factory=dict)  # open polylines
    allowed: Mapping[str, Floats] = field(default_factory=dict)  # stay inside the union of these, if any
    keepout: Mapping[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for kind in KINDS:
            checked = {name: _checked(kind, name, corners) for name, corners in getattr(self, kind).items()}
            object.__setattr__(self, kind, MappingProxyType(checked))
        check_limit(sum(len(corners) for _, _, corners in self), MAX_VERTICES, "fence corners")

    def __iter__(self) -> Iterator[tuple[str, str, Floats]]:
        """Each fence's kind, name and corners."""
        for kind in KINDS:
            for name, corners in getattr(self, kind).items():
                yield kind, name, corners

    def __len__(self) -> int:
        return len(self.walls) + len(self.allowed) + len(self.keepout)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fences) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def __reduce__(self) -> tuple[Any, ...]:
        return Fences, tuple(dict(getattr(self, kind)) for kind in KINDS)

    def check_plannable(self) -> None:
        """Any number can be stored, but a planner would take minutes over them."""
        check_limit(len(self), MAX_FENCES, "fences to plan among")

    def added(self, kind: str, name: str, corners: ArrayLike) -> "Fences":
        """With one more fence, which replaces any of that kind and name."""
        return replace(self, **{kind: {**self._of_kind(kind), name: corners}})  # type: ignore[arg-type]

    def removed(self, name: str, kind: str | None = None) -> "Fences":
        """Without the fences of that name, of one kind or of all."""
        groups = {each: self._of_kind(each) for each in ([kind] if kind else KINDS)}
        names = {known for group in groups.values() for known in group}
        if name not in names:
            raise InputError(f"there is no fence '{name}'" + (f": {suggest(name, names)}" if names else ""))
        kept = {each: {n: c for n, c in group.items() if n != name} for each, group in groups.items()}
        return replace(self, **kept)

    def merged(self, other: "Fences") -> "Fences":
        """With the other's fences too; they replace those of the same kind and name."""
        return Fences(*({**getattr(self, kind), **getattr(other, kind)} for kind in KINDS))

    def transformed(self, pose: Pose) -> "Fences":
        """The same fences in the parent frame, given the pose of theirs in it."""
        if pose == Pose():
            return self
        return Fences(*({n: pose.apply(c) for n, c in getattr(self, kind).items()} for kind in KINDS))

    @cached_property
    def allowed_area(self) -> shapely.Geometry | None:
        """The union of the allowed areas, or None if the robot may go anywhere."""
        if not self.allowed:
            return None
        areas = [shapely.Polygon(corners) for corners in self.allowed.values()]
        if len(areas) == 1:
            return areas[0]
        joined = shapely.union_all(shapely.buffer(areas, _SEAM, join_style="mitre"))
        return joined.buffer(-_SEAM, join_style="mitre")

    @cached_property
    def keepout_area(self) -> shapely.Geometry:
        """The union of the keep-outs."""
        return shapely.union_all([shapely.Polygon(corners) for corners in self.keepout.values()])

    @cached_property
    def segments(self) -> Floats:
        """All that acts as a wall (n, 4): walls, keep-out borders, and the border of the allowed union."""
        rings = shapely.get_rings(shapely.get_parts(self.allowed_area)) if self.allowed else []
        lines = [*self.walls.values(), *map(shapely.get_coordinates, rings)]
        return np.vstack([edges(lines), edges(self.keepout.values(), closed=True)])

    def forbidden(self, points: ArrayLike) -> Mask:
        """Which points (..., 2) are inside a keep-out or outside the allowed area. A border is neither."""
        places = np.asarray(points, float)
        x, y, (keepout, allowed) = places[..., 0], places[..., 1], self._prepared
        mask = shapely.contains_xy(keepout, x, y) if self.keepout else np.zeros(x.shape, bool)
        return mask | ~shapely.intersects_xy(allowed, x, y) if self.allowed else mask

    @cached_property
    def _prepared(self) -> list[shapely.Geometry | None]:
        areas = [self.keepout_area, self.allowed_area]
        shapely.prepare(areas)
        return areas

    @cached_property
    def _content(self) -> frozenset[tuple[str, str, bytes]]:
        return frozenset((kind, name, corners.tobytes()) for kind, name, corners in self)

    def _of_kind(self, kind: str) -> Mapping[str, Floats]:
        if kind not in KINDS:
            raise InputError(f"there is no kind of fence '{kind}': {suggest(kind, KINDS)}")
        return getattr(self, kind)


def _checked(kind: str, name: str, corners: ArrayLike) -> Floats:
    """A read-only copy of the corners, without repeats."""
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise InputError(f"a fence needs a name of printable text, not {name!r}")
    place = f"{kind} '{name}'"
    try:
        points = np.array(corners, float) + 0.0  # no negative zero, so that equal fences have equal bytes
    except (TypeError, ValueError):
        raise InputError(f"{place} must be a list of [x, y]") from None
    if points.ndim != 2 or points.shape[1] != 2 or not len(points):
        raise InputError(f"{place} must be a list of [x, y]")
    check_coordinates(points, f"the coordinates of {place}")
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    if kind != "walls" and len(points) > 1 and (points[0] == points[-1]).all():
        points = points[:-1]
    needed = 2 if kind == "walls" else 3
    if len(points) < needed:
        raise InputError(f"{place} needs at least {needed} different points, and has {len(points)}")
    if kind != "walls" and not shapely.Polygon(points).is_valid:
        raise InputError(f"{place} crosses itself or has no area: list its corners in order round it")
    points.flags.writeable = False
    return points
