"""Compiles kernels ahead of their first call, so that no callback has to wait for the compiler.

Numba compiles for the argument types of a call. `kernel_signatures.txt` lists those that occur, and
`make kernels` writes it from a run of the tests.
"""

import ast
import importlib
import os
import signal
import sys
import threading
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

SIGNATURES = Path(__file__).with_name("kernel_signatures.txt")
RECORDING = "ROBOLAB_RECORD_KERNELS"  # names a file that each process adds its signatures to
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

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = [signal.signal(number, lambda *_: os._exit(status_if_interrupted)) for number in numbers]
    try:
        worker = threading.Thread(target=work, daemon=True)
        worker.start()
        while worker.is_alive():
            worker.join(0.1)
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
    if failures:
        raise failures[0]


def compile_module(module: str) -> int:
    """Compile that module's kernels into the cache, and say how many were not there yet."""
    importlib.import_module(module)
    return _compile([line for line in listed_signatures() if line.startswith(f"{module}:")], quiet=True)


def _compile(lines: Iterable[str], quiet: bool = False) -> int:
    from robolab_ros.core.jit import KERNELS

    compiled = 0
    for line in lines:
        name, _, arguments = line.partition(" ")
        if (dispatcher := KERNELS.get(name)) is not None:  # it is not, with NUMBA_DISABLE_JIT
            misses = sum(dispatcher.stats.cache_misses.values())
            dispatcher.compile(tuple(map(_to_type, ast.literal_eval(arguments))))
            compiled += sum(dispatcher.stats.cache_misses.values()) - misses
            if compiled and not quiet:
                quiet = True
                print("robolab: compiling, once; `robolab compile` does it all beforehand", file=sys.stderr)
        _done.add(line)
    return compiled


def signature_line(name: str, argument_types: Iterable[Any]) -> str:
    return f"{name} {[_from_type(each) for each in argument_types]!r}"


def _from_type(kind: Any) -> Any:
    """An array is 'float64 2C': its element, its dimensions and its layout. A tuple is a list."""
    from numba import types

    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim}{kind.layout}{'' if kind.mutable else ' readonly'}"
    if isinstance(kind, types.BaseNamedTuple):
        owner = kind.instance_class
        return {f"{owner.__module__}:{owner.__name__}": [_from_type(each) for each in kind]}
    if isinstance(kind, types.BaseTuple):
        return [_from_type(each) for each in kind]
    if isinstance(kind, types.Omitted):
        return {"default": kind.value}
    return str(kind)


def _to_type(written: Any) -> Any:
    from numba import typeof, types

    if isinstance(written, list):
        return types.BaseTuple.from_types([_to_type(each) for each in written])
    if isinstance(written, dict):
        ((key, value),) = written.items()
        if key == "default":
            return types.Omitted(value)
        module, name = key.split(":")
        owner = getattr(importlib.import_module(module), name)
        return types.BaseTuple.from_types([_to_type(each) for each in value], owner)
    if written.startswith("NumPyRandomGenerator"):
        return typeof(importlib.import_module("numpy.random").default_rng(0))
    element, *array = written.split()
    scalar = getattr(types, "boolean" if element == "bool" else element)
    return types.Array(scalar, int(array[0][:-1]), array[0][-1], readonly=len(array) > 1) if array else scalar
