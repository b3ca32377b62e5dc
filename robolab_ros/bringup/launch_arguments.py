"""The arguments of the files in `launch/`. It imports without the `launch` package."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Spec
from robolab_ros.formats.scenarios import NodeEntry, Scenario, load_scenario
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.text import blame
from robolab_ros.nodes import node_class
from robolab_ros.ros.base.parameters import declared_specs
from robolab_ros.sim.conditions import CONDITIONS

Arguments = dict[str, tuple[str, ...]]  # name: (default, description, *choices)

_BOOLEANS = ("true", "false", "True", "False")
_COMMON: Arguments = {
    "sim": ("builtin", "What moves the robot; none is a real one", "builtin", "gazebo", "webots", "none"),
    "conditions": ("ideal", "Of a simulator; field is a hobby robot on Wi-Fi", *CONDITIONS),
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
_FOR_SCENARIOS: Arguments = {
    "goal": ("", "Where to go, as 'X Y'"),
    "map": ("", "Map file for the robot"),
    "fences": ("", "Fence file to keep to"),
    "out": ("", "Folder for the results; runs/SCENARIO if empty"),
    "without": ("", "Nodes to leave out, such as 'odometry' where the base has its own"),
    "compose": ("false", "Run virtual_walls and driver in one process", *_BOOLEANS),
}
_FILLED_IN = ("scenario", "options", "wait_for")  # the referee's and the simulator's, by the stack
_FILE_ARGUMENTS = {"map_server": ("map", "yaml_filename"), "virtual_walls": ("fences", "fences_file")}


class _Parameter(NamedTuple):
    node: str
    name: str
    spec: Spec


def scenario_arguments(name: str) -> Arguments:
    """Of a scenario's launch file, by the scenario's name or file."""
    return LaunchFile.of_scenario(name).arguments()


def node_arguments(executable: str) -> Arguments:
    return LaunchFile.of_node(executable).arguments()


class LaunchFile(NamedTuple):
    """What a launch file starts."""

    scenario: Scenario
    only_node: str = ""  # set if it is the file of one node

    @classmethod
    def of_scenario(cls, name: str) -> "LaunchFile":
        return cls(load_scenario(name))

    @classmethod
    def of_node(cls, executable: str) -> "LaunchFile":
        if executable == "referee":  # with the simulator, to judge nodes that are started elsewhere
            return cls(replace(load_scenario("gauntlet"), nodes=()))
        return cls(_alone(executable), executable)

    def arguments(self) -> Arguments:
        """The common ones, then the scenario's options, then the nodes' parameters."""
        options = {
            name: ("", f"The scenario's option; {_shown(default)} if empty")
            for name, default in self.scenario.options.items()
        }
        parameters = {name: ("", _description(owners)) for name, owners in self._parameters().items()}
        return {**self.common(), **options, **parameters}

    def options(self, given: Mapping[str, str]) -> dict[str, Any]:
        """The scenario's options that were given."""
        defaults = self.scenario.options
        return {name: _value(name, given[name], defaults[name]) for name in defaults if given.get(name)}

    def parameters(self, given: Mapping[str, str], running: list[str]) -> dict[str, Any]:
        """The parameters that were given, as NODE.PARAMETER. That spelling is an argument too."""
        spelled_out = {f"{p.node}.{p.name}": [p] for p in self._all_parameters()}
        settings = {}
        for argument, owners in (*self._parameters().items(), *spelled_out.items()):
            if not given.get(argument):
                continue
            if not any(owner.node in running for owner in owners):
                raise InputError(f"{argument} is for {owners[0].node}, which these arguments do not start")
            for node, name, spec in (owner for owner in owners if owner.node in running):
                settings[f"{node}.{name}"] = value = _value(argument, given[argument], spec.default)
                with blame(node):
                    spec.checked(value)
        return settings

    def common(self) -> Arguments:
        if not self.only_node:
            return {**_COMMON, **_FOR_SCENARIOS}
        return {
            **_COMMON,
            "sim": ("builtin" if self.only_node == "simulator" else "none", *_COMMON["sim"][1:]),
        }

    def _all_parameters(self) -> list[_Parameter]:
        nodes = {entry.name: entry.executable for entry in self.scenario.nodes}
        nodes |= {name: name for name in ("simulator", "referee")[: 1 + bool(self.scenario.rule)]}
        return [
            _Parameter(node, name, spec)
            for node, executable in nodes.items()
            for name, spec in declared_specs(node_class(executable)).items()
            if name not in _FILLED_IN
        ]

    def _parameters(self) -> dict[str, list[_Parameter]]:
        """By argument: the bare name where it means one thing in all nodes, or else NODE.PARAMETER."""
        by_name = defaultdict(list)
        for parameter in self._all_parameters():
            if self.only_node in ("", parameter.node):
                by_name[parameter.name].append(parameter)
        arguments = {}
        if self.only_node in _FILE_ARGUMENTS:
            argument, name = _FILE_ARGUMENTS[self.only_node]
            arguments[argument] = by_name[name]
        for name, owners in by_name.items():
            if name in self.common() or name in self.scenario.options:
                continue
            if len({(owner.spec.default, owner.spec.unit) for owner in owners}) == 1:
                arguments[name] = owners
            else:
                arguments |= {f"{owner.node}.{name}": [owner] for owner in owners}
        return arguments


def _alone(executable: str) -> Scenario:
    """One node; with a simulator, odometry too."""
    parameters: dict[str, Any] = {"initial_pose": "$start"}
    if executable not in ("localizer", "mapper"):  # these publish map -> odom themselves
        parameters["publish_correction"] = "$simulated"
    odometry = NodeEntry("odometry", "odometry", parameters, {})
    own = {"slam": "$simulated"} if executable == "mapper" else {}
    if "seed" in declared_specs(node_class(executable)):
        own["seed"] = "$seed"
    special = {"simulator": (), "odometry": (odometry,)}
    usual = replace(odometry, only_if="simulated"), NodeEntry(executable, executable, own, {})
    world = find_file("flat", "worlds", "world")
    nodes = special.get(executable, usual)
    return Scenario(Path(executable), executable, world, "", 1.0, {}, (), {}, nodes, rviz="everything")


def _description(owners: list[_Parameter]) -> str:
    spec = owners[0].spec
    facts = filter(None, [spec.unit, spec.allowed, f"the node's default is {_shown(spec.default)}"])
    return f"{', '.join(owner.node for owner in owners)}: {spec.help} ({'; '.join(facts)})"


def _shown(value: Any) -> str:
    return str(list(value) if isinstance(value, tuple) else value) if value != "" else "empty"


def _value(argument: str, text: str, default: Any) -> Any:
    """In the default's type. A list of numbers needs no brackets or commas."""
    if isinstance(default, str):
        return text
    try:
        if isinstance(default, tuple):
            return [float(word) for word in text.strip("[]").replace(",", " ").split()]
        return float(text) if isinstance(default, float) else yaml.safe_load(text)
    except (ValueError, yaml.YAMLError):
        raise InputError(f"{argument} takes a value such as {_shown(default)}, not '{text}'") from None
