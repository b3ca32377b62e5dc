"""The stack of `robolab navigate`: from a map, a robot and a Nav2 parameter file to its nodes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy.ndimage import distance_transform_edt

from robolab_ros.bringup._navigation_report import robot_report
from robolab_ros.bringup._navigation_robot import named_robot, stated_robot
from robolab_ros.bringup.navigation_site import open_site, site_folder, site_settings, site_world
from robolab_ros.bringup.stack import Request, Stack, describe_stack
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.nav2_parameters import Nav2Settings, load_nav2_parameters
from robolab_ros.formats.output import write_text
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.scenarios import Scenario, load_scenario
from robolab_ros.formats.shipped import find_file, share_folder, shipped_names
from robolab_ros.formats.sites import SiteFolder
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
    slam_params_file: str | None = None
    keepout_mask: str | None = None
    speed_mask: str | None = None
    use_keepout_zones: bool = True
    use_speed_zones: bool = True
    site: str | None = None  # a folder


def describe_navigation(wanted: Navigation, folder: Path) -> tuple[Stack, str]:
    """The stack, and what became of the parameter file. Derived robot and world files go in the folder."""
    site = site_folder(wanted.site) if wanted.site else None
    wanted = _at_site(wanted, site) if site else wanted
    simulated, amcl = wanted.sim != "none", wanted.use_localization and not wanted.slam
    if wanted.world and not simulated:
        raise InputError("a world is for a simulator, and sim is none")
    nav2 = _read_files(wanted, simulated)
    named_map = nav2.nodes["map_server"].pop("yaml_filename", None)
    wanted = replace(wanted, map=wanted.map or (named_map if amcl else None) or None)
    if amcl and not wanted.map:
        raise InputError("it needs a map, or slam to make one")
    world, robot = _world_and_robot(wanted, nav2, folder)
    scenario = _scenario(nav2)
    request = Request(
        scenario.name,
        world,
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
    settings = {**request.settings, **site_settings(site, request.settings["slam"], plain.robot)}
    settings |= {**_node_settings(plain, wanted, nav2), **wanted.settings}
    stack = describe_stack(replace(request, settings=settings), scenario)
    report = [nav2.summary, robot_report(stack, simulated)] if nav2.summary else []
    return stack, "\n".join([*report, *(f"warning: {warning}" for warning in nav2.warnings)])


def _at_site(wanted: Navigation, site: SiteFolder) -> Navigation:
    if not wanted.use_localization:
        raise InputError("a site keeps its own map and pose, so it cannot do without localization")
    slam = open_site(site, wanted.map, wanted.fences, wanted.slam)
    world = wanted.world if wanted.sim == "none" else site_world(site, wanted.world, slam)
    return replace(wanted, slam=slam, map=None if slam else str(site.map), fences=None, world=world)


def _read_files(wanted: Navigation, simulated: bool) -> Nav2Settings:
    given = {"keepout_mask": wanted.keepout_mask, "speed_mask": wanted.speed_mask}
    masks = {name: str(Path(path).expanduser().resolve()) for name, path in given.items() if path}
    arguments = {
        "map": wanted.map or "",
        "use_sim_time": str(simulated or bool(wanted.use_sim_time)),
        "KEEPOUT_ZONE_ENABLED": str(wanted.use_keepout_zones),
        "SPEED_ZONE_ENABLED": str(wanted.use_speed_zones),
    }
    specs = {executable: declared_specs(node_class(executable)) for executable in _CONFIGURED}
    nav2 = load_nav2_parameters(
        wanted.params_file,
        specs,
        wanted.namespace,
        simulated=simulated,
        arguments=arguments | masks,
        slam_file=wanted.slam_params_file,
    )
    for executable, name in (("virtual_walls", "keepout_mask"), ("driver", "speed_mask")):
        if path := masks.get(name) or nav2.nodes[executable].get(name):
            load_map(path)  # so that nothing starts with a bad one
            nav2.nodes[executable][name] = path
    return nav2


def _scenario(nav2: Nav2Settings) -> Scenario:
    """With the file's topics."""
    scenario = load_scenario(share_folder() / "config" / "navigation.yaml")
    nodes = [replace(node, remap={**node.remap, **nav2.remap[node.executable]}) for node in scenario.nodes]
    return replace(scenario, nodes=tuple(nodes), rule="", with_world={})


def _node_settings(stack: Stack, wanted: Navigation, nav2: Nav2Settings) -> dict[str, Any]:
    names = [node.name for node in stack.nodes]
    localization = [name for name in ("map_server", "amcl", "slam_toolbox") if name in names]
    settings: dict[str, Any] = {"lifecycle_manager.localization_nodes": ",".join(localization)}
    shared = {**nav2.frames, "autostart_node": wanted.autostart}
    shared |= {_AMCL_FRAMES[name]: frame for name, frame in nav2.frames.items()}
    if "map_frame" in nav2.frames:
        shared["frame_id"] = nav2.frames["map_frame"]
    settings |= {f"site.{name}": frame for name, frame in nav2.frames.items()}
    for node in (node for node in stack.nodes if node.executable in _CONFIGURED):
        kind = node_class(node.executable)
        known, own = declared_specs(kind), stack.robot.defaults_for(kind.tuned_as or node.executable)
        values = {name: value for name, value in shared.items() if name in known}
        for (executable, name), margin in nav2.margins.items():
            if executable == node.executable and margin > own.get(name, known[name].default):
                values[name] = margin
        values |= nav2.nodes[node.executable]
        if wanted.sim != "none":  # it starts where the simulator puts it
            values = {name: value for name, value in values.items() if "initial_pose" not in name}
        settings |= {f"{node.name}.{name}": value for name, value in values.items()}
    return settings


def _world_and_robot(wanted: Navigation, nav2: Nav2Settings, folder: Path) -> tuple[str | None, str]:
    if wanted.sim == "none" and not wanted.robot:
        return None, stated_robot(nav2, wanted.params_file, folder)
    if wanted.sim == "none":
        return None, named_robot(str(wanted.robot), nav2, folder, chosen=True)
    world = wanted.world or (wanted.map if wanted.map in shipped_names("worlds") else None)
    name = wanted.robot or (load_world(world).robot_model if world else "neato")
    robot = named_robot(name, nav2, folder, chosen=bool(wanted.robot))
    if wanted.map and not wanted.world and not (world and _fits(world, robot)):
        world = _world_from_map(wanted.map, robot, nav2.nodes["localizer"], folder)
    return world, robot


def _fits(world: str, robot: str) -> bool:
    with suppress(InputError):
        load_world(world).check_start(load_robot(robot).footprint)
        return True
    return False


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
