"""What the files in `launch/` return. They start the same nodes as `robolab run`."""

import shlex
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import LaunchDescription
from robolab_ros.bringup.runner import check_stack
from robolab_ros.bringup.stack import NodeDescription, Request, Stack, describe_stack, parse_settings
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.formats.scenarios import NodeEntry, Scenario, load_scenario
from robolab_ros.formats.shipped import find_file, share_folder
from robolab_ros.renamed import former_executables

_PACKAGE = "robolab_ros"
_BOOLEANS = ("true", "false", "True", "False")
_COMMON = {  # name: (default, description, *choices)
    "sim": ("builtin", "What moves the robot; none is a real one", "builtin", "webots", "none"),
    "use_sim_time": ("auto", "Follow /clock; auto does with a simulator", "auto", *_BOOLEANS),
    "rviz": ("false", "Open rviz2", *_BOOLEANS),
    "robot": ("", "Robot, by name or file, in place of the world's"),
    "world": ("", "World, by name or file"),
    "namespace": ("", "Namespace of all nodes and topics"),
    "params_file": ("", "ROS parameter file; it overrides all else"),
    "seed": ("0", "Seed of all that is random"),
    "set": ("", "Options and parameters, as 'NAME=VALUE NODE.PARAMETER=VALUE'"),
    "remap": ("", "Topics to rename, as 'scan:=front/scan /tf:=tf'"),
}
_FOR_SCENARIOS = {
    "goal": ("", "Where to go, as 'X Y'"),
    "map": ("", "Map file for the robot"),
    "fences": ("", "Fence file to keep to"),
    "out": ("", "Folder for the results; runs/SCENARIO if empty"),
    "without": ("", "Nodes to leave out, such as 'odometry' where the base has its own"),
}


def scenario_launch(name: str) -> LaunchDescription:
    """A whole scenario, by name or file. It ends with the referee's verdict, unless rviz2 is open."""
    return _description(lambda: load_scenario(name), {**_COMMON, **_FOR_SCENARIOS})


def node_launch(executable: str) -> LaunchDescription:
    """One node for another stack. With a simulator, odometry comes too: a robot to try it on."""
    if executable == "referee":  # with the simulator, to judge nodes that are started elsewhere
        return _description(
            lambda: replace(load_scenario("gauntlet"), nodes=()), {**_COMMON, **_FOR_SCENARIOS}
        )
    sim = ("builtin" if executable == "simulator" else "none", *_COMMON["sim"][1:])
    return _description(lambda: _alone(executable), {**_COMMON, "sim": sim}, executable)


def _alone(executable: str) -> Scenario:
    parameters: dict[str, Any] = {"initial_pose": "$start"}
    if executable not in ("localizer", "mapper"):  # these publish map -> odom themselves
        parameters["publish_correction"] = "$simulated"
    odometry = NodeEntry("odometry", "odometry", parameters, {})
    node = NodeEntry(executable, executable, {"slam": "$simulated"} if executable == "mapper" else {}, {})
    special = {"simulator": (), "odometry": (odometry,)}
    nodes = special.get(executable, (replace(odometry, only_if="simulated"), node))
    world = find_file("flat", "worlds", "world")
    return Scenario(Path(executable), executable, world, "", 1.0, {}, (), {}, nodes, rviz="everything")


def _description(
    scenario: Callable[[], Scenario], arguments: Mapping[str, tuple[str, ...]], only_node: str = ""
) -> LaunchDescription:
    def actions(context: Any) -> list[Any]:
        # A file that includes this one shares all its settings with it: take only ours, and its namespace.
        known = context.launch_configurations
        given = {name: known[name] for name in arguments}
        if not given["namespace"].startswith("/"):
            given["namespace"] = f"{known.get('ros_namespace', '').rstrip('/')}/{given['namespace']}"
        return _actions(scenario(), given, only_node)

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description, choices=choices or None)
        for name, (default, description, *choices) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=actions)])


