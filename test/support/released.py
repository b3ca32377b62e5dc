"""Writes down the interface of the checkout that it is run in, at a release.

`python released.py FOLDER` writes FOLDER/interface.json, with what the files in FOLDER/files hold.
It imports the suite by released names, so that it runs in that release and in every later one.
"""

import ast
import dataclasses
import json
import re
import sys
import tempfile
import zlib
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def python_names(root):
    """By package: each name in `__all__`, with a function's arguments. One that ends in = has a default."""
    from robolab_ros._exports import origins

    packages = {}
    for file in sorted((root / "robolab_ros").rglob("__init__.py")):
        package = ".".join(file.parent.relative_to(root).parts)
        packages[package] = {}
        for name in import_module(package).__all__:
            source = Path(find_spec(origins(file).get(name, package)).origin).read_text()
            members = {
                key: value for key, value in _names(ast.parse(source).body) if key.split(".")[0] == name
            }
            packages[package] |= members or {name: None}
    return packages


def _names(body, owner=""):
    for node in body:
        if isinstance(node, FUNCTIONS) and (node.name == "__init__" or not node.name.startswith("_")):
            is_property = any(re.search("property|setter", ast.unparse(each)) for each in node.decorator_list)
            is_bound = any(ast.unparse(each) == "classmethod" for each in node.decorator_list)
            yield owner + node.name, None if is_property else " ".join(_arguments(node.args)[is_bound:])
        elif isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
            is_record = not node.bases or ast.unparse(node.bases[0]) == "NamedTuple"
            is_record = is_record and bool(node.bases or node.decorator_list)
            arguments = [f.target.id + "=" * bool(f.value) for f in fields if f.target.id[0] != "_"]
            yield node.name, " ".join(arguments) if is_record else None
            yield from _names(node.body, f"{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            for name in (each for target in targets for each in ast.walk(target)):
                is_field = ast.unparse(node.value).startswith("field(")
                if isinstance(name, ast.Name) and not name.id.startswith("_") and not is_field:
                    yield owner + name.id, None


def _arguments(arguments):
    names = [each.arg for each in arguments.posonlyargs + arguments.args]
    needed = len(names) - len(arguments.defaults)
    keywords = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    return [
        *(name + "=" * (index >= needed) for index, name in enumerate(names)),
        *(f"*{each.arg}{'=' * bool(default)}" for each, default in keywords),
    ]


def command_options(command):
    """Each option and argument, with how many values it takes. A name that ends in ! is required."""
    import typer

    from robolab_ros.cli.app import _application

    parameters = typer.main.get_command(_application(command)).commands[command].params
    return [
        f"{name}:{0 if getattr(each, 'is_flag', False) else each.nargs}{'!' * each.required}"
        for each in parameters
        for name in each.opts + each.secondary_opts
    ]


def node_parameters(executable):
    from robolab_ros.ros.parameters import declared_specs

    from robolab_ros.nodes import node_class

    return declared_specs(node_class(executable))


def launch_arguments(file):
    """Of a file in `launch/`: each default with its choices, and under "" the names that have neither."""
    from robolab_ros.bringup.launch_arguments import node_arguments, scenario_arguments
    from robolab_ros.bringup.navigation_arguments import ARGUMENTS

    name = Path(file).name.removesuffix(".launch.py").removesuffix("_node")
    if name == "navigation":
        arguments = ARGUMENTS
    else:
        arguments = node_arguments(name) if Path(file).parent.name == "nodes" else scenario_arguments(name)
    stated = {
        name: [default, *choices] for name, (default, _, *choices) in arguments.items() if default or choices
    }
    return stated | {"": " ".join(name for name in arguments if name not in stated)}


@cache
def node_topics(scenario):
    """The topics, services and actions of the scenario's nodes, with types, once they have started."""
    from robolab_ros.ros.generated_interfaces import build_nav2_interfaces

    from robolab_ros.bringup.graph import Graph
    from robolab_ros.bringup.isolation import private_domain
    from robolab_ros.bringup.navigation import Navigation, describe_navigation
    from robolab_ros.bringup.runner import add_node
    from robolab_ros.bringup.stack import Request, describe_stack

    build_nav2_interfaces()
    with tempfile.TemporaryDirectory() as out, private_domain(), Graph(in_step=True) as graph:
        if scenario == "navigate":
            stack, _ = describe_navigation(Navigation("flat"), Path(out))
        else:
            stack = describe_stack(Request(scenario, out=out, settings={"referee.bag": False}))
        entries = [entry for entry in stack.nodes if entry.name != "referee"]
        nodes = [add_node(graph, entry) for entry in entries]
        return {node.executable: sorted(_ends(node)) for node in nodes}


def _ends(node):
    from rclpy.action import get_action_server_names_and_types_by_node

    for verb, ends in (("publishes", node.publishers), ("subscribes", node.subscriptions)):
        own = (end for end in ends if end.topic_name != "/parameter_events")
        yield from (f"{verb} {end.topic_name} {end.msg_type.__name__}" for end in own)
    own = (end for end in node.services if "arameter" not in end.srv_name and "type_desc" not in end.srv_name)
    yield from (f"serves {end.srv_name} {end.srv_type.__name__}" for end in own)
    for name, (kind,) in get_action_server_names_and_types_by_node(
        node, node.get_name(), node.get_namespace()
    ):
        yield f"acts {name} {kind}"


def all_topics(scenarios):
    """By scenario, for the nodes that no earlier one has. In Nav2's place they have other names."""
    topics, known = {}, set()
    for scenario in scenarios:
        if new := {name: ends for name, ends in node_topics(scenario).items() if name not in known}:
            topics[scenario] = new
            known |= new.keys()
    return topics | {"navigate": node_topics("navigate")}


def contents(thing):
    """All that a loaded file holds, as JSON values."""
    if hasattr(thing, "tolist"):
        return thing.tolist() if thing.size < 100 else [thing.shape, zlib.crc32(thing.tobytes())]
    if dataclasses.is_dataclass(thing):
        return {field.name: contents(getattr(thing, field.name)) for field in dataclasses.fields(thing)}
    if hasattr(thing, "_asdict"):
        return contents(thing._asdict())
    if isinstance(thing, Mapping):
        return {str(key): contents(value) for key, value in thing.items()}
    if isinstance(thing, list | tuple):
        return [contents(item) for item in thing]
    return thing.name if isinstance(thing, Path) else thing


def open_stored(file):
    """A file is named after its kind, as in world_hill.yaml."""
    from robolab_ros.formats import (
        coverage,
        fences,
        mapper_state,
        maps,
        robots,
        scenarios,
        trajectories,
        worlds,
    )

    readers = {
        "coverage": coverage.load_covered,
        "fences": fences.load_framed_fences,
        "map": maps.load_map,
        "robot": robots.load_robot,
        "scenario": scenarios.load_scenario,
        "state": mapper_state.load_state,
        "truth": trajectories.load_trajectory,
        "world": worlds.load_world,
    }
    reader = readers.get(re.split("[_.]", file.name)[0]) if file.suffix in (".yaml", ".tum", ".npz") else None
    return reader and json.loads(json.dumps(contents(reader(file))))


def record(root, stored):
    from robolab_ros.cli.app import _COMMANDS
    from robolab_ros.formats.shipped import shipped_names
    from robolab_ros.nodes import executables

    shared = (
        file for top in ("config", "launch", "resource", "worlds") for file in (root / top).rglob("*.*")
    )
    return {
        "python": python_names(root),
        "commands": {command: command_options(command) for command in _COMMANDS},
        "parameters": {
            executable: {name: [s.low, s.high, *s.choices] for name, s in node_parameters(executable).items()}
            for executable in executables()
        },
        "launch": {
            str(file.relative_to(root)): launch_arguments(file)
            for file in sorted(root.glob("launch/**/*.py"))
        },
        "topics": all_topics(shipped_names("config/scenarios")),
        "stored": {file.name: held for file in sorted(stored.iterdir()) if (held := open_stored(file))},
        "files": sorted(str(file.relative_to(root)) for file in shared if file.suffix != ".pyc"),
    }


if __name__ == "__main__":
    sections = (
        f'"{section}": ' + ("{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in rows.items()) + "\n}")
        if isinstance(rows, dict)
        else f'"{section}": {json.dumps(rows, indent=0)}'
        for section, rows in record(Path.cwd(), Path(sys.argv[1], "files").resolve()).items()
    )
    Path(sys.argv[1], "interface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
