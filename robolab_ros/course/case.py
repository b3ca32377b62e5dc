"""One try of a student's function: its random inputs, the call, and a sketch of what came of it."""

import copy
import math
import random
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.plugins import describe_error, finite_array


class Wrong(BaseException):
    """A case has failed. It may be raised within the student's code, whose `except Exception` must let it by.

    Of two failures of one function, that with the larger `size` is the worse.
    """

    def __init__(self, sentence: str, size: float = math.inf) -> None:
        super().__init__(sentence)
        self.size = float(size)


class Case:
    def __init__(self, functions: Mapping[str, Any], part: str, number: int, seed: int) -> None:
        self._functions, self.part, self.number = functions, part, number
        self.rng = np.random.default_rng([seed, number, *part.encode()])
        self.sketch: list[dict[str, Any]] = []  # for `drawing.sketch`
        # For a student who draws from the global generators.
        random.seed(number)
        np.random.seed(number)  # noqa: NPY002

    def call(self, *arguments: Any, name: str = "") -> Any:
        """Call the part's function, or another, with copies of the arrays and containers."""
        name = name or self.part
        if not callable(function := self._functions.get(name)):
            raise Wrong(f"There is no function {name}.")
        copies = [copy.deepcopy(a) if isinstance(a, np.ndarray | list | set) else a for a in arguments]
        try:
            return function(*copies)
        except NotImplementedError:
            raise Wrong("It has not been written yet, or a function that it needs has not.") from None
        except (Exception, SystemExit) as error:  # it is the student's code, which may raise anything
            raise Wrong(f"It stopped with {describe_error(error)}.") from None

    def numbers(self, answer: Any, shape: tuple[int | None, ...], expected: str) -> Floats:
        """The answer as finite numbers of that shape. `expected` says so in words."""
        try:
            return finite_array(list(answer) if isinstance(answer, set) else answer, shape)
        except ValueError as instead:
            raise Wrong(f"It must return {expected}, but returned {instead}.") from None

    def draw(self, kind: str, role: str, values: ArrayLike, label: str = "") -> None:
        """Add to the picture. The kinds and the roles are those of `drawing.sketch`."""
        self.sketch.append(
            {"kind": kind, "role": role, "values": np.asarray(values).tolist(), "label": label}
        )


Part = Callable[[Case], None]  # it has the name of the function that it marks, and raises Wrong


def compare(what: str, answer: ArrayLike, expected: ArrayLike, tolerance: float = 1e-4) -> None:
    """`what` begins the sentence, as in "The heading"."""
    if (error := np.max(np.abs(np.subtract(answer, expected)))) > tolerance:
        raise Wrong(f"{what} should be {in_words(expected)}, but is {in_words(answer)}.", error)


def in_words(values: ArrayLike) -> str:
    words = [f"{round(value, 4) + 0.0:g}" for value in np.ravel(values).tolist()]
    return words[0] if len(words) == 1 else f"({', '.join(words)})"


def as_tuples(points: ArrayLike) -> list[Any]:
    return [tuple(point) for point in np.asarray(points).tolist()]
