"""Trying each part of an exercise on its cases, and what that adds up to."""

import importlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from robolab_ros.course.case import Case, Part, Wrong
from robolab_ros.course.handouts import check_name

CASES = 8  # for each part
_LONGEST_SENTENCE = 400


class Outcome(NamedTuple):
    part: str
    number: int
    complaint: str  # empty if the case was passed
    size: float  # of the failure
    sketch: list[dict[str, Any]]


@dataclass(frozen=True)
class Marks:
    """One submission's outcome in every case."""

    outcomes: list[Outcome]

    @property
    def by_part(self) -> dict[str, int]:
        """The cases passed, for each of the exercise's functions."""
        parts = dict.fromkeys(outcome.part for outcome in self.outcomes)
        return {part: sum(o.part == part and not o.complaint for o in self.outcomes) for part in parts}

    @property
    def score(self) -> int:
        """The cases passed, in percent, rounded down."""
        return 100 * sum(self.by_part.values()) // len(self.outcomes)

    @property
    def worst(self) -> Outcome:
        """The largest failure of the first part that has one, as later parts may build on it."""
        failed = [outcome for outcome in self.outcomes if outcome.complaint]
        if not failed:
            return self.outcomes[-1]
        return max((each for each in failed if each.part == failed[0].part), key=lambda each: each.size)

    @property
    def sentence(self) -> str:
        """What went wrong in the worst case."""
        part, number, complaint, *_ = self.worst
        return f"In {part}, case {number + 1}: {complaint}" if complaint else "Every case is right."


def cases_of(exercise: str) -> list[tuple[Part, int]]:
    check_name(exercise)
    parts = importlib.import_module(f"robolab_ros.course.marking.{exercise}").PARTS
    return [(part, number) for part in parts for number in range(CASES)]


def try_cases(exercise: str, functions: Mapping[str, Any], seed: int) -> Iterator[Outcome]:
    return (try_case(part, number, functions, seed) for part, number in cases_of(exercise))


def try_case(part: Part, number: int, functions: Mapping[str, Any], seed: int) -> Outcome:
    case, complaint, size = Case(functions, part.__name__, number, seed), "", 0.0
    try:
        part(case)
    except Wrong as wrong:
        complaint, size = one_line(str(wrong)), wrong.size
    return Outcome(case.part, number, complaint, size, case.sketch)


def one_line(text: str) -> str:
    """Short, printable, and without objects' addresses, which differ from run to run."""
    text = " ".join(re.sub(r" at 0x\w+", "", text).split())[:_LONGEST_SENTENCE]
    return "".join(character if character.isprintable() else "?" for character in text)
