import os
import re
import subprocess
import sys

import numpy as np
import pytest

from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import save_map


def test_help_imports_nothing_heavy():
    script = "from robolab_ros.cli.app import *\ntry: main([])\nfinally: print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "doctor" in words
    assert not {"numpy", "numba", "rclpy"} & set(words)


def test_a_wrong_word_is_exit_2_and_one_line(robolab):
    for arguments, cause in [(["plann"], "did you mean 'plan'"), (["run", "goto", "--goal", "1"], "--goal")]:
        status, _, complaint = robolab(*arguments)
        assert (status, complaint.count("\n"), cause in complaint) == (2, 1, True)


def test_the_doctor_says_how_to_get_what_is_too_old(robolab, monkeypatch):
    monkeypatch.setattr("robolab_ros.cli._doctor._LIBRARIES", {"numpy": "1.21", "scipy": "99"})
    status, printed, _ = robolab("doctor")
    assert status == 1
    assert "ok       numpy" in printed
    assert "too old; pip install 'scipy>=99'" in printed


@pytest.fixture
def broken_numba(tmp_path, monkeypatch):
    """For processes that start now, Numba fails as it does beside Ubuntu 24.04's coverage."""
    (tmp_path / "numba.py").write_text("import types; types.Tracer")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


def test_the_doctor_imports_what_it_reports_on(robolab, monkeypatch, broken_numba):
    monkeypatch.setattr("robolab_ros.cli._doctor._LIBRARIES", {"numba": "0.57"})
    status, printed, _ = robolab("doctor")
    assert status == 1
    assert re.search("MISSING +numba +it does not import .*Tracer.*requirements.txt", printed)


def test_an_import_from_a_package_shows_why_it_failed(broken_numba):
    command = [sys.executable, "-c", "from robolab_ros.core.planning import Planner"]
    assert "Tracer" in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()[-1]


def test_a_warning_that_several_readers_give_is_printed_once(tmp_path):
    save_map(Grid(np.array([[0, -1, 100]], np.int8), 0.1), tmp_path / "map.yaml")
    with (tmp_path / "map.yaml").open("a") as file:
        file.write("colour: red\n")
    script = (
        "from robolab_ros.cli.app import main\nfrom robolab_ros.formats.maps import load_map\n"
        "try: main([])\nfinally: load_map('map.yaml'), load_map('map.yaml')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert done.stderr.count("robolab: warning: map.yaml: the key 'colour' is ignored") == 1
