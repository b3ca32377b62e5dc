"""One module for each executable: convert, call the core, publish."""

import importlib
import pkgutil
import runpy
from pathlib import Path
from typing import Any

from robolab_ros.core._blas import limit_blas_threads
from robolab_ros.core.errors import InputError, suggest

limit_blas_threads()


def executables() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]


def node_class(executable: str) -> Any:
    """The class of one of our executables, or of a Python file. Either ends with `main = TheNode.main`."""
    if executable.endswith(".py"):
        if not Path(executable).is_file():
            raise InputError(f"{executable}: there is no such file")
        names = runpy.run_path(executable)
    elif executable in executables():
        names = vars(importlib.import_module(f"{__name__}.{executable}"))
    else:
        raise InputError(f"there is no node '{executable}': {suggest(executable, executables())}")
    if not hasattr(names.get("main"), "__self__"):
        raise InputError(f"{executable}: the file must end with `main = YourNode.main`")
    return names["main"].__self__
