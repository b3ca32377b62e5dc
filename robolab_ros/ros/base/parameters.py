"""ROS parameters from the dataclasses of `core.parameters`."""

import array
import difflib
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult

from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, Spec, parameter

_Group = TypeVar("_Group", bound=Parameters)
_FOREIGN = ("use_sim_time", "qos_overrides.", "start_type_description_service")


@dataclass(frozen=True)
class Frames(Parameters):
    """The names of the three frames that most nodes use."""

    map_frame: str = parameter("map", "Frame that does not drift")
    odom_frame: str = parameter("odom", "Frame that does not jump")
    base_frame: str = parameter("base_link", "Frame of the robot's centre")


class Declared(Generic[_Group]):
    """In a node's class, `limits = Declared(DriveLimits)` declares that group's fields as parameters.

    `self.limits` is then always the current, checked instance. Groups share a field of the same name.
    """

    def __init__(self, group: type[_Group]) -> None:
        self.group = group

    def __get__(self, node: Any, owner: type) -> _Group:
        return self if node is None else node.parameter_store.groups[self.group]  # type: ignore[return-value]


def declared_groups(node_class: type) -> list[type[Parameters]]:
    """The most derived class's groups first."""
    members = (member for cls in node_class.__mro__ for member in vars(cls).values())
    return [member.group for member in members if isinstance(member, Declared)]


def declared_specs(node_class: type) -> dict[str, Spec]:
    """By ROS name, in which a field's double underscore is a dot."""
    specs: dict[str, Spec] = {}
    for group in declared_groups(node_class):
        for spec in group.specs():
            specs.setdefault(spec.name.replace("__", "."), spec)
    return specs


class ParameterStore:
    """Declares a node's parameters, and takes a change either whole or not at all."""

    def __init__(
        self, node: Any, defaults: Mapping[str, Any], given: Mapping[str, Any], on_change: Callable[[], None]
    ) -> None:
        self._specs = declared_specs(type(node))
        self._classes = declared_groups(type(node))
        self._on_change = on_change
        self._values = {
            spec.name: _checked(spec, given.get(name, defaults.get(name, spec.default)))
            for name, spec in self._specs.items()
        }
        self.groups = self._build(self._values)
        self.ignored = [self._hint(n) for n in given if n not in self._specs and not n.startswith(_FOREIGN)]
        declarations = [
            (name, _for_ros(self._values[s.name]), _describe(s)) for name, s in self._specs.items()
        ]
        node.declare_parameters("", declarations, ignore_override=True)
        node.add_on_set_parameters_callback(self._change)

    def _build(self, values: Mapping[str, Any]) -> dict[type[Parameters], Parameters]:
        return {group: group.pick(values) for group in self._classes}

    def _hint(self, name: str) -> str:
        close = difflib.get_close_matches(name, self._specs, n=1, cutoff=0.88)
        return f"{name} (did you mean {close[0]}?)" if close else name

    def _change(self, parameters: list[Any]) -> SetParametersResult:
        before = self.groups
        try:
            ours = [(self._specs[p.name], p.value) for p in parameters if p.name in self._specs]
            values = self._values | {spec.name: _checked(spec, value) for spec, value in ours}
            if values != self._values:
                self.groups = self._build(values)
                self._on_change()
        except InputError as error:
            self.groups = before
            return SetParametersResult(successful=False, reason=str(error))
        self._values = values
        return SetParametersResult(successful=True)


def _checked(spec: Spec, value: Any) -> Any:
    if isinstance(spec.default, str) and isinstance(value, list) and all(isinstance(v, str) for v in value):
        value = ",".join(value)  # a list of names is kept as one text
    return spec.checked(list(value) if isinstance(value, array.array) else value)


def _for_ros(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _describe(spec: Spec) -> ParameterDescriptor:
    # Dynamic typing lets people write 1 for 1.0; the type is checked here instead.
    descriptor = ParameterDescriptor(
        description=f"{spec.help} ({spec.unit})" if spec.unit else spec.help,
        additional_constraints=spec.allowed,
        read_only=spec.fixed,
        dynamic_typing=True,
    )
    if spec.allowed and type(spec.default) in (int, float):
        kind, widest = type(spec.default), sys.maxsize if isinstance(spec.default, int) else 1e300
        ends = {
            "from_value": kind(-widest if spec.low is None else spec.low),
            "to_value": kind(widest if spec.high is None else spec.high),
        }
        if kind is int:
            descriptor.integer_range = [IntegerRange(**ends)]
        else:
            descriptor.floating_point_range = [FloatingPointRange(**ends)]
    return descriptor
