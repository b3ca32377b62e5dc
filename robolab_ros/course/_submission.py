"""The process in which one submission runs: `python -m ... EXERCISE FILE SEED RESULTS`.

It writes a line of JSON for each case as that ends, so the cases before an endless loop keep their marks.
"""

import json
import re
import sys
import types
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.plugins import describe_error, mark_as_users
from robolab_ros.course.marks import cases_of, one_line, try_case
from robolab_ros.formats.text import read_text

_MOST_BYTES = 50_000_000  # a notebook holds its pictures


def _sources(file: Path) -> dict[str, str]:
    """The code, by the name under which errors in it are told."""
    text = read_text(file, _MOST_BYTES)
    if file.suffix.lower() != ".ipynb":
        return {file.name: text}
    cells = enumerate(json.loads(text)["cells"], 1)
    return {  # IPython's %magics and !commands are no Python
        f"{file.name}, cell {number}": re.sub(
            r"^( *)(%%?|!)[a-z].*", r"\1pass", "".join(cell["source"]), flags=re.M
        )
        for number, cell in cells
        if cell["cell_type"] == "code"
    }


def _load(file: Path) -> dict[str, Any]:
    module = sys.modules["submission"] = types.ModuleType("submission")
    module.__file__ = file.name
    for name, source in _sources(file).items():
        mark_as_users(name)
        exec(compile(source, name, "exec"), vars(module))
    return vars(module)


def _main(exercise: str, file: str, seed: str, results: str) -> None:
    cases = cases_of(exercise)
    sys.modules["robolab_ros.course.exercises"] = None  # type: ignore[assignment]  # the solutions
    with Path(results).open("w", encoding="utf-8") as out:
        try:
            functions = _load(Path(file))
        except (Exception, SystemExit) as error:  # it is the student's code, which may raise anything
            cause = str(error) if isinstance(error, InputError) else describe_error(error)
            print(json.dumps(one_line(f"The file cannot be run: {cause}.")), file=out)
            return
        for part, number in cases:
            print(json.dumps(try_case(part, number, functions, int(seed))), file=out, flush=True)


if __name__ == "__main__":
    _main(*sys.argv[1:])
