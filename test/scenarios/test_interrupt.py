"""How processes end: on Ctrl-C, sent to the whole group as a terminal sends it, and on bad input."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from rosbags.highlevel import AnyReader

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.ros.driving.velocity import from_command
from support.bench import Probe

_HUNG = 600  # s; only a hang takes this long
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it finds child processes in /proc")


def spin_until(graph, condition):
    deadline = time.monotonic() + _HUNG
    graph.spin(lambda: condition() or time.monotonic() > deadline)
    assert condition()


def children(process):
    listings = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for listing in listings for pid in listing.read_text().split()]


def recorded_distance(reports):
    values = (pair for status in reports if status.name == "referee" for pair in status.values)
    return max((float(pair.value) for pair in values if pair.key == "distance"), default=0.0)


@pytest.mark.parametrize(
    "mode", [[], ["--real-time"], ["--processes"]], ids=["in step", "real time", "processes"]
)
def test_it_stops_the_robot_keeps_the_bag_and_leaves_no_process(mode, tmp_path):
    # It never arrives or gives up, however late the signal comes.
    endless = ["avoid", "--set", "referee.keep_going=true", "--set", "referee.picture=false"]
    command = [
        sys.executable,
        "-m",
        "robolab_ros",
        "run",
        *endless,
        "--out",
        tmp_path,
        "--join-domain",
        *mode,
    ]
    with private_domain(), Graph(in_step=False) as graph:
        probe, reports, commands = graph.add(Probe), [], []
        probe.subscribe(DiagnosticArray, "diagnostics", lambda message: reports.extend(message.status))
        probe.subscribe(Twist, "cmd_vel", lambda message: commands.append(from_command(message)))
        run = subprocess.Popen(command, start_new_session=True, stdout=subprocess.PIPE, text=True)
        try:
            spin_until(
                graph, lambda: run.poll() is not None or (commands and recorded_distance(reports) > 0.1)
            )
            assert run.poll() is None
            nodes = children(run)
            os.killpg(run.pid, signal.SIGINT)
            spin_until(graph, lambda: run.poll() is not None)
            for _ in range(100):  # what is still queued
                graph.serve(0.001)
        finally:
            run.kill()
            output = run.communicate()[0]

    assert (run.returncode, output.splitlines()[0]) == (130, "failure: interrupted")
    assert commands[-1] == STOP
    assert (len(nodes) >= 3) == (mode == ["--processes"])
    assert not [pid for pid in nodes if Path(f"/proc/{pid}").exists()]
    assert json.loads((tmp_path / "result.json").read_text())["distance"] > 0
    with AnyReader([tmp_path / "bag"]) as bag:
        messages = [(end.topic, bag.deserialize(data, end.msgtype)) for end, _, data in bag.messages()]
    recorded = [from_command(message) for topic, message in messages if topic == "/cmd_vel"]
    assert any(velocity.forward for velocity in recorded)


@pytest.mark.parametrize(
    ("node", "parameter", "message"),
    [("odometry", "wheel_radius:=-1.0", "wheel_radius must be"), ("simulator", "world:=nowhere", "nowhere")],
)
def test_a_node_that_cannot_start_ends_with_one_line(node, parameter, message):
    command = [sys.executable, "-m", "robolab_ros.nodes", node, "--ros-args", "-p", parameter]
    with private_domain():
        ended = subprocess.run(command, capture_output=True, text=True, check=False)
    (line,) = ended.stderr.splitlines()
    assert ended.returncode == 2 and line.startswith(f"{node}: ") and message in line
