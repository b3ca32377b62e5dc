"""Takes away from a mission that fails all that it can, for as long as it fails in the same way."""

from collections.abc import Callable
from dataclasses import replace

from robolab_ros.formats.missions import LISTS, Goal, Mission

_Part = tuple[str, int]  # a list's name, and an index in it


def shrink(mission: Mission, fails: Callable[[Mission], bool]) -> Mission:
    """By delta debugging. In the end, no single fault, object, person, goal or interruption can go."""
    parts = [(key, index) for key in (*LISTS, "goals") for index in range(len(getattr(mission, key)))]
    parts += [("interruptions", index) for index, goal in enumerate(mission.goals) if goal != Goal(goal.pose)]
    size, passed = max(len(parts) // 2, 1), set[tuple[_Part, ...]]()
    while True:
        before, start = len(parts), 0
        while start < len(parts):
            rest = parts[:start] + parts[start + size :]
            smaller = _with_only(mission, rest)
            if smaller.goals and tuple(rest) not in passed and fails(smaller):
                parts = rest
            else:
                passed.add(tuple(rest))
                start += size
        if size == 1 and len(parts) == before:
            return _with_only(mission, parts)
        size = max(size // 2, 1)


def _with_only(mission: Mission, parts: list[_Part]) -> Mission:
    lists = {
        key: [item for i, item in enumerate(getattr(mission, key)) if (key, i) in parts] for key in LISTS
    }
    goals = tuple(
        goal if ("interruptions", index) in parts else Goal(goal.pose)
        for index, goal in enumerate(mission.goals)
        if ("goals", index) in parts
    )
    return replace(mission, goals=goals, **lists)  # type: ignore[arg-type]
