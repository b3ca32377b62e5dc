"""The suite's nodes, one module for each executable: convert, call the core, publish."""

import importlib
import runpy
import sys
from pathlib import Path
from typing import Any

from robolab_ros.core.blas import limit_blas_threads
from robolab_ros.core.errors import InputError, suggest
from robolab_ros.renamed import EXECUTABLES, current_name

__all__ = ["executables", "node_class"]

limit_blas_threads()

from robolab_ros.core.plugins import load_user_module  # noqa: E402  # NumPy, after its threads are limited


def executables() -> list[str]:
    """The names of all the nodes that come with the package."""
    return sorted(_modules())


def node_class(executable: str) -> Any:
    """The class of one of our executables, or of a Python file. Either ends with `main = TheNode.main`."""
    if executable in EXECUTABLES:  # under its old name, which its parameter files have
        current = node_class(current_name(executable, EXECUTABLES))
        return type(current.__name__, (current,), {"executable": executable})
    if executable.endswith(".py"):
        ours = Path(executable).resolve().is_relative_to(Path(__file__).resolve().parents[1])
        names = runpy.run_path(executable) if ours else load_user_module(executable)
    elif module := _modules().get(executable):
        names = vars(importlib.import_module(module))
    else:
        raise InputError(f"there is no node '{executable}': {suggest(executable, executables())}")
    if not hasattr(names.get("main"), "__self__"):
        raise InputError(f"{executable}: the file must end with `main = YourNode.main`")
    return names["main"].__self__


def _modules() -> dict[str, str]:
    """By executable."""
    folder = Path(__file__).parent
    files = (file.relative_to(folder).with_suffix("") for file in folder.rglob("[a-z]*.py"))
    return {file.name: ".".join([__name__, *file.parts]) for file in files}


def _run_renamed() -> None:
    """The entry point of the executables' old names."""
    node_class(Path(sys.argv[0]).name).main()
