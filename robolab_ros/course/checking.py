"""A student's own check, at the end of their script or notebook."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from robolab_ros.core.plugins import mark_as_users
from robolab_ros.course.marks import CASES, Marks, try_cases


def check(exercise: str, functions: Mapping[str, Any], seed: int = 0) -> None:
    """Try the functions as `robolab grade` does, print the score, and show the worst case.

    A script gets the picture as a file beside it, and a notebook below the cell.
    """
    from robolab_ros.drawing.sketch import save_sketch, show_sketch  # Matplotlib is slow to import

    for function in functions.values():
        if getattr(function, "__globals__", None) is functions:
            mark_as_users(function.__code__.co_filename)
    marks = Marks(list(try_cases(exercise, functions, seed)))
    for part, passed in marks.by_part.items():
        print(f"{part}: {passed} of {CASES} cases")
    print(f"Score: {marks.score}%. {marks.sentence}")
    if "get_ipython" in functions:
        show_sketch(marks.worst.sketch, marks.sentence)
    else:
        picture = Path(functions.get("__file__", exercise)).with_suffix(".png")
        save_sketch(marks.worst.sketch, marks.sentence, picture)
        print(f"Picture: {picture}")
