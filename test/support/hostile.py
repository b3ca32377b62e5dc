"""Messages that no sound publisher would send, made from a message's type alone."""

import array
import copy
import importlib
import math
import re

import numpy as np

_LONG = 150_000  # numbers in an oversized array: more than a scan may have
_MANY = 300  # messages in an oversized list
_CODES = {"float": "f", "double": "d", "int8": "b", "uint8": "B"}


def plausible(kind, header):
    """A message with the header, and three items in each list: it gets past the first checks."""
    message = kind()
    for name, declared in kind.get_fields_and_field_types().items():
        item = re.fullmatch(r"sequence<(.*)>", declared)
        if declared == "std_msgs/Header":
            setattr(message, name, copy.deepcopy(header))
        elif item and "/" in item[1]:
            package, _, inner = item[1].partition("/")
            inner = getattr(importlib.import_module(f"{package}.msg"), inner)
            setattr(message, name, [plausible(inner, header) for _ in range(3)])
        elif item and item[1] in _CODES:
            setattr(message, name, array.array(_CODES[item[1]], [1, 1, 1]))
        elif "/" in declared:
            setattr(message, name, plausible(type(getattr(message, name)), header))
    return message


def spoilers(message):
    """Pairs of a name and a function that spoils one field of a copy of such a message."""
    for path, declared, value in _fields(message):
        for label, spoil in _ways(declared, value, path[-1]).items():
            yield f"{'.'.join(map(str, path))} {label}", lambda sound, p=path, s=spoil: _changed(sound, p, s)


def nan_fields(message):
    """The names of the fields that hold a NaN, at any depth."""
    for name in message.get_fields_and_field_types():
        value = getattr(message, name)
        if isinstance(value, float | np.ndarray | array.array):
            if value != value if isinstance(value, float) else np.isnan(value).any():
                yield name
        else:
            for item in value if isinstance(value, list) else [value]:
                yield from nan_fields(item) if hasattr(item, "get_fields_and_field_types") else ()


def _fields(message, path=()):
    for name, declared in message.get_fields_and_field_types().items():
        value = getattr(message, name)
        yield (*path, name), declared, value
        if hasattr(value, "get_fields_and_field_types"):
            yield from _fields(value, (*path, name))
        elif isinstance(value, list) and value and hasattr(value[-1], "get_fields_and_field_types"):
            yield from _fields(value[-1], (*path, name, -1))


def _ways(declared, value, name):
    ways = {}
    numbers = {"nan": math.nan, "inf": math.inf, "huge": -1e30 if name == "y" else 1e30}
    if isinstance(value, float):
        return {label: lambda _, number=number: number for label, number in numbers.items()}
    if isinstance(value, array.array | np.ndarray) and np.asarray(value).dtype.kind == "f":
        ways = {
            label: lambda old, number=number: [number] * (len(old) or 3) for label, number in numbers.items()
        }
    if declared.startswith("sequence"):
        count = _LONG if isinstance(value, array.array) else _MANY
        ways |= {"empty": lambda old: old[:0], "oversized": lambda old: (old[-1:] or _filler(old)) * count}
    elif declared == "string":
        ways = {"empty": lambda _: "", "oversized": lambda _: "x" * 10_000}
    elif declared in ("uint32", "int32"):
        ways = {"zero": lambda _: 0, "huge": lambda _: 2**31 - 1}
        ways |= {"negative": lambda _: -5} if declared == "int32" else {}
    return ways


def _filler(empty):
    return array.array(empty.typecode, [1]) if isinstance(empty, array.array) else []


def _changed(message, path, spoil):
    """Only what lies on the path is copied."""
    step, *rest = path
    old = message[step] if isinstance(step, int) else getattr(message, step)
    new, result = _changed(old, rest, spoil) if rest else spoil(old), copy.copy(message)
    if isinstance(step, int):
        result[step] = new
    else:
        setattr(result, step, new)
    return result
