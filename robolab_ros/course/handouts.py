"""An exercise as a student gets it, made from its one source: a script or a notebook, blank or solved."""

import ast
import re
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError, suggest

EXERCISES = (  # in the order of the course
    "kinematics",
    "wall_following",
    "bug2",
    "triangulation",
    "virtual_wall",
    "sensor_model",
    "line_fitting",
    "growing_obstacles",
    "shortest_path",
    "particle_filter",
    "potential_field",
    "spanning_tree",
)
_SOLUTION = re.compile(r"^( +)# BEGIN SOLUTION\n+(.*?)^ +# END SOLUTION\n", re.M | re.S)
_CHECK = """if __name__ == "__main__":  # run this to try your work
    from robolab_ros.course import check

    check("{}", globals())
"""


def check_name(exercise: str) -> None:
    if exercise not in EXERCISES:
        raise InputError(f"there is no exercise '{exercise}': {suggest(exercise, EXERCISES)}")


def script(exercise: str, *, solved: bool = False) -> str:
    """The text of the exercise's Python file. Run, it checks itself."""
    check_name(exercise)
    source = (Path(__file__).with_name("exercises") / f"{exercise}.py").read_text(encoding="utf-8")
    body = _SOLUTION.sub(r"\2" if solved else r"\1raise NotImplementedError  # your code goes here\n", source)
    return f"{body}\n\n{_CHECK.format(exercise)}"


def description(exercise: str) -> str:
    """Its title, task and equations, as Markdown."""
    return str(ast.get_docstring(ast.parse(script(exercise))))


def notebook(exercise: str, *, solved: bool = False) -> dict[str, Any]:
    """The exercise as a Jupyter notebook's JSON: the task, a cell for each function, and the check."""
    code = script(exercise, solved=solved).split('\n"""\n', 1)[1]
    cells: list[dict[str, Any]] = [{"cell_type": "markdown", "source": description(exercise)}]
    cells += [
        {"cell_type": "code", "source": part.strip(), "outputs": [], "execution_count": None}
        for part in code.split("\n\n\n")
    ]
    return {
        "cells": [{**cell, "id": f"cell-{number}", "metadata": {}} for number, cell in enumerate(cells)],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
