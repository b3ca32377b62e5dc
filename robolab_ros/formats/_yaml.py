"""YAML files, read so that every complaint names the place and the cause."""

import math
import re
import reprlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.limits import MAX_COORDINATE, MAX_VERTICES, MAX_YAML_BYTES, check_limit
from robolab_ros.formats.text import read_text

_MAX_DEPTH = 32
_MAX_VALUES = 3 * MAX_VERTICES
_BaseLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_BaseLoader):
    allow_repeats = False

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        # Keys are names: a fence called 1 or "no" keeps that name, and a repeated one must not vanish.
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode) and not key.tag.endswith(":merge"):
                if key.value in seen and not self.allow_repeats:
                    raise InputError(f"line {key.start_mark.line + 1}: '{key.value}' is given twice")
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)

    def construct_decimal(self, node: Any) -> int:
        """010 is ten, as whoever pads a column means it; YAML 1.1 would read eight."""
        text = self.construct_scalar(node)
        return int(text) if re.fullmatch(r"[-+]?\d+", text) else self.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_decimal)
# YAML 1.1 takes 1e-2, -.5 and 08 for text; people mean numbers.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"), list("-+.0123456789")
)


class _RosLoader(_Loader):
    allow_repeats = True  # ROS takes a key's last value, and robots' parameter files rely on that


def read_yaml(path: Path, *, allow_repeats: bool = False) -> dict[str, Any]:
    """The mapping that a file holds. Call it under `blame`."""
    return parse_yaml(read_text(path, MAX_YAML_BYTES), allow_repeats=allow_repeats)


def parse_yaml(text: str, *, allow_repeats: bool = False) -> dict[str, Any]:
    try:
        _check_size(text)
        document = yaml.load(text, _RosLoader if allow_repeats else _Loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        tabs = "\t" in "".join(text.split("\n")[line - 1 : line])
        cause = "indent with spaces, not tabs" if tabs else error.problem
        raise InputError(f"line {line}: this is not valid YAML: {cause}") from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, OverflowError) as error:
        raise InputError(f"this is not valid YAML: {str(error).splitlines()[0]}") from None
    return mapping(document, "the file")


def _check_size(text: str) -> None:
    """Refuse deep nesting and aliases that multiply, before anything is built from them."""
    values, opened, sizes = 0, list[tuple[str | None, int]](), dict[str, int]()
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.AliasEvent) and any(event.anchor == anchor for anchor, _ in opened):
            line = event.start_mark.line + 1 if event.start_mark else 1
            raise InputError(f"line {line}: the alias *{event.anchor} holds itself")
        values += sizes.get(event.anchor or "", 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, values))
            check_limit(len(opened), _MAX_DEPTH, "levels of nesting")
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            if anchor:
                sizes[anchor] = values - before
        check_limit(values, _MAX_VALUES, "values")


def dump_yaml(document: dict[str, Any]) -> str:
    return yaml.safe_dump(document, default_flow_style=None, sort_keys=False, allow_unicode=True, width=110)


def mapping(
    value: Any, place: str, known: Collection[str] | None = None, required: Collection[str] = ()
) -> dict[str, Any]:
    """A mapping with all the required keys, and only known ones if those are given."""
    value = {} if value is None else value
    if not isinstance(value, dict):
        raise InputError(f"{place} must hold 'key: value' pairs, not {_brief(value)}")
    for key in value:
        if known is not None and key not in known:
            raise InputError(f"{place} has an unknown key '{key}': {suggest(key, known)}")
    for key in required:
        if key not in value:
            raise InputError(f"{place} lacks the key '{key}'")
    return value


def check_version(document: dict[str, Any], newest: int = 1) -> None:
    version = number(document.get("version", 1), "version")
    if version not in range(1, newest + 1):
        raise InputError(f"version {version:g} is not one that this release reads (up to {newest})")


def sequence(value: Any, place: str) -> list[Any]:
    if value is not None and not isinstance(value, list):
        raise InputError(f"{place} must be a list, not {_brief(value)}")
    return value or []


def text(value: Any, place: str) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{place} must be text, not {_brief(value)}")
    return value


def topic(value: Any, place: str) -> str:
    if not re.fullmatch(r"(~?/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", text(value, place), flags=re.ASCII):
        raise InputError(f"{place}: '{value}' cannot be a topic's name: use letters, digits, _ and /")
    return str(value)


def number(value: Any, place: str, low: float = -MAX_COORDINATE, high: float = MAX_COORDINATE) -> float:
    if isinstance(value, str):  # a quoted number is still a number
        try:
            value = float(value)
        except ValueError:
            hint = "; write decimals with a point" if "," in value else ""
            raise InputError(f"{place} must be a number, not {_brief(value)}{hint}") from None
    if isinstance(value, bool) or not isinstance(value, int | float) or not -math.inf < value < math.inf:
        raise InputError(f"{place} must be a finite number, not {_brief(value)}")
    if not low <= value <= high:
        raise InputError(f"{place} must be {low:g} to {high:g}, not {_brief(value)}")
    return float(value)


def numbers(value: Any, place: str, *names: str) -> list[float]:
    """A list with one number for each name."""
    if not isinstance(value, list) or len(value) != len(names):
        raise InputError(f"{place} must be [{', '.join(names)}], not {_brief(value)}")
    return [number(item, f"{name} of {place}") for item, name in zip(value, names, strict=True)]


def points(value: Any, place: str, at_least: int) -> Floats:
    """A list of [x, y] as an array (n, 2)."""
    items = sequence(value, place)
    check_limit(len(items), MAX_VERTICES, f"points in {place}")
    corners = [numbers(item, f"{place}[{index}]", "x", "y") for index, item in enumerate(items)]
    if len(corners) < at_least:
        raise InputError(f"{place} needs at least {at_least} points, and has {len(corners)}")
    return np.array(corners).reshape(-1, 2)


def _brief(value: Any) -> str:
    return reprlib.repr(value)
