"""The soak on a stack that a command starts. `robolab navigate` stands in for Nav2."""

import shlex
import sys
import time

import psutil
import pytest

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.missions import Goal, Mission
from robolab_ros.soak.external_command import ExternalCommand
from robolab_ros.soak.external_stack import ExternalLauncher
from robolab_ros.soak.play import play
from robolab_ros.soak.stack import Cause
from support.nav2 import nav2

PYTHON = shlex.quote(sys.executable)
NAVIGATE = f"{PYTHON} -m robolab_ros navigate --sim none --use-sim-time"
FLOOR = [[[0, 0], [5, 0], [5, 2], [3, 2], [3, 3], [0, 3]]]


def mission(*goals):
    return Mission("pioneer", Pose(1, 1, 0), goals, FLOOR)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.slow
def test_goals_are_reached_paused_cancelled_and_refused(tmp_path):
    nav2("action/NavigateToPose")
    launch = ExternalLauncher(NAVIGATE + " --map {map} --robot {robot} --fences {fences}", tmp_path)
    goals = Goal(Pose(3, 1, 0), pause=(1, 5)), Goal(Pose(1, 2, 0), cancel=1), Goal(Pose(5.02, 1, 0))
    report = play(mission(*goals), launch)
    assert (report.breach, report.reached) == (None, 1)
    assert [result.cause for result in report.results] == [Cause.ARRIVED, Cause.CANCELLED, Cause.UNSTATED]
    assert not [child for child in psutil.Process().children() if "navigate" in child.cmdline()]


@pytest.mark.parametrize(
    ("command", "error", "words"),
    [
        ("false {map}", JobFailed, "ended, with status 1; see .*0.log"),
        ("no_such_program", InputError, "cannot start no_such_program"),
        ("true {maps}", InputError, "cannot have {maps}.*map"),
        ("true 'open", InputError, "No closing quotation"),
    ],
)
def test_a_command_that_starts_no_stack_is_named(tmp_path, command, error, words):
    nav2("action/NavigateToPose")
    with pytest.raises(error, match=words):
        play(mission(Goal(Pose(3, 1, 0))), ExternalLauncher(command, tmp_path))


def test_a_child_that_computes_is_seen_and_none_is_left_behind(tmp_path):
    flag = tmp_path / "rest"
    child = f"import os, time\nwhile not os.path.exists({str(flag)!r}): pass\ntime.sleep(999)"
    words = ["sh", "-c", f"{PYTHON} -c {shlex.quote(child)} & wait"]
    with ExternalCommand(words, tmp_path / "log") as command:
        eventually(lambda: command.is_busy() and command.cpu_time() > 0.1)
        (worker,) = [each for each in psutil.Process().children(True) if child in each.cmdline()]
        flag.touch()
        eventually(lambda: not command.is_busy())
        assert 1 < command.memory() < 100
    eventually(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
