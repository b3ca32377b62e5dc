"""A ROS 2 parameter file, with a record of which of its values were used."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.formats import _yaml
from robolab_ros.formats._substitutions import substituted, with_namespace
from robolab_ros.formats.text import blame

COSTMAPS = ("local_costmap", "global_costmap")  # each lies in a namespace of its own name
_PARAMETERS, _ANY = "ros__parameters", "**"
_MOST_LISTED = 3  # ignored keys of one group; more are shown as group.*
_Section = tuple[tuple[str, ...], dict[str, Any]]  # a node's namespaces and name, and its values


class ParameterFile:
    """Its sections by node name, each with dotted keys. Make and use it under `blame`.

    A value's substitutions are made when it is asked for, so that one in an unused value cannot fail.
    """

    def __init__(self, path: Path, namespace: str = "", variables: Mapping[str, str] | None = None) -> None:
        self.folder = path.parent
        self.sections: dict[str, dict[str, Any]] = {}
        self.warnings: list[str] = []  # each about something that a long list must not hide
        self.variables = {**(variables or {}), "namespace": namespace.strip("/")}
        self._taken: dict[tuple[str, str], list[str]] = {}
        found = list(self._sections(_yaml.read_yaml(path, allow_repeats=True), ()))
        if not found:
            raise InputError(f"this is not a ROS parameter file: it has no '{_PARAMETERS}'")
        no_namespaces = {"*", _ANY, *COSTMAPS, *(names[-1] for names, _ in found)}
        spaces = ["/".join(name for name in names if name not in no_namespaces) for names, _ in found]
        named = set(spaces) - {""}
        chosen = namespace.strip("/") if len(named) != 1 else min(named)
        if len(named) > 1 and chosen not in named:
            raise InputError(f"it is for the namespaces {', '.join(sorted(named))}: name one of them")
        for space, (names, values) in zip(spaces, found, strict=True):
            if space in ("", chosen):
                self.sections.setdefault(_ANY if names[-1] == "*" else names[-1], {}).update(values)

    def get(self, node: str, key: str, default: Any = None) -> Any:
        value = self.sections.get(node, {}).get(key, self.sections.get(_ANY, {}).get(key))
        with blame(f"{node}.{key}"):
            value = substituted(value, self.variables)
        return default if value is None else value

    def number(self, node: str, key: str, default: float = 0.0) -> float:
        return _yaml.number(self.get(node, key, default), f"{node}.{key}", -math.inf, math.inf)

    def keys_under(self, node: str, group: str) -> list[str]:
        """With the group's name before each."""
        return [key for key in self.sections.get(node, {}) if key.startswith(f"{group}.")]

    def names(self, node: str, key: str, default: str = "") -> list[str]:
        """A list of names, or one text with spaces between them."""
        value = self.get(node, key, default)
        return [str(name) for name in value] if isinstance(value, list) else str(value).split()

    def take(self, node: str, key: str, use: str = "") -> Any:
        """The value, noted as used for that parameter of ours."""
        if (value := self.get(node, key)) is not None:
            uses = self._taken.setdefault((node if key in self.sections.get(node, {}) else _ANY, key), [])
            uses += [use] if use and use not in uses else []
        return value

    def summary(self) -> str:
        """What was taken and what was ignored, a line for each section."""
        taken, ignored, unused = [], [], []
        for node, values in self.sections.items():
            used = {key: " and ".join(self._taken[node, key]) for key in values if (node, key) in self._taken}
            if not used:
                unused.append(node)
                continue
            words = (f"{key} as {use}" if use else key for key, use in used.items())
            taken.append(f"  {node}: {', '.join(words)}")
            if rest := _abridged([key for key in values if key not in used], list(used)):
                ignored.append(f"  {node}: {rest}")
        ignored += [f"  all of: {', '.join(unused)}"] if unused else []
        return "\n".join(["taken:", *(taken or ["  nothing"]), "ignored:", *(ignored or ["  nothing"])])

    def _sections(self, tree: dict[str, Any], names: tuple[str, ...]) -> Iterator[_Section]:
        place, strays = "/".join(names), []
        for key, value in tree.items():
            if names and get_close_matches(key.lower(), [_PARAMETERS], cutoff=0.75):
                if key != _PARAMETERS:
                    self.warnings.append(f"{place} has '{key}', which is read as '{_PARAMETERS}'")
                yield names, dict(_flattened(_yaml.mapping(value, f"{place}.{key}"), ""))
            elif isinstance(value, dict):
                parts = with_namespace(key, self.variables["namespace"]).split("/")
                yield from self._sections(value, (*names, *filter(None, parts)))
            elif value is not None:
                strays.append(key)
        if strays:
            where = f" of {place}" if place else ""
            self.warnings.append(f"not read, as outside any '{_PARAMETERS}': {', '.join(strays)}{where}")


def _flattened(tree: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value


def _abridged(keys: list[str], used: list[str]) -> str:
    sizes = Counter(key.split(".")[0] for key in keys)
    partly = {key.split(".")[0] for key in used}
    words = []
    for key in keys:
        group = key.split(".")[0]
        short = f"the rest of {group}.*" if group in partly else f"{group}.*"
        words.append(key if sizes[group] <= _MOST_LISTED else short)
    return ", ".join(dict.fromkeys(words))
