"""What Nav2's launch files put in the place of `$(...)` and `<robot_namespace>` in a parameter file."""

import os
import re
import shlex
from collections.abc import Mapping
from typing import Any

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.formats import _yaml

_INNERMOST = re.compile(r"\$\(([^()]*)\)")
_PLACEHOLDER = "<robot_namespace>"


def substituted(value: Any, variables: Mapping[str, str]) -> Any:
    """`variables` are the launch arguments, among them `namespace`. What results is read as YAML."""
    if isinstance(value, list):
        return [substituted(item, variables) for item in value]
    if not isinstance(value, str):
        return value
    text = with_namespace(value, variables.get("namespace", ""))
    if "$(" not in text:
        return text
    for _ in range(text.count("$(")):  # one may stand in another
        text = _INNERMOST.sub(lambda match: _expanded(match[1], variables), text)
    if "$(" in text:
        raise InputError(f"{value} cannot be substituted here: write its value in the file")
    return _yaml.parse_yaml(f"value: {text}")["value"]


def with_namespace(text: str, namespace: str) -> str:
    if _PLACEHOLDER not in text:
        return text
    return re.sub("/+", "/", text.replace(_PLACEHOLDER, f"/{namespace}"))


def _expanded(call: str, variables: Mapping[str, str]) -> str:
    try:
        kind, name, *default = shlex.split(call)
    except ValueError:
        kind = ""
    if kind == "env":
        if name not in os.environ and not default:
            raise InputError(f"the environment variable {name} is not set")
        return os.environ.get(name, " ".join(default))
    if kind == "var":
        if name not in variables:
            raise InputError(f"there is no launch argument '{name}': {suggest(name, variables)}")
        return variables[name]
    if kind in ("find-pkg-share", "find-pkg-prefix"):
        return _package_folder(name, share=kind.endswith("share"))
    raise InputError(f"$({call}) cannot be substituted here: write its value in the file")


def _package_folder(package: str, share: bool) -> str:
    try:
        from ament_index_python import get_package_prefix, get_package_share_directory

        return (get_package_share_directory if share else get_package_prefix)(package)
    except (ImportError, OSError, LookupError, ValueError):
        raise InputError(f"the package {package} is not found: source its workspace") from None
