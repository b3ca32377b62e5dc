"""A kernel's argument types as a line of text. Numba is imported late: some nodes have no kernel."""

import ast
import importlib
from collections.abc import Iterable
from typing import Any

RECORDING = "ROBOLAB_RECORD_KERNELS"  # names a file that each process adds its signatures to


def signature_line(name: str, kinds: Iterable[Any]) -> str:
    return f"{name} {[_from_type(each) for each in kinds]!r}"


def argument_types(written: str) -> tuple[Any, ...]:
    """From what follows the name in a signature's line."""
    return tuple(map(_to_type, ast.literal_eval(written)))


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
