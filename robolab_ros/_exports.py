"""Lets a package offer the names in its `__all__` without importing them all: Numba and ROS load slowly."""

import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any


def import_on_use(package: str) -> Callable[[str], Any]:
    """A `__getattr__` that makes, when a name is first used, the import that its type checker sees."""

    def look_up(name: str) -> Any:
        module = sys.modules[package]
        if name not in module.__all__:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        origin = origins(Path(str(module.__file__)))[name]
        try:
            return getattr(importlib.import_module(origin), name)
        except AttributeError as error:  # Python would take it to mean that the package has no such name
            raise ImportError(f"{origin} does not import: {error}", name=origin) from error

    return look_up


def origins(file: Path) -> dict[str, str]:
    """The module that the file imports each name from."""
    import ast

    imports = (node for node in ast.walk(ast.parse(file.read_bytes())) if isinstance(node, ast.ImportFrom))
    return {alias.name: str(node.module) for node in imports for alias in node.names}
