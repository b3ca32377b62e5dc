"""The stack of `robolab navigate`: from a map, a robot and a Nav2 parameter file to its nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy.ndimage import distance_transform_edt

from robolab_ros.bringup.stack import Request, Stack, describe_stack
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.nav2_parameters import Nav2Settings, load_nav2_parameters, robot_file_with
from robolab_ros.formats.output import write_text
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.scenarios import Scenario, load_scenario
from robolab_ros.formats.shipped import find_file, share_folder, shipped_names
from robolab_ros.formats.worlds import load_world
from robolab_ros.nodes import node_class
from robolab_ros.ros.base.parameters import declared_specs

_CONFIGURED = (
    "map_server",
    "localizer",
    "mapper",
    "navigator",
    "coverage_planner",
    "driver",
    "virtual_walls",
)
_AMCL_FRAMES = {"map_frame": "global_frame_id", "odom_frame": "odom_frame_id", "base_frame": "base_frame_id"}
_ROOM_TO_START = 0.1  # m round the body


@dataclass(frozen=True)
class Navigation:
    """What a user asks for, mostly under the names of the arguments of Nav2's bringup_launch.py."""

    map: str | None = None
    params_file: str | None = None
    robot: str | None = None
    sim: str = "builtin"  # or gazebo, or none
    world: str | None = None  # by default the map itself
    fences: str | None = None
    slam: bool = False
    use_localization: bool = True
    autostart: bool = True
    use_sim_time: bool | None = None
    namespace: str = ""
    conditions: str = "ideal"
    settings: Mapping[str, Any] = field(default_factory=dict)  # by NODE.PARAMETER; these override all else


def describe_navigation(wanted: Navigation, folder: Path) -> tuple[Stack, str]:
    """The stack, and what became of the parameter file. Derived robot and world files go in the folder."""
    simulated, amcl = wanted.sim != "none", wanted.use_localization and not wanted.slam
    if wanted.world and not simulated:
        raise InputError("a world is for a simulator, and sim is none")
    specs = {executable: declared_specs(node_class(executable)) for executable in _CONFIGURED}
    nav2 = Nav2Settings()
    if wanted.params_file:
        nav2 = load_nav2_parameters(wanted.params_file, specs, wanted.namespace, simulated=simulated)
    named_map = nav2.nodes["map_server"].pop("yaml_filename", None)
    wanted = replace(wanted, map=wanted.map or (named_map if amcl else None) or None)
    if amcl and not wanted.map:
        raise InputError("it needs a map, or slam to make one")
    if not wanted.world and simulated and wanted.map in shipped_names("worlds"):
        wanted = replace(wanted, world=wanted.map)
    robot = _robot_file(wanted, nav2, folder)
    if not wanted.world and simulated and wanted.map:
        wanted = replace(wanted, world=_world_from_map(wanted.map, robot, nav2.nodes["localizer"], folder))
    scenario = replace(load_scenario(share_folder() / "config" / "navigation.yaml"), rule="", with_world={})
    request = Request(
        scenario.name,
        wanted.world,
        robot,
        map=wanted.map,
        fences=wanted.fences,
        namespace=wanted.namespace,
        settings={"slam": wanted.slam and wanted.use_localization, "amcl": amcl},
        simulated=simulated,
        use_sim_time=wanted.use_sim_time,
        remap={"/tf": "tf", "/tf_static": "tf_static"} if wanted.namespace.strip("/") else {},  # as Nav2 does
        sim=wanted.sim,
        conditions=wanted.conditions,
    )
    plain = describe_stack(request, scenario)
    settings = {**request.settings, **_node_settings(plain, scenario, wanted, nav2), **wanted.settings}
    if lidar := nav2.nodes["localizer"].get("scan_topic"):  # SLAM takes AMCL's place, and so its lidar
        nodes = (replace(n, remap={"scan": lidar}) if n.executable == "mapper" else n for n in scenario.nodes)
        scenario = replace(scenario, nodes=tuple(nodes))
    return describe_stack(replace(request, settings=settings), scenario), nav2.summary


def _node_settings(
    stack: Stack, scenario: Scenario, wanted: Navigation, nav2: Nav2Settings
) -> dict[str, Any]:
    names = [node.name for node in stack.nodes]
    localization = [name for name in ("map_server", "amcl", "slam_toolbox") if name in names]
    settings: dict[str, Any] = {"lifecycle_manager.localization_nodes": ",".join(localization)}
    shared = {**nav2.frames, "autostart_node": wanted.autostart}
    shared |= {_AMCL_FRAMES[name]: frame for name, frame in nav2.frames.items()}
    if "map_frame" in nav2.frames:
        shared["frame_id"] = nav2.frames["map_frame"]
    for node in stack.nodes:
        if node.executable in _CONFIGURED:
            known = declared_specs(node_class(node.executable))
            values = {name: value for name, value in shared.items() if name in known} | nav2.nodes[
                node.executable
            ]
            if wanted.sim != "none":  # it starts where the simulator puts it
                values = {name: value for name, value in values.items() if "initial_pose" not in name}
            settings |= {f"{node.name}.{name}": value for name, value in values.items()}
    return settings


def _robot_file(wanted: Navigation, nav2: Nav2Settings, folder: Path) -> str:
    """The robot, with the parameter file's body and limits. One that the user names is not made faster."""
    name = wanted.robot or (load_world(wanted.world).robot_model if wanted.world else "neato")
    if not nav2.base:
        return name
    base, own = dict(nav2.base), load_robot(name).base
    if wanted.robot:
        base |= {key: min(value, getattr(own, key)) for key, value in base.items() if key.startswith("max_")}
    path = find_file(name, "config/robots", "robot")
    write_text(folder / "robot.yaml", robot_file_with(path, base))
    return str(folder / "robot.yaml")


def _world_from_map(name: str, robot: str, amcl: Mapping[str, Any], folder: Path) -> str:
    path = find_file(name, "worlds/maps", "map").resolve()
    given = Pose(*(amcl.get(f"initial_pose.{axis}", 0.0) for axis in ("x", "y", "yaw")))
    start = _nearest_start(load_map(path), given, load_robot(robot).radius + _ROOM_TO_START)
    world = {"version": 1, "map": str(path), "robot": {"pose": [float(value) for value in start]}}
    write_text(folder / "world.yaml", yaml.safe_dump(world))
    return str(folder / "world.yaml")


def _nearest_start(grid: Grid, wanted: Pose, radius: float) -> Pose:
    """Scripts for Nav2 expect the robot at the map's origin. Where it does not fit, it starts nearby."""
    room = (distance_transform_edt(np.pad(grid.free, 1))[1:-1, 1:-1] - 1) * grid.resolution
    rows, columns = np.nonzero(room >= radius)
    if not len(rows):
        raise InputError("the map has no free place for the robot to start in; give a world")
    places = grid.origin.apply((np.column_stack([columns, rows]) + 0.5) * grid.resolution)
    nearest = places[np.argmin(np.hypot(*(places - wanted.position).T))]
    return (
        wanted if wanted.distance_to(nearest) < grid.resolution else Pose(nearest[0], nearest[1], wanted.yaw)
    )
