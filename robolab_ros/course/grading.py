"""Grades a submission in a process of its own, within limits on time and memory.

The limits catch honest mistakes. This is no sandbox: a submission can do all that its grader's account can.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.course.marks import Marks, Outcome, cases_of, try_case

_POLL = 0.02  # s
_MOST_WAITING = 20  # time limits by the wall clock, where the system does not say that a process sleeps
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
_sketching = threading.Lock()  # a case seeds the global generators


@dataclass(frozen=True)
class Limits(Parameters):
    """What one submission may use, over all its cases."""

    time_limit: float = parameter(8.0, "Time that a submission may compute or sleep", "s", 0.5, 3600.0)
    memory_limit: float = parameter(500.0, "Memory that it may fill", "MB", 100.0, 1e6)


def grade(
    exercise: str,
    file: Path,
    limits: Limits | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> Marks:
    """Try a student's script or notebook on the cases of that seed. Setting `cancel` ends its process."""
    cases = cases_of(exercise)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        results = Path(folder, ".outcomes.jsonl")
        results.touch()
        arguments = [exercise, str(file.absolute()), str(seed), str(results)]
        ending = _run(arguments, folder, limits or Limits(), cancel or threading.Event())
        lines = [json.loads(line) for line in results.read_text(encoding="utf-8").split("\n")[:-1]]
    if lines and isinstance(lines[0], str):  # why the file could not be loaded
        ending, lines = lines[0], []
    outcomes = [Outcome(*line) for line in lines]
    if unfinished := cases[len(outcomes) :]:
        with _sketching:
            scene = try_case(*unfinished[0], {}, seed)  # without the student's functions: the task alone
        outcomes.append(scene._replace(complaint=ending))
        outcomes += [Outcome(part.__name__, n, "It was not reached.", 0.0, []) for part, n in unfinished[1:]]
    return Marks(outcomes)


def _run(arguments: list[str], folder: str, limits: Limits, cancel: threading.Event) -> str:
    """Run the submission's process to its end. Returns why it ended, for when that was early."""
    search = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    process = psutil.Popen(
        [sys.executable, "-m", "robolab_ros.course._submission", *arguments],
        cwd=folder,
        env={**os.environ, **_ENVIRONMENT, "PYTHONPATH": search},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    family, asleep = {process}, 0.0  # on Windows, even a virtual environment's Python is a child process
    deadline = time.monotonic() + _MOST_WAITING * limits.time_limit
    try:
        while process.poll() is None and not cancel.wait(_POLL):
            with suppress(psutil.Error):  # one of them has just ended
                living = [process, *process.children(recursive=True)]
                family.update(living)
                asleep += _POLL * all(each.status() == psutil.STATUS_SLEEPING for each in living)
                # Not by the wall clock, so that a busy machine gives the same marks.
                used = asleep + sum(sum(each.cpu_times()[:2]) for each in living)
                if used > limits.time_limit or time.monotonic() > deadline:
                    return f"It took more than {limits.time_limit:g} s. Is there a loop that never ends?"
                if sum(each.memory_info().rss for each in living) > limits.memory_limit * 1e6:
                    return f"It filled more than {limits.memory_limit:g} MB. Does a list grow without end?"
        return f"It ended the whole process, with status {process.returncode}."
    finally:
        for each in family:
            with suppress(psutil.Error):
                each.kill()
        process.wait()
