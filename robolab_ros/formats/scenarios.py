"""Scenario files: which nodes run, with what parameters, and what counts as success."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from robolab_ros.formats import _yaml
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.text import blame

_KEYS = (
    "version",
    "description",
    "world",
    "rule",
    "time_limit",
    "with_world",
    "needs",
    "options",
    "nodes",
    "rviz",
)
_NODE_KEYS = ("executable", "parameters", "remap", "if", "unless")


@dataclass(frozen=True)
class NodeEntry:
    """One node of a scenario, as its file lists it."""

    name: str
    executable: str  # one of ours, or the path of a Python file
    parameters: Mapping[str, Any]  # a value "$name" stands for that input or option
    remap: Mapping[str, str]
    only_if: str = ""  # the node runs only when this input or option is set
    unless: str = ""


@dataclass(frozen=True)
class Scenario:
    """What a scenario file says: the world, the nodes and the rule that scores the run."""

    path: Path
    description: str
    world: Path
    rule: str  # a module of robolab_ros.referee.rules; empty where nothing is judged
    time_limit: float  # s of simulated time
    with_world: Mapping[str, Any]  # goal, map and fences that fit the default world, and no other
    needs: tuple[str, ...]  # those of them without which it cannot run
    options: Mapping[str, Any]  # its own switches, with their defaults
    nodes: tuple[NodeEntry, ...]
    rviz: str = "robot"  # a layout in config/rviz

    @property
    def name(self) -> str:
        return self.path.stem


def load_scenario(name: str | Path) -> Scenario:
    """A shipped scenario by its name, or any by its path."""
    path = find_file(name, "config/scenarios", "scenario")
    with blame(path):
        required = ("description", "world", "rule", "time_limit", "nodes")
        document = _yaml.mapping(_yaml.read_yaml(path), "the file", _KEYS, required)
        _yaml.check_version(document)
        inputs = _yaml.mapping(document.get("with_world"), "with_world", ("goal", "map", "fences"))
        for key, folder in (("map", "worlds/maps"), ("fences", "worlds/fences")):
            if key in inputs:
                inputs[key] = _beside(path, inputs[key], folder, key)
        return Scenario(
            path,
            _yaml.text(document["description"], "description"),
            _beside(path, document["world"], "worlds", "world"),
            _yaml.text(document["rule"], "rule"),
            _yaml.number(document["time_limit"], "time_limit", 0.1),
            inputs,
            tuple(_yaml.text(need, "needs") for need in _yaml.sequence(document.get("needs"), "needs")),
            _yaml.mapping(document.get("options"), "options"),
            tuple(_node(path, *item) for item in _yaml.mapping(document["nodes"], "nodes").items()),
            _yaml.text(document.get("rviz", "robot"), "rviz"),
        )


def _beside(scenario: Path, name: Any, folder: str, kind: str) -> Path:
    """A shipped file by its bare name, or a path from the scenario's folder."""
    name = _yaml.text(name, kind)
    return scenario.parent / name if Path(name).suffix else find_file(name, folder, kind)


def _node(scenario: Path, name: str, entry: Any) -> NodeEntry:
    place = f"nodes.{name}"
    entry = _yaml.mapping(entry, place, _NODE_KEYS)
    executable = _yaml.text(entry.get("executable", name), f"{place}.executable")
    return NodeEntry(
        name,
        str((scenario.parent / executable).resolve()) if executable.endswith(".py") else executable,
        _yaml.mapping(entry.get("parameters"), f"{place}.parameters"),
        _yaml.mapping(entry.get("remap"), f"{place}.remap"),
        str(entry.get("if", "")),
        str(entry.get("unless", "")),
    )
