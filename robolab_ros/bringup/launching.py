"""What the files in `launch/` return. They start the same nodes as `robolab run`."""

import json
import shlex
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import LaunchDescription
from robolab_ros.bringup.container import CONTROL_PATH, container_command
from robolab_ros.bringup.launch_arguments import Arguments, LaunchFile
from robolab_ros.bringup.runner import check_stack
from robolab_ros.bringup.stack import NodeDescription, Request, Stack, describe_stack, parse_settings
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.formats.scenarios import Scenario
from robolab_ros.formats.shipped import share_folder
from robolab_ros.renamed import former_executables

_PACKAGE = "robolab_ros"


def scenario_launch(name: str) -> LaunchDescription:
    """A whole scenario, by name or file. It ends with the referee's verdict, unless rviz2 is open."""
    return _description(LaunchFile.of_scenario(name))


def node_launch(executable: str) -> LaunchDescription:
    """One node for another stack. With a simulator, odometry comes too: a robot to try it on."""
    return _description(LaunchFile.of_node(executable))


def declare(arguments: Arguments) -> list[DeclareLaunchArgument]:
    return [
        DeclareLaunchArgument(name, default_value=default, description=description, choices=choices or None)
        for name, (default, description, *choices) in arguments.items()
    ]


def stack_actions(
    stack: Stack,
    params_file: str = "",
    *,
    rviz: bool = False,
    webots: bool = False,
    included: bool = False,
    compose: bool = False,
) -> list[Any]:
    """The actions that start the stack, after checking it. An included one never ends the launch."""
    check_stack(stack)
    if not stack.nodes:
        raise InputError("these arguments leave no node to start")
    if params_file and not Path(params_file).is_file():
        raise InputError(f"{params_file}: there is no such parameter file")
    if rviz and not _has_programs("rviz2"):
        raise InputError("rviz2 is not installed; `robolab view` shows a run in a browser")
    together = [node for node in stack.nodes if compose and node.executable in CONTROL_PATH]
    actions = [_container(together, stack.namespace, params_file)] if together else []
    for node in (node for node in stack.nodes if node not in together):
        if node.name == "simulator" and webots:
            from robolab_ros.bringup.webots import webots_actions

            actions += webots_actions(stack, node, params_file)
        else:
            actions.append(_node(node, stack.namespace, params_file, included))
    return [*actions, _rviz(stack)] if rviz else actions


def _description(file: LaunchFile) -> LaunchDescription:
    arguments = file.arguments()

    def actions(context: Any) -> list[Any]:
        # A file that includes this one shares all its settings with it: take only ours, and its namespace.
        known = context.launch_configurations
        given = {name: value for name, value in known.items() if name in arguments or "." in name}
        if not given["namespace"].startswith("/"):
            given["namespace"] = f"{known.get('ros_namespace', '').rstrip('/')}/{given['namespace']}"
        for name in arguments.keys() - file.common().keys():
            if not known[name]:  # or it would hide the default of an argument that is declared later
                del known[name]
        return _actions(file, given)

    return LaunchDescription([*declare(arguments), OpaqueFunction(function=actions)])


def _actions(file: LaunchFile, given: Mapping[str, str]) -> list[Any]:
    """Everything is checked before anything starts."""
    rviz = given["rviz"].lower() == "true"
    common = {name: given[name] for name in file.common()}
    request = _request(file.scenario, common, file.only_node, keep_going=rviz)
    request = replace(request, settings={**file.options(given), **request.settings})
    stack = describe_stack(request, file.scenario)
    if parameters := file.parameters(given, [node.name for node in stack.nodes]):
        stack = describe_stack(replace(request, settings={**parameters, **request.settings}), file.scenario)
    return stack_actions(
        stack,
        given["params_file"],
        rviz=rviz,
        webots=given["sim"] == "webots",
        included=bool(file.only_node) and given["sim"] == "none",
        compose=common.get("compose", "").lower() == "true",
    )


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
        sim="gazebo" if given["sim"] == "gazebo" else "builtin",
        conditions=given["conditions"],
    )


def _on_exit(node: NodeDescription, event: Any, context: Any) -> Shutdown | None:
    """Half a stack must not drive on, nor the simulator wait for ever for a node that did not start."""
    if context.is_shutdown:
        return None
    if event.returncode:
        raise JobFailed(f"the node {node.name} ended early, with status {event.returncode}")
    if node.name == "referee":
        _check_verdict(Path(node.parameters["out"]) / "result.json")
    return Shutdown(reason=f"the {node.name} has ended") if node.name in ("referee", "simulator") else None


def _container(nodes: list[NodeDescription], namespace: str, params_file: str) -> ExecuteProcess:
    return ExecuteProcess(
        cmd=container_command(nodes, namespace, params_file),
        name="_and_".join(node.name for node in nodes),
        output="screen",
        on_exit=partial(_on_exit, nodes[-1]),
    )


def _node(node: NodeDescription, namespace: str, params_file: str, included: bool) -> Node:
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
        on_exit=None if included else partial(_on_exit, node),
        sigterm_timeout="30",  # the referee draws its picture first
    )


def _check_verdict(result_file: Path) -> None:
    """An exception is the one way to end `ros2 launch` with status 1."""
    if result_file.is_file() and not (result := json.loads(result_file.read_text()))["success"]:
        raise JobFailed(f"failure: {result['reason']}")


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
