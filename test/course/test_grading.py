import csv
import json
import os
import subprocess
import sys

import pytest
from PIL import Image

from robolab_ros.course.grading import Limits, grade
from robolab_ros.course.handouts import EXERCISES, notebook, script

SOLVED = script("kinematics", solved=True)


def with_body(body):
    """The solution, whose second function does that first."""
    return SOLVED.replace("    dx, dy = goal", f"    {body}\n    dx, dy = goal")


def rows(folder):
    with (folder / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["submission"]: row for row in csv.DictReader(file)}


def test_a_class_gets_a_table_and_pictures_and_the_same_ones_again(robolab, tmp_path):
    book = notebook("kinematics", solved=True)
    book["cells"][1]["source"] = ["%matplotlib inline\n", book["cells"][1]["source"]]
    work = {
        "007.py": SOLVED.replace("\n", "\r\n").encode("utf-16"),
        "=SUM(A1), Zoë.py": script("kinematics").encode(),
        "late/007.ipynb": json.dumps(book).encode(),
        "late/.ipynb_checkpoints/007.ipynb": b"",
        "random.py": with_body("import random; return random.random(), object()").encode(),
    }
    for name, content in work.items():
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_bytes(content)
    for out in "ab":
        assert robolab("grade", "kinematics", tmp_path / "in", "--out", tmp_path / out, "--seed", 7)[0] == 1
    scores = {name: row["score"] for name, row in rows(tmp_path / "a").items()}
    assert scores == {"007.py": "100", "./=SUM(A1), Zoë.py": "0", "late/007.ipynb": "100", "random.py": "50"}
    for name in ["grades.csv", *(f"{name}.png" for name in scores)]:
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert len(Image.open(tmp_path / "a" / "random.py.png").getcolors(10**6)) > 50


@pytest.mark.parametrize(
    ("source", "score", "words"),
    [
        (with_body("[][1]"), 50, "out of range (own.py, line 52, in spin_then_drive)"),
        (with_body("return 1, 2, 3"), 50, "must return two angles, but returned an array of shape (3,)"),
        (with_body("return math.nan, 0"), 50, "but returned the value nan"),
        (with_body("while True: print('again')"), 50, "more than 2 s"),
        (with_body("import time; time.sleep(999)"), 50, "more than 2 s"),
        (with_body("import time; kept = b'x' * 160_000_000; time.sleep(9)"), 50, "more than 150 MB"),
        (with_body("import os; os._exit(0)"), 50, "ended the whole process"),
        (with_body("input()"), 50, "EOFError"),
        ("def advance(:\n", 0, "SyntaxError: invalid syntax (own.py, line 1)"),
        ("from robolab_ros.course.exercises.kinematics import *", 0, "ModuleNotFoundError"),
        ("", 0, "the file is empty"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) and len(value) < 70 else "",
)
def test_a_broken_submission_keeps_what_it_earned_and_is_told_why(source, score, words, tmp_path):
    (tmp_path / "own.py").write_text(source)
    marks = grade("kinematics", tmp_path / "own.py", Limits(time_limit=2.0, memory_limit=150.0))
    assert (marks.score, words in marks.sentence) == (score, True), marks.sentence
    assert marks.worst.sketch


def test_bad_input_is_refused_before_anything_is_written(robolab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "did you mean 'bug2'" in robolab("grade", "bug", ".")[2]
    assert "no such file" in robolab("grade", "bug2", "gone.py")[2]
    assert "no .py or .ipynb" in robolab("grade", "bug2", ".")[2]
    (tmp_path / "bug2.py").write_text("my work")
    assert robolab("exercise", "all")[0] == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["my work"]
    assert [line.split()[0] for line in robolab("exercise")[1].splitlines()] == list(EXERCISES)


def test_every_notebook_runs_in_one_kernel(robolab, tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    assert robolab("exercise", "bug2", "--out", tmp_path / "blank")[0] == 0
    assert robolab("exercise", "all", "--solved", "--out", tmp_path / "solved")[0] == 0
    files, joined, checks = sorted(tmp_path.glob("*/*.ipynb")), nbformat.v4.new_notebook(), []
    for file in files:
        book = nbformat.read(file, 4)
        nbformat.validate(book)
        cells = [nbformat.v4.new_code_cell(cell.source) for cell in book.cells if cell.cell_type == "code"]
        joined.cells += [nbformat.v4.new_code_cell("%reset -f"), *cells]
        checks.append(cells[-1])
    nbclient.execute(joined, cwd=tmp_path, timeout=300)
    assert len(files) == len(EXERCISES) + 1
    for file, cell in zip(files, checks, strict=True):
        printed = "".join(output.get("text", "") for output in cell.outputs)
        assert f"Score: {100 if file.parent.name == 'solved' else 0}%" in printed, file
        assert any("image/png" in output.get("data", {}) for output in cell.outputs)


# What Windows lacks, and ROS. Other libraries know that this is Linux, and may have three of these.
MASK = """
import builtins, os, signal, sys
ABSENT = {"fcntl", "resource", "pwd", "grp", "termios", "tty", "pty", "syslog", "posix", "rclpy"}
real = builtins.__import__

def masked(name, globals=None, *more, **keywords):
    importer = (globals or {}).get("__name__", "")
    if name.split(".")[0] in ABSENT and importer.startswith(("robolab_ros", "__main__", "submission")):
        raise ModuleNotFoundError(name, name=name)
    return real(name, globals, *more, **keywords)

builtins.__import__ = masked
sys.modules.update(dict.fromkeys(ABSENT - {"posix", "pwd", "resource"}))
for name in ("killpg", "setsid", "nice", "sched_setscheduler", "sched_getaffinity", "mkfifo"):
    delattr(os, name)
for name in ("SIGALRM", "SIGUSR1", "SIGHUP", "alarm", "setitimer", "pthread_kill"):
    delattr(signal, name)
"""
LIBRARY = """
import importlib, pkgutil, robolab_ros.drawing
for package in ("core", "formats", "sim", "course"):
    top = importlib.import_module(f"robolab_ros.{package}")
    for module in pkgutil.walk_packages(top.__path__, f"{top.__name__}."):
        importlib.import_module(module.name)
for name in set(robolab_ros.drawing.__all__) - {"save_report"}:  # which draws a run of the nodes
    getattr(robolab_ros.drawing, name)
"""


def test_the_library_and_the_grader_need_neither_unix_nor_ros(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(MASK)  # so the submission's process has it too
    path = os.pathsep.join(filter(None, [str(tmp_path / "site"), os.environ.get("PYTHONPATH")]))

    def run(*arguments):
        environment, command = {**os.environ, "PYTHONPATH": path}, [sys.executable, *arguments]
        ended = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
        return ended.stdout + ended.stderr

    assert "ModuleNotFoundError" in run("-c", "import fcntl")
    assert run("-W", "ignore", "-c", LIBRARY) == ""
    run("-m", "robolab_ros", "exercise", "bug2", "--solved")
    assert "Score: 100%" in run("bug2.py") and (tmp_path / "bug2.png").is_file()
    assert "2 of 2 pass" in run("-m", "robolab_ros", "grade", "bug2", "bug2.py", "bug2.ipynb")
