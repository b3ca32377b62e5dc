"""From a scenario and its inputs to the nodes that run it, for `robolab run` and `ros2 launch` alike."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.faults import ClockSkew, NodeFault
from robolab_ros.core.robot import Robot
from robolab_ros.core.world import World
from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.maps import load_map, map_files
from robolab_ros.formats.output import write_text
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.scenarios import Scenario, load_scenario
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.text import blame
from robolab_ros.formats.worlds import load_world, world_files
from robolab_ros.gazebo.export import check_exportable
from robolab_ros.gazebo.installation import find_gazebo
from robolab_ros.renamed import EXECUTABLES, current_name
from robolab_ros.sim.conditions import CONDITIONS

SIMULATORS = {"builtin": "simulator", "gazebo": str(Path(__file__).parents[1] / "gazebo" / "node.py")}
# With a simulator of its own, a robot in a namespace has its own time and frames too.
_OWN_TOPICS = {"/clock": "clock", "/tf": "tf", "/tf_static": "tf_static"}
_PLUGIN_PARAMETERS = ("controller", "line_fitter", "method", "motion_model")


@dataclass(frozen=True)
class Request:
    """What a user asks for. None leaves the choice to the scenario."""

    scenario: str
    world: str | None = None
    robot: str | None = None
    goal: tuple[float, ...] | None = None
    map: str | None = None
    fences: str | None = None
    seed: int = 0
    out: str | None = None
    time_limit: float | None = None
    namespace: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)  # a scenario's option, or node.parameter
    simulated: bool = True  # false for a real robot, which needs no simulator and has no referee
    use_sim_time: bool | None = None
    without: tuple[str, ...] = ()  # nodes to leave out
    remap: Mapping[str, str] = field(default_factory=dict)  # for every node
    sim: str = "builtin"  # or "gazebo"; it matters only if `simulated`
    conditions: str = "ideal"  # or "field": the simulated robot is late, and its wheels are off size


@dataclass(frozen=True)
class NodeDescription:
    name: str
    executable: str
    parameters: Mapping[str, Any]
    remap: Mapping[str, str]

    def write_parameters(self, folder: Path) -> str:
        """Write a ROS parameter file into the folder, and return its path."""
        path = folder / f"{self.name}.yaml"
        write_text(path, yaml.safe_dump({"/**": {"ros__parameters": self.ros_parameters}}))
        return str(path)

    @property
    def ros_parameters(self) -> dict[str, Any]:
        """The parameters as a ROS parameter file can hold them."""
        return {name: uniform(value) for name, value in self.parameters.items() if value != []}


def uniform(value: Any) -> Any:
    """ROS wants one type in a list."""
    if isinstance(value, list | tuple):
        return [item if isinstance(item, str | bool) else float(item) for item in value]
    return value


@dataclass(frozen=True)
class Stack:
    scenario: Scenario
    world: World
    robot: Robot
    out: Path
    inputs: tuple[Path, ...]  # the files that it reads
    namespace: str
    remap: Mapping[str, str]  # what every node has
    nodes: tuple[NodeDescription, ...]  # the simulator first, the referee last


def describe_stack(request: Request, scenario: Scenario | None = None) -> Stack:
    """Read and check every input, so that nothing starts with a bad one."""
    scenario = scenario or load_scenario(request.scenario)
    request = _with_current_names(request, scenario)
    world_file = find_file(request.world or scenario.world, "worlds", "world").resolve()
    world = load_world(request.world or scenario.world)
    robot_file = find_file(request.robot or world.robot_model, "config/robots", "robot")
    robot = load_robot(robot_file)
    in_world = request.simulated or bool(request.world)  # a real robot is in no world of ours
    if in_world:
        with blame(request.world or scenario.world):
            world.check_start(robot.footprint)
    out = Path(request.out or Path("runs") / scenario.name).resolve()

    options = _options(scenario, request.settings)
    inputs, files = _inputs(scenario, request, in_world and world_file == scenario.world.resolve())
    values = {**options, **inputs, "seed": request.seed, "out": str(out), "simulated": request.simulated}
    values |= {"start": list(world.start) if in_world else None, "start_known": in_world}
    rooms = {name: corners.tolist() for name, corners in world.rooms.items() if in_world}
    values["rooms"] = yaml.safe_dump(rooms, sort_keys=False)
    values["ring"] = bool(robot.sensors_of("infrared")) and not robot.sensors_of("lidar")
    nodes = [
        NodeDescription(entry.name, entry.executable, _fill(entry.parameters, values, scenario), entry.remap)
        for entry in scenario.nodes
        if (not entry.only_if or values.get(entry.only_if)) and not values.get(entry.unless)
    ]
    if request.simulated:
        simulator = _simulator(request, world, robot)
        truth = {"world": str(world_file), "seed": request.seed}
        if scenario.rule:
            referee = {
                **truth,
                **{key: value for key, value in inputs.items() if value},
                "scenario": str(scenario.path.resolve()),
                "options": yaml.safe_dump(options),
                "time_limit": request.time_limit or scenario.time_limit,
                "out": str(out),
            }
            nodes.append(NodeDescription("referee", "referee", referee, {}))
        awaited = ",".join(node.name for node in nodes if node.name not in request.without)
        parameters = {**truth, "conditions": request.conditions, "wait_for": awaited}
        nodes.insert(0, NodeDescription("simulator", simulator, parameters, {}))

    namespace = check_namespace(request.namespace)
    remap = {**(_OWN_TOPICS if namespace and request.simulated else {}), **request.remap}
    nodes = _adjusted(nodes, request, str(robot_file.resolve()), remap)
    if request.simulated:
        with blame(request.world or scenario.world):
            nodes = _with_skewed_clocks(nodes, world)
    nodes = [
        replace(node, parameters={**node.parameters, "plugins": yaml.safe_dump(_plugins(nodes, robot))})
        if node.name == "referee"
        else node
        for node in nodes
    ]
    files += [scenario.path, robot_file, *world_files(world_file)]
    return Stack(scenario, world, robot, out, tuple(files), namespace, remap, tuple(nodes))


def _plugins(nodes: list[NodeDescription], robot: Robot) -> dict[str, str]:
    """A user's own nodes by name, and their own classes by `node.parameter`."""
    found = {}
    for node in nodes:
        if node.executable.endswith(".py") and node.executable not in SIMULATORS.values():
            found[node.name] = node.executable
        for name, value in {**robot.parameters.get(node.executable, {}), **node.parameters}.items():
            if name in _PLUGIN_PARAMETERS and ":" in str(value):
                found[f"{node.name}.{name}"] = value
    return found


