"""`robolab grade`: marks for a class."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

import typer

from robolab_ros.cli._options import progress, with_parameters
from robolab_ros.core.signals import on_stop_signal
from robolab_ros.course.class_list import find_submissions, save_grades
from robolab_ros.course.grading import Limits, grade
from robolab_ros.course.handouts import EXERCISES, check_name
from robolab_ros.course.marks import Marks, one_line
from robolab_ros.formats.output import check_outputs


@with_parameters("limits", Limits)
def command(
    exercise: Annotated[str, typer.Argument(metavar="EXERCISE", help=f"One of: {', '.join(EXERCISES)}.")],
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Scripts or notebooks, or folders of them.")
    ],
    limits: Limits,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For the table and pictures; else grades/EXERCISE.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the cases. Students check theirs with 0.")] = 0,
    jobs: Annotated[int | None, typer.Option(min=1, help="Submissions at once; else one per core.")] = None,
) -> None:
    """Score each student's functions, and write grades.csv and a picture of each one's worst case.

    This is no sandbox. Each submission runs as you, and can read, change and send your files.

    Exit 0 if every submission passes every case, and 1 if one does not.

    Example: robolab grade bug2 submissions/ --seed 2718
    """
    from robolab_ros.drawing.sketch import save_sketch  # Matplotlib is slow to import

    check_name(exercise)
    submissions, folder = find_submissions(files), out or Path("grades", exercise)
    table, pictures = folder / "grades.csv", {name: folder / f"{name}.png" for name in submissions}
    check_outputs([table, *pictures.values()], submissions.values())
    marks, cancel = {}, threading.Event()
    with on_stop_signal(cancel.set), ThreadPoolExecutor(jobs or os.cpu_count()) as pool:
        try:
            graded = pool.map(lambda file: grade(exercise, file, limits, seed, cancel), submissions.values())
            for name, each in zip(submissions, progress(graded, "Grading", len(submissions)), strict=True):
                if cancel.is_set():
                    raise KeyboardInterrupt
                marks[name] = each
                save_sketch(each.worst.sketch, _line(name, each), pictures[name])
        finally:
            cancel.set()
            pool.shutdown(cancel_futures=True)
    save_grades(marks, table)
    print("\n".join(_line(name, each) for name, each in marks.items()))
    passed = sum(each.score == 100 for each in marks.values())
    print(f"{table}: {passed} of {len(marks)} pass every case")
    raise typer.Exit(int(passed < len(marks)))


def _line(name: str, marks: Marks) -> str:
    return f"{one_line(name)}: {marks.score}%. {marks.sentence}"
