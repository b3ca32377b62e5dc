"""What a student sees when their class goes wrong in a run."""

import json
import signal
import subprocess
import sys
import time

import pytest
from geometry_msgs.msg import Twist

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.formats.shipped import share_folder
from robolab_ros.ros.driving.velocity import from_command
from support.bench import Probe

EXAMPLES = share_folder() / "examples"
OWN = "class Own:\n    def __init__(self, *_): pass\n    def {method}(self, a, *b):\n        {body}\n"
PARTS = {
    "steer": ("gauntlet", "driver.controller", {}),
    "sample": ("localization", "localizer.motion_model", {}),
    "fit": ("gauntlet_potential_field", "line_extractor.line_fitter", {}),
    "plan": ("goto", "planner.method", {"map": "flat"}),
}


@pytest.mark.parametrize(
    ("method", "body", "words"),
    [
        ("steer", "return a[10**6]", "IndexError.*own.py, line 4, in steer"),
        ("sample", "return a[:, :2]", "sample must return .* an array of shape .*own.py, line 3"),
        ("sample", "return a[10**6]", "IndexError.*own.py, line 4, in sample"),
        ("fit", "pass", "fit must return rows of four .* but returned None .*own.py, line 3"),
        ("fit", "raise SystemExit", "SystemExit .*own.py, line 4, in fit"),
        ("plan", "return [a, b[0]]", "a path through a wall .*own.py, line 3"),
    ],
)
def test_the_first_error_ends_the_run_with_its_file_and_line(method, body, words, scenario, tmp_path):
    (tmp_path / "own.py").write_text(OWN.format(method=method, body=body))
    (name, parameter, inputs), choice = PARTS[method], f"{tmp_path}/own.py:Own"
    with pytest.raises((InputError, JobFailed), match=words) as raised:
        scenario(name, {parameter: choice}, **inputs)
    result = json.loads((tmp_path / "run" / "result.json").read_text())
    assert (result["success"], result["reason"]) == (False, str(raised.value))
    assert result["plugins"] == {parameter: choice} and result["sim_time"] < 10


def own_behaviour(folder, when, body):
    """The example, with that at the top of its `think`."""
    source = (EXAMPLES / "bounce.py").read_text()
    fault = f"def think(self, nearby):\n        if {when}:\n            {body}\n"
    (folder / "bounce.py").write_text(source.replace("def think(self, nearby):\n", fault))
    (folder / "bounce.yaml").write_text((EXAMPLES / "bounce.yaml").read_text())
    return folder / "bounce.yaml"


def test_an_error_in_a_users_node_is_one_line_too(scenario, tmp_path):
    with pytest.raises(InputError, match=r"ZeroDivisionError.*bounce.py, line 13, in think"):
        scenario(own_behaviour(tmp_path, "self.age > 1", "1 / 0"))
    assert list(json.loads((tmp_path / "run" / "result.json").read_text())["plugins"]) == ["bounce"]


LOOP = "while True: pass"
DEAF = "while True:\n                try: __import__('time').sleep(9)\n                except: pass"


@pytest.mark.parametrize(
    ("loop", "number", "mode"),
    [
        (LOOP, signal.SIGINT, []),
        (DEAF, signal.SIGTERM, ["--real-time"]),
        pytest.param(LOOP, signal.SIGTERM, ["--real-time"], marks=pytest.mark.slow),
    ],
    ids=["in step", "a bare except", "real time"],
)
def test_a_signal_ends_an_endless_loop_and_stops_the_robot(loop, number, mode, tmp_path):
    file = own_behaviour(
        tmp_path, "__import__('os').path.exists('go')", f"open('stuck', 'w').close()\n            {loop}"
    )
    command = [sys.executable, "-m", "robolab_ros", "run", file, "--set", "referee.picture=false"]
    command += ["--set", "referee.keep_going=true"]
    with private_domain(), Graph(in_step=False) as graph:
        commands, deadline = [], time.monotonic() + 300
        graph.add(Probe).subscribe(Twist, "cmd_vel", lambda message: commands.append(from_command(message)))
        run = subprocess.Popen([*command, "--join-domain", *mode], cwd=tmp_path, stderr=subprocess.PIPE)
        try:
            graph.spin(lambda: any(command.forward for command in commands) or time.monotonic() > deadline)
            (tmp_path / "go").touch()
            graph.spin(lambda: (tmp_path / "stuck").exists() or time.monotonic() > deadline)
            run.send_signal(number)
            graph.spin(lambda: run.poll() is not None or time.monotonic() > deadline)
            for _ in range(100):  # what is still queued
                graph.serve(0.001)
        finally:
            run.kill()
            errors = run.communicate()[1].decode()
    assert run.returncode == 130 and "bounce.py, line 1" in errors and "Traceback" not in errors
    assert any(command.forward for command in commands) and commands[-1] == STOP
