"""What a user has named in a building: places, rooms, slow zones and the dock. All is in the map's frame."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import check_limit

FIELDS = {"place": "places", "room": "rooms", "slow_zone": "slow_zones"}  # by kind
_LONGEST_NAME, _MOST_OF_A_KIND = 60, 1000


class SlowZone(NamedTuple):
    corners: Floats
    speed: float  # m/s


@dataclass(frozen=True, eq=False)
class Site:
    """A change gives a new object."""

    places: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # x, y and perhaps a heading
    rooms: Mapping[str, Floats] = field(default_factory=dict)
    slow_zones: Mapping[str, SlowZone] = field(default_factory=dict)
    dock: Pose | None = None  # of the robot when it is docked
    mapped: bool = False  # the map is finished, so the next start localizes on it

    def __post_init__(self) -> None:
        for kind in FIELDS:
            check_limit(len(self._all(kind)), _MOST_OF_A_KIND, f"{_word(kind)}s")
            for name in self._all(kind):
                if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
                    rule = f"1 to {_LONGEST_NAME} printable characters"
                    raise InputError(f"a {_word(kind)}'s name must be {rule}, not {name[:80]!r}")

    def find(self, kind: str, name: str) -> Any:
        if name not in (known := self._all(kind)):
            hint = suggest(name, known) if known else "none has been added yet"
            raise InputError(f"there is no {_word(kind)} '{name}': {hint}")
        return known[name]

    def added(self, kind: str, name: str, value: Any, *, replacing: bool = False) -> "Site":
        if name in self._all(kind) and not replacing:
            raise InputError(f"there is already a {_word(kind)} '{name}'")
        return self._with(kind, {**self._all(kind), name: value})

    def removed(self, kind: str, name: str) -> "Site":
        self.find(kind, name)
        return self._with(kind, {other: value for other, value in self._all(kind).items() if other != name})

    def renamed(self, kind: str, name: str, new_name: str) -> "Site":
        """It keeps its turn, since a patrol of all places goes in their order."""
        self.removed(kind, name).added(kind, new_name, self.find(kind, name))
        return self._with(kind, {new_name if old == name else old: v for old, v in self._all(kind).items()})

    def _all(self, kind: str) -> Mapping[str, Any]:
        if kind not in FIELDS:
            raise InputError(f"a site has nothing of the kind '{kind}': {suggest(kind, [*FIELDS, 'dock'])}")
        return getattr(self, FIELDS[kind])

    def _with(self, kind: str, values: Any) -> "Site":
        return replace(self, **{FIELDS[kind]: values})


def _word(kind: str) -> str:
    return kind.replace("_", " ")
