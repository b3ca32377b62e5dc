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
    stamps: list[int] = field(default_factory=list)  # none if it is static
    transforms: list[Transform] = field(default_factory=list)

    def at(self, stamp: int, child: str) -> Transform:
        if not self.stamps:
            return self.transforms[0]
        if not self.stamps[0] <= stamp <= self.stamps[-1]:
            known = f"{self.stamps[0] / 1e9:.3f} to {self.stamps[-1] / 1e9:.3f} s"
            raise TransformMissing(
                f"{self.parent} -> {child} is known from {known}, not at {stamp / 1e9:.3f} s"
            )
        after = bisect.bisect_left(self.stamps, stamp)
        if self.stamps[after] == stamp:
            return self.transforms[after]
        share = (stamp - self.stamps[after - 1]) / (self.stamps[after] - self.stamps[after - 1])
        return self.transforms[after - 1].interpolate(self.transforms[after], share)


class FrameTree:
    """Interpolates between samples, never extrapolates, and forgets what is `history` seconds old."""

    def __init__(self, history: float = 10.0) -> None:
        self._history = round(history * 1e9)
        self._links: dict[str, _Link] = {}

    def add(self, parent: str, child: str, transform: Transform, stamp: int | None = None) -> None:
        """Record where the child is in its parent; without a stamp, for all time."""
        parent, child = parent.lstrip("/"), child.lstrip("/")
        link = self._links.get(child)
        if link is None and len(self._links) >= _MAX_FRAMES:
            raise InputError(f"there are too many frames: the limit is {_MAX_FRAMES:,}")
        if stamp is None:
            self._links[child] = _Link(parent, [], [transform])
            return
        if link is None or link.parent != parent or not link.stamps:
            link = self._links[child] = _Link(parent)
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

    def latest(self, target: str, source: str) -> int | None:
        """The newest stamp that every link between the frames has reached; None if all are static."""
        down, up = self._route(target, source)
        return min(
            (self._links[name].stamps[-1] for name in down + up if self._links[name].stamps), default=None
        )

    def lookup(self, target: str, source: str, stamp: int | None = None) -> Transform:
        """Where the source frame is in the target frame; without a stamp, at the latest one."""
        stamp = (self.latest(target, source) or 0) if stamp is None else stamp
        down, up = self._route(target, source)
        source_in_root = self._chain(up, stamp)
        return self._chain(down, stamp).inverse() @ source_in_root if down else source_in_root

    def _chain(self, frames: list[str], stamp: int) -> Transform:
        result = self._links[frames[0]].at(stamp, frames[0]) if frames else Transform()
        for frame in frames[1:]:
            result = self._links[frame].at(stamp, frame) @ result
        return result

    def _route(self, target: str, source: str) -> tuple[list[str], list[str]]:
        """The frames from each of the two up to, but without, their nearest common ancestor."""
        down, up = self._ancestry(target.lstrip("/")), self._ancestry(source.lstrip("/"))
        for steps, frame in enumerate(up):
            if frame in down:
                return down[: down.index(frame)], up[:steps]
        raise TransformMissing(f"nothing connects '{source}' with '{target}'")

    def _ancestry(self, frame: str) -> list[str]:
        line = [frame]
        while line[-1] in self._links and (parent := self._links[line[-1]].parent) not in line:
            line.append(parent)
        return line
