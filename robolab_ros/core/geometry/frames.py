"""A tree of frames that move over time: what tf2 keeps, without ROS. Stamps are in nanoseconds."""

import bisect
from dataclasses import dataclass, field

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.transform import Transform

_MAX_SAMPLES = 20_000  # for each frame, whatever their stamps say
_MAX_FRAMES = 10_000


class TransformMissing(LookupError):
    """The tree cannot relate two frames at that time, or not yet."""


@dataclass
class _Link:
    parent: str
    child: str
    stamps: list[int] = field(default_factory=list)  # none if it is static
    transforms: list[Transform] = field(default_factory=list)

    def at(self, stamp: int) -> Transform:
        if not self.stamps:
            return self.transforms[0]
        if not self.stamps[0] <= stamp <= self.stamps[-1]:
            known = f"{self.stamps[0] / 1e9:.3f} to {self.stamps[-1] / 1e9:.3f} s"
            raise TransformMissing(
                f"{self.parent} -> {self.child} is known from {known}, not at {stamp / 1e9:.3f} s"
            )
        after = bisect.bisect_left(self.stamps, stamp)
        if self.stamps[after] == stamp:
            return self.transforms[after]
        share = (stamp - self.stamps[after - 1]) / (self.stamps[after] - self.stamps[after - 1])
        return self.transforms[after - 1].interpolate(self.transforms[after], share)


_Route = tuple[list[_Link], list[_Link]]  # from the target and from the source up to their common ancestor


class FrameTree:
    """Interpolates between samples, never extrapolates, and forgets what is `history` seconds old."""

    def __init__(self, history: float = 10.0) -> None:
        self._history = round(history * 1e9)
        self._links: dict[str, _Link] = {}
        self._routes: dict[tuple[str, str], _Route] = {}  # until a link is added or replaced

    def add(self, parent: str, child: str, transform: Transform, stamp: int | None = None) -> None:
        """Record where the child is in its parent; without a stamp, for all time."""
        parent, child = parent.lstrip("/"), child.lstrip("/")
        link = self._links.get(child)
        if link is None and len(self._links) >= _MAX_FRAMES:
            raise InputError(f"there are too many frames: the limit is {_MAX_FRAMES:,}")
        if stamp is None:
            self._links[child] = _Link(parent, child, [], [transform])
            self._routes.clear()
            return
        if link is None or link.parent != parent or not link.stamps:
            link = self._links[child] = _Link(parent, child)
            self._routes.clear()
        place = bisect.bisect_left(link.stamps, stamp)
        if link.stamps[place : place + 1] != [stamp]:  # as in tf2, the first transform with a stamp is kept
            link.stamps.insert(place, stamp)
            link.transforms.insert(place, transform)
        stale = max(
            bisect.bisect_left(link.stamps, link.stamps[-1] - self._history), len(link.stamps) - _MAX_SAMPLES
        )
        del link.stamps[:stale], link.transforms[:stale]

    def clear(self) -> None:
        """Forget all that moves."""
        self._links = {child: link for child, link in self._links.items() if not link.stamps}
        self._routes.clear()

    def latest(self, target: str, source: str) -> int | None:
        """The newest stamp that every link between the frames has reached; None if all are static."""
        down, up = self._route(target, source)
        stamps = [link.stamps[-1] for link in down + up if link.stamps]
        return min(stamps) if stamps else None

    def lookup(self, target: str, source: str, stamp: int | None = None) -> Transform:
        """Where the source frame is in the target frame; without a stamp, at the latest one."""
        stamp = (self.latest(target, source) or 0) if stamp is None else stamp
        down, up = self._route(target, source)
        if not down:
            return _chain(up, stamp)
        root_in_target = _chain(down, stamp).inverse()
        return root_in_target @ _chain(up, stamp) if up else root_in_target

    def _route(self, target: str, source: str) -> _Route:
        if (target, source) not in self._routes:
            if len(self._routes) >= _MAX_FRAMES:
                self._routes.clear()
            down, up = self._ancestry(target.lstrip("/")), self._ancestry(source.lstrip("/"))
            common = next((frame for frame in up if frame in down), None)
            if common is None:
                raise TransformMissing(f"nothing connects '{source}' with '{target}'")
            self._routes[target, source] = (
                [self._links[frame] for frame in down[: down.index(common)]],
                [self._links[frame] for frame in up[: up.index(common)]],
            )
        return self._routes[target, source]

    def _ancestry(self, frame: str) -> list[str]:
        line = [frame]
        while line[-1] in self._links and (parent := self._links[line[-1]].parent) not in line:
            line.append(parent)
        return line


def _chain(links: list[_Link], stamp: int) -> Transform:
    result = links[0].at(stamp) if links else Transform()
    for link in links[1:]:
        result = link.at(stamp) @ result
    return result
