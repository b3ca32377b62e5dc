"""`robolab exercise`: the files to hand out."""

from pathlib import Path
from typing import Annotated

import typer

from robolab_ros.core.errors import InputError
from robolab_ros.course.handouts import EXERCISES, check_name, description, notebook, script
from robolab_ros.formats.output import write_json, write_text


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[EXERCISE]...", help="By name, or all. None lists them.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write in.")] = Path(),
    solved: Annotated[bool, typer.Option("--solved", help="With the solutions filled in.")] = False,
) -> None:
    """Write an exercise with its blanks, as a Python file and as a notebook. It overwrites nothing.

    Example: robolab exercise kinematics
    """
    if not names:
        for name in EXERCISES:
            print(f"{name:19}{description(name).splitlines()[0].removeprefix('# ')}")
        return
    chosen = EXERCISES if names == ["all"] else tuple(dict.fromkeys(names))
    for name in chosen:
        check_name(name)
        for file in (out / f"{name}.py", out / f"{name}.ipynb"):
            if file.exists():
                raise InputError(f"{file}: it exists, and may hold your work; choose another --out")
    for name in chosen:
        write_text(out / f"{name}.py", script(name, solved=solved))
        write_json(out / f"{name}.ipynb", notebook(name, solved=solved), indent=1)
        print(out / f"{name}.py", out / f"{name}.ipynb")
