"""Compiles kernels ahead of their first call, so that no callback has to wait for the compiler.

Numba compiles for the argument types of a call. `kernel_signatures.txt` lists those that occur, and
`make kernels` writes it from a run of the tests.
"""

import importlib
import os
import sys
import threading
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from robolab_ros.core._signatures import RECORDING, argument_types
from robolab_ros.core.signals import on_stop_signal

SIGNATURES = Path(__file__).with_name("kernel_signatures.txt")
_done: set[str] = set()


@cache
def listed_signatures() -> tuple[str, ...]:
    """Each is `module:function` and its argument types."""
    return () if os.environ.get(RECORDING) else tuple(SIGNATURES.read_text().splitlines())


def precompile(status_if_interrupted: int = 130) -> None:
    """Load, or else compile, the kernels of every module that has been imported.

    The compiler cannot be interrupted, so it runs in a thread, and Ctrl-C ends the whole process at once.
    """
    due = [line for line in listed_signatures() if line not in _done and line.split(":")[0] in sys.modules]
    if not due:
        return
    failures: list[Exception] = []

    def work() -> None:
        try:
            _compile(due)
        except Exception as error:
            failures.append(error)

    with on_stop_signal(lambda: os._exit(status_if_interrupted)):
        worker = threading.Thread(target=work, daemon=True)
        worker.start()
        while worker.is_alive():
            worker.join(0.1)
    if failures:
        raise failures[0]


def defer(package: str) -> list[str]:
    """Let a package's kernels be loaded at their first call. Returns its modules that have been imported."""
    lines = [line for line in listed_signatures() if line.startswith(f"{package}.") and line not in _done]
    _done.update(lines)
    return sorted({line.split(":")[0] for line in lines} & sys.modules.keys())


def compile_module(module: str) -> int:
    """Compile that module's kernels into the cache, and say how many were not there yet."""
    importlib.import_module(module)
    return _compile([line for line in listed_signatures() if line.startswith(f"{module}:")], quiet=True)


def _compile(lines: Iterable[str], quiet: bool = False) -> int:
    compiled = 0
    for line in lines:
        name, _, arguments = line.partition(" ")
        module, function = name.split(":")
        dispatcher: Any = getattr(sys.modules[module], function, None)
        if hasattr(dispatcher, "compile"):  # it is a plain function with NUMBA_DISABLE_JIT
            misses = sum(dispatcher.stats.cache_misses.values())
            dispatcher.compile(argument_types(arguments))
            compiled += sum(dispatcher.stats.cache_misses.values()) - misses
            if compiled and not quiet:
                quiet = True
                print("robolab: compiling, once; `robolab compile` does it all beforehand", file=sys.stderr)
        _done.add(line)
    return compiled
