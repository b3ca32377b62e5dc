"""World files: where the robot starts, what is solid, and how it looks."""

from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.battery import Battery
from robolab_ros.core.dock import DockShape
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.world import World
from robolab_ros.formats import _mishaps, _scenery, _yaml
from robolab_ros.formats.maps import load_map, map_files
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.text import blame

_KEYS = (
    "version",
    "extends",
    "robot",
    "walls",
    "polygons",
    "circles",
    "map",
    "chairs",
    "dock",
    "battery",
    "rooms",
    *_scenery.KEYS,
    *_mishaps.KEYS,
)
_SOLIDS = ("walls", "polygons", "circles")
_LISTS = (*_SOLIDS, "chairs", "lights", "beacons", "walkers", "hills", "tips", *_mishaps.KEYS)


def load_world(name: str | Path) -> World:
    """A shipped world by its name, or any by its path."""
    merged: dict[str, Any] = {}
    for path, document in reversed(_lineage(name)):
        with blame(path):
            own = _with_paths_from(document, path.parent)
            if merged:  # alone first, so that a complaint counts this file's own entries
                _read_contents(own)
            merged = _extended(merged, own)
            world = _read_world(merged)
    return world


def world_files(name: str | Path) -> list[Path]:
    """The files that make up a world that loads, so that no output is written over one."""
    files = []
    for path, document in _lineage(name):
        files += [path, *map_files(path.parent / document["map"])] if "map" in document else [path]
        files += [crowd["file"] for crowd in _with_paths_from(document, path.parent)["crowds"]]
    return files


def _lineage(name: str | Path) -> list[tuple[Path, dict[str, Any]]]:
    """The world's file with its document, then the one that it extends, and so on."""
    path = find_file(name, "worlds", "world")
    lineage = []
    while True:
        with blame(path):
            document = _yaml.mapping(_yaml.read_yaml(path), "the file", _KEYS)
            _yaml.check_version(document)
            lineage.append((path, document))
            if "extends" not in document:
                return lineage
            base = _yaml.text(document["extends"], "extends")
            path = path.parent / base if Path(base).suffix else find_file(base, "worlds", "world")
            if any(path.resolve() == earlier.resolve() for earlier, _ in lineage):
                raise InputError(f"it extends {base}, which leads back to this file")


def _with_paths_from(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A path counts from the file that states it."""
    changed = dict(document)
    if "map" in document:
        changed["map"] = folder / _yaml.text(document["map"], "map")
    changed["crowds"] = []
    for index, item in enumerate(_yaml.sequence(document.get("crowds"), "crowds")):
        crowd = _yaml.mapping(item, f"crowds[{index}]", required=["file"])
        changed["crowds"].append(
            crowd | {"file": folder / _yaml.text(crowd["file"], f"crowds[{index}].file")}
        )
    if "robot" in document:
        changed["robot"] = robot = _yaml.mapping(document["robot"], "robot", ("model", "pose"))
        if "model" in robot and Path(_yaml.text(robot["model"], "robot.model")).suffix:
            robot["model"] = str(folder / robot["model"])
    return changed


def _extended(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Lists are joined, `robot` is merged key by key, and any other key replaces the base's."""
    if not base:
        return own
    merged = base | own | {key: (base.get(key) or []) + (own.get(key) or []) for key in _LISTS}
    merged["robot"] = base["robot"] | own.get("robot", {})
    merged["colours"] = {key: _colour_list(base, key) + _colour_list(own, key) for key in _SOLIDS}
    return merged


def _colour_list(document: dict[str, Any], key: str) -> list[str]:
    """One colour for each of the walls, polygons or circles."""
    given, count = (document.get("colours") or {}).get(key, []), len(document.get(key) or [])
    return given + ["grey"] * (count - len(given)) if isinstance(given, list) else [given] * count


def _read_world(document: dict[str, Any]) -> World:
    _yaml.mapping(document, "the file", required=["robot"])
    robot = _yaml.mapping(document["robot"], "robot", required=["pose"])
    return World(
        robot_model=robot.get("model", "neato"),
        start=Pose(*_yaml.numbers(robot["pose"], "robot.pose", "x", "y", "yaw")),
        **_read_contents(document),
        map=load_map(document["map"]) if "map" in document else None,
    )


def _read_contents(document: dict[str, Any]) -> dict[str, Any]:
    scenery = _scenery.read_scenery(document)
    dock = Pose(*_yaml.numbers(document["dock"], "dock", "x", "y", "yaw")) if "dock" in document else None
    block = (dock.apply(DockShape().outline),) if dock else ()
    battery = _yaml.mapping(document.get("battery"), "battery", [spec.name for spec in Battery.specs()])
    rooms = _yaml.mapping(document.get("rooms"), "rooms")
    return {
        "dock": dock,
        "battery": Battery(**battery) if dock or "battery" in document else None,
        "rooms": {name: _yaml.points(corners, f"rooms.{name}", 3) for name, corners in rooms.items()},
        "walls": _outlines(document, "walls", at_least=2),
        "polygons": _outlines(document, "polygons", at_least=3) + block,
        "circles": _circles(document),
        "chairs": _chairs(document),
        **scenery,
        **_mishaps.read_mishaps(document, scenery["height"]),
    }


def _outlines(document: dict[str, Any], key: str, at_least: int) -> tuple[Floats, ...]:
    items = _yaml.sequence(document.get(key), key)
    return tuple(_yaml.points(item, f"{key}[{index}]", at_least) for index, item in enumerate(items))


def _chairs(document: dict[str, Any]) -> tuple[Pose, ...]:
    items = enumerate(_yaml.sequence(document.get("chairs"), "chairs"))
    return tuple(Pose(*_yaml.numbers(item, f"chairs[{index}]", "x", "y", "yaw")) for index, item in items)


def _circles(document: dict[str, Any]) -> Floats:
    circles = []
    for index, item in enumerate(_yaml.sequence(document.get("circles"), "circles")):
        circles.append(_yaml.numbers(item, f"circles[{index}]", "x", "y", "radius"))
        if circles[-1][2] <= 0:
            raise InputError(f"radius of circles[{index}] must be above 0, not {circles[-1][2]:g}")
    return np.array(circles).reshape(-1, 3)
