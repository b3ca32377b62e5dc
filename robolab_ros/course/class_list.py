"""A class's submissions: finding them, naming them, and the table of their marks."""

import csv
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from robolab_ros.core.errors import InputError
from robolab_ros.course.marks import CASES, Marks
from robolab_ros.formats.output import whole_file

_SUFFIXES = (".py", ".ipynb")


def find_submissions(places: Iterable[Path]) -> dict[str, Path]:
    """The files, and the scripts and notebooks in the folders, by their paths from the folder they share."""
    files: set[Path] = set()
    for place in places:
        if not place.exists():
            raise InputError(f"{place}: there is no such file or folder")
        found = _files_in(place) if place.is_dir() else [place]
        if not found:
            raise InputError(f"{place}: there is no .py or .ipynb file in this folder")
        files.update(Path(os.path.normpath(file.absolute())) for file in found)
    shared = os.path.commonpath([file.parent for file in files])
    return dict(sorted((file.relative_to(shared).as_posix(), file) for file in files))


def _files_in(folder: Path) -> list[Path]:
    """Without the hidden ones, such as Jupyter's checkpoints and what macOS adds to an archive."""
    files = (file for file in folder.rglob("*") if file.suffix.lower() in _SUFFIXES and file.is_file())
    return [file for file in files if not any(part[0] == "." for part in file.relative_to(folder).parts)]


def save_grades(marks: Mapping[str, Marks], path: Path) -> None:
    """A row for each submission. The byte order mark tells Excel that the names are UTF-8."""
    parts = [f"{part} (of {CASES})" for part in next(iter(marks.values())).by_part]
    with (
        whole_file(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        table = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        table.writerow(["submission", "score", "passed", *parts, "worst case"])
        for name, each in marks.items():
            passed = "yes" if each.score == 100 else "no"
            table.writerow([_as_text(name), each.score, passed, *each.by_part.values(), each.sentence])


def _as_text(name: str) -> str:
    """A spreadsheet takes `=1+1.py` for a formula, and `007` for a number. With `./` it is the same path."""
    return name if name[0].isalnum() and name.lower().endswith(_SUFFIXES) else f"./{name}"
