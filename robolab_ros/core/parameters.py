"""Parameters, described once. ROS declarations, options and the docs' tables are made from these."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypeVar

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.renamed import CHOICES, current_name

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Spec:
    """One parameter. Its type is its default's: bool, int, float, str, or a tuple of floats."""

    name: str
    default: Any
    help: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    fixed: bool = False  # read once, when a node starts

    @property
    def allowed(self) -> str:
        """The acceptable values in words, or nothing if any will do."""
        if self.choices:
            return ", ".join(self.choices)
        if self.low is not None and self.high is not None:
            return f"{self.low:g} to {self.high:g}"
        if self.low is not None:
            return f"at least {self.low:g}"
        return "" if self.high is None else f"at most {self.high:g}"

    def checked(self, value: Any) -> Any:
        """The value in this parameter's type, or an InputError that says what would do."""
        if isinstance(self.default, tuple):
            if isinstance(value, str) or not hasattr(value, "__iter__"):
                raise InputError(f"{self.name} must be a list of numbers, not {value!r}")
            return tuple(float(self._number(item)) for item in value)
        if isinstance(self.default, bool | str):
            if not isinstance(value, type(self.default)):
                kind = "text" if isinstance(self.default, str) else "true or false"
                raise InputError(f"{self.name} must be {kind}, not {value!r}")
            if isinstance(value, str) and value in CHOICES and CHOICES[value] in self.choices:
                value = current_name(value, CHOICES)
            if self.choices and value not in self.choices:
                raise InputError(f"{self.name} cannot be {value!r}: {suggest(value, self.choices)}")
            return value
        if isinstance(self.default, Integral) and self._number(value) != int(value):
            raise InputError(f"{self.name} must be a whole number, not {value!r}")
        return type(self.default)(self._number(value))

    def _number(self, value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{self.name} must be a finite number, not {value!r}")
        number = float(value)
        if (self.low is not None and number < self.low) or (self.high is not None and number > self.high):
            raise InputError(f"{self.name} must be {f'{self.allowed} {self.unit}'.strip()}, not {value!r}")
        return value


def parameter(
    default: _Value,
    help: str,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    *,
    choices: Sequence[str] = (),
    fixed: bool = False,
) -> _Value:
    """A field of a `Parameters` dataclass."""
    spec = Spec("", default, help, unit, low, high, tuple(choices), fixed)
    return dataclasses.field(default=default, metadata={"spec": spec})


@dataclass(frozen=True)
class Parameters:
    """Base of the frozen dataclasses of parameters: an instance that exists is in range."""

    def __post_init__(self) -> None:
        for spec in self.specs():
            object.__setattr__(self, spec.name, spec.checked(getattr(self, spec.name)))

    @classmethod
    def specs(cls) -> list[Spec]:
        return [dataclasses.replace(f.metadata["spec"], name=f.name) for f in dataclasses.fields(cls)]

    @classmethod
    def pick(cls: "type[_Parameters]", values: Mapping[str, Any]) -> "_Parameters":
        """An instance from those of the values that it has a field for."""
        return cls(**{f.name: values[f.name] for f in dataclasses.fields(cls) if f.name in values})


_Parameters = TypeVar("_Parameters", bound=Parameters)