def _actions(scenario: Scenario, given: Mapping[str, str], only_node: str) -> list[Any]:
    """Everything is checked before anything starts."""
    rviz = given["rviz"].lower() == "true"
    stack = describe_stack(_request(scenario, given, only_node, keep_going=rviz), scenario)
    check_stack(stack)
    if not stack.nodes:
        raise InputError("these arguments leave no node to start")
    if given["params_file"] and not Path(given["params_file"]).is_file():
        raise InputError(f"{given['params_file']}: there is no such parameter file")
    if rviz and not _has_programs("rviz2"):
        raise InputError("rviz2 is not installed; `robolab view` shows a run in a browser")
    included = bool(only_node) and given["sim"] == "none"  # in another stack, which it must not end
    actions = []
    for node in stack.nodes:
        if node.name == "simulator" and given["sim"] == "webots":
            from robolab_ros.bringup.webots import webots_actions

            actions += webots_actions(stack, node, given["params_file"])
        else:
            actions.append(_node(node, stack.namespace, given["params_file"], included))
    return [*actions, _rviz(stack)] if rviz else actions


def _request(scenario: Scenario, given: Mapping[str, str], only_node: str, keep_going: bool) -> Request:
    try:
        goal = tuple(float(word) for word in given.get("goal", "").strip("[]").replace(",", " ").split())
        seed = int(given["seed"])
        remap = dict(rule.split(":=") for rule in given["remap"].split())
        words = shlex.split(given["set"])
    except ValueError:
        raise InputError(
            "goal is 'X Y', seed is a whole number, remap is 'OLD:=NEW ...' and set is 'NAME=VALUE ...'"
        ) from None
    settings = parse_settings(words)
    if only_node:  # its own parameters need no prefix
        prefixes = (f"{only_node}.", "simulator.", "odometry.")
        settings = {k if k.startswith(prefixes) else f"{only_node}.{k}": v for k, v in settings.items()}
    simulated = given["sim"] != "none"
    if keep_going and simulated and scenario.rule:
        settings.setdefault("referee.keep_going", True)
    return Request(
        scenario.name,
        **{name: given.get(name) or None for name in ("world", "robot", "map", "fences", "out")},  # type: ignore[arg-type]
        goal=goal or None,
        seed=seed,
        namespace=given["namespace"],
        settings=settings,
        simulated=simulated,
        use_sim_time={"true": True, "false": False}.get(given["use_sim_time"].lower()),
        without=tuple(given.get("without", "").replace(",", " ").split()),
        remap=remap,
    )


def _node(node: NodeDescription, namespace: str, params_file: str, included: bool) -> Node:
    def on_exit(event: Any, context: Any) -> Shutdown | None:
        """Half a stack must not drive on, nor the simulator wait for ever for a node that did not start."""
        if context.is_shutdown:
            return None
        if event.returncode:
            raise JobFailed(f"the node {node.name} ended early, with status {event.returncode}")
        return (
            Shutdown(reason=f"the {node.name} has ended") if node.name in ("referee", "simulator") else None
        )

    program: dict[str, Any] = {"package": _PACKAGE, "executable": node.executable}
    if node.executable.endswith(".py") or not _has_programs(_PACKAGE):  # a user's file, or installed by pip
        program = {"executable": sys.executable, "arguments": ["-m", f"{_PACKAGE}.nodes", node.executable]}
    return Node(
        **program,
        name=node.name,
        exec_name=node.name,
        namespace=f"/{namespace}" if namespace else None,
        parameters=[node.ros_parameters, *_from_file(node, namespace, params_file)],
        remappings=list(node.remap.items()),
        output="screen",
        on_exit=None if included else on_exit,
        sigterm_timeout="30",  # the referee draws its picture first
    )


def _from_file(node: NodeDescription, namespace: str, params_file: str) -> list[Any]:
    """The user's file, after what it gives the node under an old name, which ROS would pass over."""
    if not params_file:
        return []
    found = []
    for name in former_executables(node.name):
        sections = yaml.safe_load(Path(params_file).read_text()) or {}
        for key, section in sections.items():
            if key.strip("/") in (f"{namespace}/{name}".strip("/"), f"**/{name}"):
                found.append(section.get("ros__parameters", {}))
    return [*found, params_file]


def _rviz(stack: Stack) -> Node:
    first = stack.nodes[0]
    layout = share_folder() / "config" / "rviz" / f"{stack.scenario.rviz}.rviz"
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=f"/{stack.namespace}" if stack.namespace else None,
        arguments=["-d", str(layout), "-f", first.parameters.get("map_frame", "map")],
        parameters=[{"use_sim_time": first.parameters["use_sim_time"]}],
        remappings=list(stack.remap.items()),
        on_exit=Shutdown(reason="rviz2 was closed"),
    )


def _has_programs(package: str) -> bool:
    try:
        return (Path(get_package_prefix(package)) / "lib" / package).is_dir()
    except (PackageNotFoundError, OSError):
        return False
