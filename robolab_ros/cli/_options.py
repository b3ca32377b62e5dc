"""What the subcommands share: options made from parameters, and progress on a terminal."""

import functools
import importlib.util
import inspect
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Annotated, Any, TypeVar

import typer

from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.parameters import Parameters, Spec

_Command = Callable[..., None]
_Item = TypeVar("_Item")

Host = Annotated[str, typer.Option(help="Address for the live view. Beyond loopback, its link holds a key.")]
Port = Annotated[int | None, typer.Option(min=0, max=65535, help="Port for it; else 8080, or any free one.")]


def with_parameters(
    argument: str, group: type[Parameters], skip: Collection[str] = ()
) -> Callable[[_Command], _Command]:
    """Give a command one option for each field of `group`; it gets the instance as `argument`."""
    specs = [spec for spec in group.specs() if spec.name not in skip]

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def wrapper(**values: Any) -> None:
            chosen = group(**{spec.name: values.pop(spec.name) for spec in specs})
            command(**values, **{argument: chosen})

        own = [p for p in inspect.signature(command).parameters.values() if p.name != argument]
        options = [p.replace(kind=p.KEYWORD_ONLY) for p in own] + [_option(spec) for spec in specs]
        wrapper.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {option.name: option.annotation for option in options}
        return wrapper

    return decorate


def _option(spec: Spec) -> inspect.Parameter:
    details = "; ".join(filter(None, [spec.unit, spec.allowed]))
    option = typer.Option(help=f"{spec.help} ({details})" if details else spec.help)
    kind = list[float] if isinstance(spec.default, tuple) else type(spec.default)
    annotation = Annotated[kind, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        spec.name, inspect.Parameter.KEYWORD_ONLY, default=spec.default, annotation=annotation
    )


def need_ros(job: str) -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError(f"{job} needs ROS 2; `robolab doctor` says how to get it")


def check_finite(option: str, values: Sequence[float] | None) -> None:
    if not all(abs(value) <= MAX_COORDINATE for value in values or ()):
        raise InputError(
            f"{option} needs finite numbers {WITHIN_LIMIT}, not {' '.join(map(str, values or ()))}"
        )


def progress(items: Iterable[_Item], label: str, total: int | None = None) -> Iterator[_Item]:
    """The items, with a progress bar if someone is watching."""
    if not sys.stderr.isatty():
        return iter(items)
    from rich.console import Console
    from rich.progress import track

    return iter(track(items, label, total=total, console=Console(stderr=True), transient=True))