def _simulator(request: Request, world: World, robot: Robot) -> str:
    """Its executable."""
    sim = request.sim
    if sim not in SIMULATORS:
        raise InputError(f"there is no simulator '{sim}': {suggest(sim, SIMULATORS)}")
    if request.conditions not in CONDITIONS:
        hint = suggest(request.conditions, CONDITIONS)
        raise InputError(f"there are no conditions '{request.conditions}': {hint}")
    if sim == "gazebo":
        check_exportable(world, robot)
        find_gazebo()
    return SIMULATORS[sim]


def _with_skewed_clocks(nodes: list[NodeDescription], world: World) -> list[NodeDescription]:
    names = [node.name for node in nodes if node.name not in ("simulator", "referee")]
    for fault in world.faults:
        if isinstance(fault, NodeFault) and fault.node not in names:
            raise InputError(f"a fault cannot strike the node '{fault.node}': {suggest(fault.node, names)}")
    clocks = {fault.node: {"/clock": fault.topic} for fault in world.faults if isinstance(fault, ClockSkew)}
    return [replace(node, remap={**node.remap, **clocks.get(node.name, {})}) for node in nodes]


def _with_current_names(request: Request, scenario: Scenario) -> Request:
    """The request may call a node by its old name."""
    names = {entry.name for entry in scenario.nodes}
    renamed = {old: new for old, new in EXECUTABLES.items() if old not in names}
    settings = {}
    for name, value in request.settings.items():
        node, dot, parameter = name.partition(".")
        settings[current_name(node, renamed) + dot + parameter if dot else name] = value
    return replace(
        request, settings=settings, without=tuple(current_name(n, renamed) for n in request.without)
    )


def check_namespace(name: str) -> str:
    """The namespace without its outer slashes."""
    namespace = name.strip("/")
    if namespace and not re.fullmatch(r"[A-Za-z]\w*(/[A-Za-z]\w*)*", namespace, re.ASCII):
        raise InputError(f"'{name}' cannot be a namespace: use letters, then digits, _ and /")
    return namespace


