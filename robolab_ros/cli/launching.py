"""What the files in `launch/` return. They start the same nodes as `robolab run`."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import LaunchDescription
from robolab_ros.core.errors import InputError
from robolab_ros.formats.scenarios import NodeEntry, Scenario, load_scenario
from robolab_ros.formats.shipped import find_file, share_folder
from robolab_ros.ros.stack import NodeDescription, Request, Stack, describe_stack, parse_settings

_PACKAGE = "robolab_ros"
_COMMON = {  # name: (default, description)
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
    """A whole scenario. It ends with the referee's verdict, unless rviz2 is open."""
    return _description(lambda: load_scenario(name), "builtin", _FOR_SCENARIOS)


def node_launch(executable: str) -> LaunchDescription:
    """One node for another stack. With a simulator, odometry comes too, so that there is a robot to try it on."""

    def scenario() -> Scenario:
        odometry = NodeEntry("odometry", "odometry", {"initial_pose": "$start"}, {}, only_if="simulated")
        alone = {"simulator": (), "odometry": (replace(odometry, only_if=""),)}
        nodes = alone.get(executable, (odometry, NodeEntry(executable, executable, {}, {})))
        world = find_file("flat", "worlds", "world")
        return Scenario(Path(executable), executable, world, "", 1.0, {}, (), {}, nodes, rviz="everything")

    return _description(scenario, "builtin" if executable == "simulator" else "none", {})


def _description(
    scenario: Callable[[], Scenario], sim: str, more: Mapping[str, tuple[str, str]]
) -> LaunchDescription:
    def declare(name: str, default: str, description: str, *choices: str) -> DeclareLaunchArgument:
        return DeclareLaunchArgument(
            name, default_value=default, description=description, choices=choices or None
        )

    return LaunchDescription(
        [
            declare("sim", sim, "What moves the robot; none is a real one", "builtin", "webots", "none"),
            declare(
                "use_sim_time",
                "auto",
                "Follow /clock; auto does with a simulator",
                "auto",
                "true",
                "false",
                "True",
                "False",
            ),
            declare("rviz", "false", "Open rviz2", "true", "false", "True", "False"),
            *(declare(name, *rest) for name, rest in {**_COMMON, **more}.items()),
            OpaqueFunction(function=lambda context: _actions(scenario(), context.launch_configurations)),
        ]
    )


def _actions(scenario: Scenario, given: Mapping[str, str]) -> list[Any]:
    rviz = given["rviz"].lower() == "true"
    stack = describe_stack(_request(scenario, given, keep_going=rviz and bool(scenario.rule)), scenario)
    if given["params_file"] and not Path(given["params_file"]).is_file():
        raise InputError(f"{given['params_file']}: there is no such parameter file")
    actions = []
    for node in stack.nodes:
        if node.name == "simulator" and given["sim"] == "webots":
            from robolab_ros.webots.launching import webots_actions

            actions += webots_actions(stack, node)
        else:
            actions.append(_node(node, stack.namespace, given["params_file"]))
    return [*actions, _rviz(stack)] if rviz else actions


def _request(scenario: Scenario, given: Mapping[str, str], keep_going: bool) -> Request:
    try:
        goal = tuple(float(word) for word in given.get("goal", "").strip("[]").replace(",", " ").split())
        seed = int(given["seed"])
        remap = dict(rule.split(":=") for rule in given["remap"].split())
    except ValueError:
        raise InputError("goal is 'X Y', seed is a whole number, and remap is 'OLD:=NEW OLD:=NEW'") from None
    simulated = given["sim"] != "none"
    settings = {"referee.keep_going": True} if keep_going and simulated else {}
    return Request(
        scenario.name,
        **{name: given.get(name) or None for name in ("world", "robot", "map", "fences", "out")},  # type: ignore[arg-type]
        goal=goal or None,
        seed=seed,
        namespace=given["namespace"],
        settings=settings | parse_settings(given["set"].split()),
        simulated=simulated,
        use_sim_time={"true": True, "false": False}.get(given["use_sim_time"].lower()),
        without=tuple(given.get("without", "").replace(",", " ").split()),
        remap=remap,
    )


def _node(node: NodeDescription, namespace: str, params_file: str) -> Node:
    if _installed() and not node.executable.endswith(".py"):
        program = {"package": _PACKAGE, "executable": node.executable}
    else:  # installed by pip, or a user's own file
        program = {"executable": sys.executable, "arguments": ["-m", f"{_PACKAGE}.nodes", node.executable]}  # type: ignore[dict-item]
    return Node(
        **program,
        name=node.name,
        exec_name=node.name,
        namespace=namespace or None,
        parameters=[node.ros_parameters, *filter(None, [params_file])],
        remappings=list(node.remap.items()),
        output="screen",
        on_exit=Shutdown(reason=f"the {node.name} has ended")
        if node.name in ("referee", "simulator")
        else None,
        sigterm_timeout="30",  # the referee draws its picture first
    )


def _rviz(stack: Stack) -> Node:
    first = stack.nodes[0]
    layout = share_folder() / "config" / "rviz" / f"{stack.scenario.rviz}.rviz"
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=stack.namespace or None,
        arguments=["-d", str(layout), "-f", first.parameters.get("map_frame", "map")],
        parameters=[{"use_sim_time": first.parameters["use_sim_time"]}],
        remappings=list(stack.remap.items()),
        on_exit=Shutdown(reason="rviz2 was closed"),
    )


def _installed() -> bool:
    try:
        return (Path(get_package_prefix(_PACKAGE)) / "lib" / _PACKAGE).is_dir()
    except (PackageNotFoundError, OSError):
        return False
