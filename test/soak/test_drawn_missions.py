"""Missions as the soak draws them, each with one goal, on the real stack."""

import json
import subprocess
import sys

import pytest

from robolab_ros.soak.generator import draw_mission
from robolab_ros.soak.own_stack import launch
from robolab_ros.soak.play import play


@pytest.mark.parametrize("seed", range(10))
def test_it_breaks_no_rule(seed):
    report = play(draw_mission(seed, goals=1), launch)
    assert (report.breach, len(report.results)) == (None, 1)


@pytest.mark.slow
def test_the_command_shares_missions_among_processes(tmp_path):
    options = ["--count", "2", "--jobs", "2", "--goals", "1", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "robolab_ros", "soak", *options], check=True, timeout=600)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["passed"], summary["first"], summary["last"]) == (2, "0", "1")
