import subprocess
import sys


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
