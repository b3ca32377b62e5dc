"""From a mission to the files that a stack is started with: a world, a map, a robot and fences."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import yaml

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.grid import Grid
from robolab_ros.core.robot import Robot
from robolab_ros.core.scenery import Object
from robolab_ros.core.world import World
from robolab_ros.formats.fences import save_fences
from robolab_ros.formats.maps import load_map, save_map
from robolab_ros.formats.missions import WORLD_LISTS, Mission
from robolab_ros.formats.output import write_text
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.worlds import load_world
from robolab_ros.soak.floor_plan import floor_map, with_shapes

_WALL_HEIGHT = 2.0  # m


@dataclass(frozen=True)
class Stage:
    mission: Mission
    folder: Path  # it holds world.yaml, map.yaml and, if there are keep-outs, fences.yaml
    robot_file: Path
    robot: Robot
    world: World
    map: Grid  # as the stack gets it
    mapped: tuple[Object, ...]  # those of the world's objects that the map shows
    forbidden: dict[str, list[Any]]  # open floor on which the robot must not drive, by what forbids it


def set_stage(mission: Mission, folder: Path) -> Stage:
    document = {key: getattr(mission, key) for key in WORLD_LISTS}
    document["objects"] = mission.objects + mission.mapped_objects
    document |= {"robot": {"pose": list(mission.start)}, "height": _WALL_HEIGHT}
    if mission.map:
        document["map"] = str(find_file(mission.map, "worlds/maps", "map").resolve())
    document["walls"] = [[*ring, ring[0]] for ring in mission.floor]
    write_text(folder / "world.yaml", yaml.safe_dump(document))
    world = load_world(folder / "world.yaml")
    mapped, painted = world.objects[len(mission.objects) :], list(map(shapely.Polygon, mission.painted))
    grid = with_shapes(building_map(mission), [*painted, *(thing.shape for thing in mapped)])
    save_map(grid, folder / "map.yaml")
    if mission.keepouts:
        areas = {f"area_{index}": np.array(corners, float) for index, corners in enumerate(mission.keepouts)}
        save_fences(Fences(keepout=areas), folder / "fences.yaml")
    forbidden = {"the map": painted, "a keep-out": list(map(shapely.Polygon, mission.keepouts))}
    path = robot_file(mission.robot, folder)
    return Stage(mission, folder, path, load_robot(path), world, grid, mapped, forbidden)


def building_map(mission: Mission) -> Grid:
    """Without what the mission adds to it."""
    if mission.map:
        return load_map(find_file(mission.map, "worlds/maps", "map"))
    return floor_map(shapely.Polygon(mission.floor[0], mission.floor[1:]))


def robot_file(robot: str | dict[str, Any], folder: Path) -> Path:
    if isinstance(robot, str):
        return find_file(robot, "config/robots", "robot").resolve()
    write_text(folder / "robot.yaml", yaml.safe_dump(robot))
    return folder / "robot.yaml"
