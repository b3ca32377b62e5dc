"""A class chosen by a parameter: one of ours by its name, or a user's own as `FILE.py:Class`."""

import importlib
import runpy
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError, suggest


def load_plugin(choice: str, shipped: Mapping[str, Any], methods: Iterable[str] = ()) -> Any:
    """One of the shipped classes, or `FILE.py:Class` or `package.module:Class` if it has those methods."""
    if choice in shipped:
        return shipped[choice]
    source, _, name = choice.rpartition(":")
    if not source:
        raise InputError(f"there is no '{choice}': {suggest(choice, shipped)} (or give FILE.py:Class)")
    names = _run(source)
    if not callable(names.get(name)):
        raise InputError(f"{source} has no class '{name}'")
    if missing := [method for method in methods if not callable(getattr(names[name], method, None))]:
        raise InputError(f"{choice} needs the method {' and '.join(missing)}")
    return names[name]


def _run(source: str) -> dict[str, Any]:
    path = Path(source).expanduser()
    if source.endswith(".py") and not path.is_file():
        raise InputError(f"{source}: there is no such file")
    try:
        return runpy.run_path(str(path)) if source.endswith(".py") else vars(importlib.import_module(source))
    except Exception as error:  # it is the user's code, which may raise anything
        raise InputError(f"{source} cannot be loaded: {type(error).__name__}: {error}") from None
