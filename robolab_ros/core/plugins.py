"""A class chosen by a parameter: one of ours by its name, or a user's own as `FILE.py:Class`.

Whatever goes wrong in a user's code is told with their file and line. A node would refuse the message that
led to it and carry on, so whoever runs the nodes listens with `on_user_error`, and stops them.
"""

import importlib
import runpy
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, JobFailed, suggest
from robolab_ros.core.limits import MAX_COORDINATE

_user_files: set[str] = set()
_listeners: list[Callable[[Exception], object]] = []


def load_plugin(choice: str, shipped: Mapping[str, Any], methods: Iterable[str] = ()) -> Any:
    """One of the shipped classes, or `FILE.py:Class` or `package.module:Class` if it has those methods."""
    if choice in shipped:
        return shipped[choice]
    source, _, name = choice.rpartition(":")
    if not source:
        raise InputError(f"there is no '{choice}': {suggest(choice, shipped)} (or give FILE.py:Class)")
    names = load_user_module(source)
    if not callable(names.get(name)):
        raise InputError(f"{source} has no class '{name}'")
    if missing := [method for method in methods if not callable(getattr(names[name], method, None))]:
        raise InputError(f"{choice} needs the method {' and '.join(missing)}")
    return names[name]


def load_user_module(source: str) -> dict[str, Any]:
    """The names that a user's `FILE.py` or `package.module` defines."""
    path = Path(source).expanduser()
    if source.endswith(".py") and not path.is_file():
        raise InputError(f"{source}: there is no such file")
    try:
        if source.endswith(".py"):
            mark_as_users(str(path))
            return runpy.run_path(str(path))
        names = vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:  # it is the user's code, which may raise anything
        raise InputError(f"{source} cannot be loaded: {describe_error(error)}") from None
    mark_as_users(names.get("__file__", source))
    return names


def mark_as_users(file: str) -> None:
    """From now on, errors that pass through this file are told by their line in it."""
    _user_files.add(file)


def place_in_user_code(stack: traceback.StackSummary) -> str:
    """The innermost file, line and function of a stack that are a user's. Empty if none is."""
    own = [frame for frame in stack if frame.filename in _user_files]
    return f"{own[-1].filename}, line {own[-1].lineno}, in {own[-1].name}" if own else ""


def describe_error(error: BaseException) -> str:
    """One line: what it is, and where in a user's code it arose, if it did."""
    text, place = str(error), place_in_user_code(traceback.extract_tb(error.__traceback__))
    if isinstance(error, SyntaxError) and error.filename:
        text, place = error.msg, f"{error.filename}, line {error.lineno}"
    return type(error).__name__ + f": {text:.200}" * bool(text) + f" ({place})" * bool(place)


def finite_array(answer: Any, shape: tuple[int | None, ...]) -> Floats:
    """A copy of a user's answer; None in the shape is any length. A ValueError says what it is instead."""
    try:
        array = np.array(answer, float, order="C")
    except (TypeError, ValueError, OverflowError):
        answer, array = None if answer is None else f"{answer!r:.60}", None
    if answer is None or array is None:
        raise ValueError(str(answer))
    if not array.size and shape[:1] == (None,):
        return np.empty([size or 0 for size in shape])
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape, strict=True)):
        raise ValueError(f"an array of shape {array.shape}" if array.ndim else f"the one number {array:g}")
    if len(wild := array[~(np.abs(array) <= MAX_COORDINATE)]):
        raise ValueError(f"the value {wild[0]:g}")
    return array


@contextmanager
def on_user_error(listener: Callable[[Exception], object]) -> Iterator[None]:
    """Within the block, the listener hears of each error of a `Plugin`, whoever catches it."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


class Plugin:
    """One method of a user's object. What it raises, and any answer of the wrong form, is told by line."""

    def __init__(
        self, choice: str, method: Callable[..., Any], error_type: type[Exception] = InputError
    ) -> None:
        self._choice, self._method, self._error_type = choice, method, error_type

    @classmethod
    def load(
        cls, choice: str, shipped: Mapping[str, Any], method: str, error_type: type[Exception] = InputError
    ) -> "Plugin":
        """That method of a class without arguments. No listener hears of a failure: the choice is refused."""
        kind = load_plugin(choice, shipped, [method])
        try:
            return cls(choice, getattr(kind(), method), error_type)
        except Exception as error:
            raise InputError(f"{choice} cannot be made: {describe_error(error)}") from None

    @staticmethod
    def make(choice: str, kind: Callable[..., Any], *arguments: Any) -> Any:
        """An object of the user's class."""
        return Plugin(choice, kind).call(*arguments)

    def call(self, *arguments: Any, allowed: tuple[type[Exception], ...] = ()) -> Any:
        try:
            return self._method(*arguments)
        except allowed:
            raise
        except (Exception, SystemExit) as error:  # it is the user's code, which may raise anything
            raise self._reported(
                f"{self._choice} failed: {describe_error(error)}", self._error_type
            ) from None

    def array(self, answer: Any, shape: tuple[int | None, ...], expected: str) -> Floats:
        """The answer as finite numbers of that shape. `expected` says so in words."""
        try:
            return finite_array(answer, shape)
        except ValueError as instead:
            raise self.wrong(f"must return {expected}, but returned {instead}") from None

    def wrong(self, complaint: str, error_type: type[JobFailed] | None = None) -> Exception:
        """The error to raise for a wrong answer. The complaint follows the method's name."""
        message = f"{getattr(self._method, '__name__', 'it')} {complaint}"
        if code := getattr(self._method, "__code__", None):
            message += f" ({code.co_filename}, line {code.co_firstlineno})"
        return self._reported(f"{self._choice}: {message}", error_type or self._error_type)

    def _reported(self, message: str, error_type: type[Exception]) -> Exception:
        error = error_type(message)
        for listener in _listeners:
            listener(error)
        return error
