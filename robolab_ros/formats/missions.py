"""Mission files: all that one run of the soak needs, so that a failure can be kept and run again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats import _yaml
from robolab_ros.formats.output import write_text
from robolab_ros.formats.text import blame

WORLD_LISTS = ("faults", "people", "crowds", "doors", "objects")  # entries as in a world file
LISTS = (*WORLD_LISTS, "mapped_objects", "painted", "keepouts")


class Goal(NamedTuple):
    """Times are seconds after it was sent."""

    pose: Pose
    cancel: float | None = None
    pause: tuple[float, float] | None = None  # and resume


@dataclass(frozen=True)
class Mission:
    robot: str | dict[str, Any]  # a name, a file, or a robot file's content
    start: Pose
    goals: tuple[Goal, ...]
    floor: list[Any] = field(default_factory=list)  # its outline, then those of the holes in it; or else
    map: str = ""  # a map, whose occupied cells are the building
    seed: int = 0  # of all noise
    description: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)  # by NODE.PARAMETER
    faults: list[Any] = field(default_factory=list)
    people: list[Any] = field(default_factory=list)
    crowds: list[Any] = field(default_factory=list)
    doors: list[Any] = field(default_factory=list)
    objects: list[Any] = field(default_factory=list)  # in the world alone
    mapped_objects: list[Any] = field(default_factory=list)  # in the world and in the map
    painted: list[Any] = field(default_factory=list)  # polygons in the map alone, as a stairwell is
    keepouts: list[Any] = field(default_factory=list)  # polygons in a fence file


def load_mission(path: Path) -> Mission:
    """The entries of the world and the robot are checked when their files are made from them."""
    with blame(path):
        keys = ["version", *(each.name for each in fields(Mission))]
        document = _yaml.mapping(_yaml.read_yaml(path), "the file", keys, ["robot", "start", "goals"])
        _yaml.check_version(document)
        if ("map" in document) == ("floor" in document):
            raise InputError("a mission needs either a floor or a map")
        lists = {key: _yaml.sequence(document.get(key), key) for key in ("floor", *LISTS)}
        for key in ("floor", "painted", "keepouts"):
            lists[key] = [_yaml.points(ring, f"{key}[{i}]", 3).tolist() for i, ring in enumerate(lists[key])]
        for index, item in enumerate(lists["crowds"]):
            crowd = _yaml.mapping(item, f"crowds[{index}]", required=["file"])
            crowd["file"] = _beside(path, crowd["file"], f"crowds[{index}].file")
        goals = tuple(
            _goal(item, f"goals[{i}]") for i, item in enumerate(_yaml.sequence(document["goals"], "goals"))
        )
        if not goals:
            raise InputError("a mission needs a goal")
        robot = document["robot"]
        return Mission(
            robot if isinstance(robot, dict) else _beside(path, robot, "robot"),
            Pose(*_yaml.numbers(document["start"], "start", "x", "y", "yaw")),
            goals,
            map=_beside(path, document["map"], "map") if "map" in document else "",
            seed=int(_yaml.number(document.get("seed", 0), "seed", 0, 2**53)),
            description=str(document.get("description", "")),
            settings=_yaml.mapping(document.get("settings"), "settings"),
            **lists,
        )


def save_mission(mission: Mission, path: Path) -> None:
    values = {each.name: getattr(mission, each.name) for each in fields(Mission)}
    values["start"] = list(mission.start)
    values["goals"] = [
        {"at": list(pose)}
        | ({} if cancel is None else {"cancel": cancel})
        | ({"pause": list(pause)} if pause else {})
        for pose, cancel, pause in mission.goals
    ]
    order = ("description", "seed", "robot", "settings", "start", "goals", *LISTS, "map", "floor")
    write_text(path, _yaml.dump_yaml({"version": 1} | {key: values[key] for key in order if values[key]}))


def _beside(mission: Path, value: Any, place: str) -> str:
    """A shipped file's bare name, or a path from the mission's folder."""
    name = _yaml.text(value, place)
    return str((mission.parent / name).resolve()) if Path(name).suffix else name


def _goal(item: Any, place: str) -> Goal:
    entry = _yaml.mapping(item, place, ("at", "cancel", "pause"), ["at"])
    goal = Goal(Pose(*_yaml.numbers(entry["at"], f"{place}.at", "x", "y", "yaw")))
    if "cancel" in entry:
        goal = goal._replace(cancel=_yaml.number(entry["cancel"], f"{place}.cancel", 0))
    if "pause" in entry:
        start, end = _yaml.numbers(entry["pause"], f"{place}.pause", "start", "end")
        if not 0 <= start < end:
            raise InputError(f"{place}.pause must start at 0 s or later, and end after that")
        goal = goal._replace(pause=(start, end))
    return goal
