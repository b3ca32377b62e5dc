"""Fences as they are edited at run time: each in a frame of its own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.fences import KINDS, Fences
from robolab_ros.core.geometry.pose import Pose

PIECE = "#"  # "door#1" and "door#2" are pieces of the fence "door", and are replaced and removed with it


@dataclass(frozen=True)
class FenceStore:
    """Named fences, each kept in the frame in which it was drawn."""

    by_frame: Mapping[str, Fences] = field(default_factory=dict)  # none is empty

    @classmethod
    def from_lists(cls, rows: list[Any]) -> "FenceStore":
        groups: dict[str, dict[str, Any]] = {}
        for frame, kind, name, corners in rows:
            groups.setdefault(frame, {}).setdefault(kind, {})[name] = corners
        return cls({frame: Fences(**kinds) for frame, kinds in groups.items()})

    def to_lists(self) -> list[Any]:
        """Each fence's frame, kind, name and corners, as JSON can hold them."""
        return [[frame, k, n, c.tolist()] for frame, fences in self.by_frame.items() for k, n, c in fences]

    def names(self) -> set[str]:
        return {name for fences in self.by_frame.values() for _, name, _ in fences}

    def unused_name(self, stem: str) -> str:
        names = self.names()
        return next(name for number in count(1) if (name := f"{stem}_{number}") not in names)

    def replaced(self, name: str, kind: str | None, fences: Fences, frame: str) -> "FenceStore":
        """With these fences in place of any of that name and kind, whatever frame those were in."""

        def others(group: Fences, each: str) -> dict[str, object]:
            named = getattr(group, each).items()
            return {n: c for n, c in named if kind not in (None, each) or name not in (n, n.split(PIECE)[0])}

        kept = {
            own: Fences(*(others(group, each) for each in KINDS))  # type: ignore[arg-type]
            for own, group in self.by_frame.items()
        }
        kept[frame] = kept.get(frame, Fences()).merged(fences)
        return FenceStore({own: group for own, group in kept.items() if group})

    def merged(self, other: "FenceStore") -> "FenceStore":
        both = {frame: self.by_frame.get(frame, Fences()).merged(f) for frame, f in other.by_frame.items()}
        return FenceStore({**self.by_frame, **both})

    def removed(self, name: str, kind: str | None) -> "FenceStore":
        book = self.replaced(name, kind, Fences(), "")
        if book == self:
            hint = f": {suggest(name, self.names())}" if self.by_frame and name not in self.names() else ""
            raise InputError(f"there is no fence '{f'{kind}/' if kind else ''}{name}'{hint}")
        return book

    def together(self, default_frame: str, locate: Callable[[str, str], Pose]) -> tuple[Fences, str]:
        """All the fences and their frame: the one that they share, or else the default.

        `locate(target, source)` gives the pose of one frame in another.
        """
        if len(self.by_frame) == 1:
            ((frame, fences),) = self.by_frame.items()
            return fences, frame
        together = Fences()
        for frame, fences in self.by_frame.items():
            together = together.merged(fences.transformed(locate(default_frame, frame)))
        return together, default_frame