def _adjusted(
    nodes: list[NodeDescription], request: Request, robot: str, remap: Mapping[str, str]
) -> list[NodeDescription]:
    """The nodes with what they all share, and with the user's changes."""
    names = [node.name for node in nodes]
    for name in set(request.without) - set(names):
        raise InputError(f"this scenario runs no node '{name}': {suggest(name, names)}")
    sim_time = request.simulated if request.use_sim_time is None else request.use_sim_time
    common: dict[str, Any] = {"robot": robot, "use_sim_time": sim_time}
    if any(node.parameters.get("publish_correction") for node in nodes if node.name in request.without):
        common["map_frame"] = "odom"  # nothing is left to publish map -> odom
    changes = _node_settings(request.settings, names)
    return [
        NodeDescription(
            node.name,
            node.executable,
            {**common, **node.parameters, **changes[node.name]},
            {**remap, **{old: remap.get(new, new) for old, new in node.remap.items()}},
        )
        for node in nodes
        if node.name not in request.without
    ]


def parse_settings(words: list[str]) -> dict[str, Any]:
    """From NAME=VALUE, with the value read as YAML."""
    settings = {}
    for word in words:
        name, equals, value = word.partition("=")
        try:
            settings[name] = yaml.safe_load(value)
        except yaml.YAMLError:
            equals = ""
        if not equals or settings[name] is None:
            raise InputError(f"a setting is NAME=VALUE, not '{word}'")
    return settings


def _inputs(scenario: Scenario, request: Request, default_world: bool) -> tuple[dict[str, Any], list[Path]]:
    """The goal, the map and the fences, each None if there is none; and their files."""
    usual = scenario.with_world if default_world else {}
    inputs = {key: getattr(request, key) or usual.get(key) for key in ("goal", "map", "fences")}
    for key in scenario.needs:
        if not inputs.get(key) and (request.simulated or key != "goal"):  # a person can send a goal later
            raise InputError(f"the scenario {scenario.name} needs --{key} in this world")
    files = []
    if inputs["goal"]:
        inputs["goal"] = [float(value) for value in inputs["goal"]]
    if inputs["map"]:
        path = find_file(inputs["map"], "worlds/maps", "map")
        load_map(path)
        inputs["map"], files = str(path.resolve()), map_files(path)
    if inputs["fences"]:
        path = find_file(inputs["fences"], "worlds/fences", "fence file")
        fences = load_fences(path)
        with blame(path):
            fences.check_plannable()
        inputs["fences"] = str(path.resolve())
        files.append(path)
    return inputs, files


def _options(scenario: Scenario, settings: Mapping[str, Any]) -> dict[str, Any]:
    chosen = {name: value for name, value in settings.items() if "." not in name}
    for name in chosen.keys() - scenario.options.keys():
        hint = suggest(name, scenario.options) if scenario.options else "set a parameter as NODE.NAME=VALUE"
        raise InputError(f"the scenario {scenario.name} has no option '{name}': {hint}")
    return {**scenario.options, **chosen}


def _node_settings(settings: Mapping[str, Any], nodes: list[str]) -> dict[str, dict[str, Any]]:
    changes: dict[str, dict[str, Any]] = {node: {} for node in nodes}
    for name, value in settings.items():
        node, dot, parameter = name.partition(".")
        if dot and node not in changes:
            raise InputError(f"this scenario runs no node '{node}': {suggest(node, nodes)}")
        if dot:
            changes[node][parameter] = value
    return changes


def _fill(parameters: Mapping[str, Any], values: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
    """Put values for "$name", "$not name", "$name.x" and "$name/file". Unset ones leave the default."""
    filled = {}
    for key, value in parameters.items():
        if isinstance(value, str) and value.startswith("$"):
            reference, slash, rest = value[1:].partition("/")
            name, _, part = reference.removeprefix("not ").partition(".")
            if name not in values:
                raise InputError(f"{scenario.path}: there is no '${name}': {suggest(name, values)}")
            value = not values[name] if reference.startswith("not ") else values[name]
            if isinstance(value, list) and part:
                value = dict(zip(("x", "y", "yaw"), value, strict=False)).get(part)
            if value is not None and slash:
                value = f"{value}/{rest}"
        if value is not None:
            filled[key] = value
    return filled
