"""World files: where the robot starts, what is solid, and how it looks."""

from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.world import World
from robolab_ros.formats import _scenery, _yaml
from robolab_ros.formats.maps import load_map, map_files
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.text import blame

_KEYS = ("version", "robot", "walls", "polygons", "circles", "map", "chairs", *_scenery.KEYS)


def load_world(name: str | Path) -> World:
    """A shipped world by its name, or any by its path."""
    path = find_file(name, "worlds", "world")
    with blame(path):
        document = _yaml.mapping(_yaml.read_yaml(path), "the file", _KEYS, ["robot"])
        _yaml.check_version(document)
        robot = _yaml.mapping(document["robot"], "robot", ("model", "pose"), ["pose"])
        model = _yaml.text(robot.get("model", "neato"), "robot.model")
        return World(
            robot_model=str(path.parent / model) if Path(model).suffix else model,
            start=Pose(*_yaml.numbers(robot["pose"], "robot.pose", "x", "y", "yaw")),
            walls=_outlines(document, "walls", at_least=2),
            polygons=_outlines(document, "polygons", at_least=3),
            circles=_circles(document),
            map=load_map(path.parent / _yaml.text(document["map"], "map")) if "map" in document else None,
            chairs=_chairs(document),
            **_scenery.read_scenery(document),
        )


def world_files(name: str | Path) -> list[Path]:
    """The files that make up a world that loads, so that no output is written over one."""
    path = find_file(name, "worlds", "world")
    with blame(path):
        document = _yaml.read_yaml(path)
    return [path, *map_files(path.parent / document["map"])] if "map" in document else [path]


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
