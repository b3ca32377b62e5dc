"""A ROS 2 parameter file, with a record of which of its values were used."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.formats import _yaml

_PARAMETERS, _ANY = "ros__parameters", "**"
_MOST_LISTED = 3  # ignored keys of one group; more are shown as group.*


class ParameterFile:
    """Its sections by node name, each with dotted keys. Make and use it under `blame`."""

    def __init__(self, path: Path, namespace: str = "") -> None:
        self.sections: dict[str, dict[str, Any]] = {}
        self._taken: dict[tuple[str, str], str] = {}
        found = list(_sections(_yaml.read_yaml(path, allow_repeats=True), ()))
        if not found:
            raise InputError(f"this is not a ROS parameter file: it has no '{_PARAMETERS}'")
        spaces = {_namespace(names) for names, _ in found} - {""}
        chosen = namespace.strip("/") if len(spaces) != 1 else min(spaces)
        if len(spaces) > 1 and chosen not in spaces:
            raise InputError(f"it is for the namespaces {', '.join(sorted(spaces))}: name one of them")
        for names, values in found:
            if _namespace(names) in ("", chosen):
                self.sections.setdefault(names[-1].replace("*", _ANY, names[-1] == "*"), {}).update(values)

    def get(self, node: str, key: str, default: Any = None) -> Any:
        value = self.sections.get(node, {}).get(key)
        return self.sections.get(_ANY, {}).get(key, default) if value is None else value

    def names(self, node: str, key: str, default: str = "") -> list[str]:
        """A list of names, or one text with spaces between them."""
        value = self.get(node, key, default)
        return [str(name) for name in value] if isinstance(value, list) else str(value).split()

    def take(self, node: str, key: str, use: str = "") -> Any:
        """The value, noted as used for that parameter of ours."""
        if (value := self.get(node, key)) is not None:
            self._taken[node if key in self.sections.get(node, {}) else _ANY, key] = use
        return value

    def summary(self) -> str:
        """What was taken and what was ignored, a line for each section."""
        taken, ignored, unused = [], [], []
        for node, values in self.sections.items():
            used = {key: self._taken[node, key] for key in values if (node, key) in self._taken}
            if not used:
                unused.append(node)
                continue
            words = (f"{key} as {use}" if use else key for key, use in used.items())
            taken.append(f"  {node}: {', '.join(words)}")
            if rest := _abridged([key for key in values if key not in used], list(used)):
                ignored.append(f"  {node}: {rest}")
        ignored += [f"  all of: {', '.join(unused)}"] if unused else []
        return "\n".join(["taken:", *(taken or ["  nothing"]), "ignored:", *(ignored or ["  nothing"])])


def _sections(tree: Any, names: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    for key, value in tree.items() if isinstance(tree, dict) else ():
        if key == _PARAMETERS and names:
            yield names, dict(_flattened(_yaml.mapping(value, f"{'/'.join(names)}.{key}"), ""))
        else:
            yield from _sections(value, (*names, *filter(None, str(key).split("/"))))


def _namespace(names: tuple[str, ...]) -> str:
    """A costmap lies in a namespace of its own name, which does not count."""
    return "/".join(name for name in names if name not in ("*", _ANY, names[-1]))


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
