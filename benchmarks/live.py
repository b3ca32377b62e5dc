"""What the nodes cost as running processes: python benchmarks/live.py [PART...].

The parts are latency, latency_composed, cpu, start and in_step.
Latency and start times are wall times, so run it on a quiet machine.
"""

import compileall
import gc
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from rcl_interfaces.srv import ListParameters
from sensor_msgs.msg import LaserScan

import _common
import robolab_ros
from _processes import cpu_time, load
from robolab_ros.bringup.container import container_command
from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import end_processes, run_scenario, start_process
from robolab_ros.bringup.stack import NodeDescription, Request, describe_stack
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.rclpy_gaps import take_message

Figures = Iterator[tuple[str, str, str]]  # what, the figure, its budget
_PATIENCE = 120.0  # s for the nodes to come up


class Watcher(BaseNode):
    executable = "watcher"


class Live:
    """Nodes as processes, and one node of ours that watches them."""

    def __init__(self, graph: Graph, folder: Path) -> None:
        self.graph, self.watcher, self._folder = graph, graph.add(Watcher), folder
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.said: dict[str, str] = {}
        self.watcher.subscribe(
            DiagnosticArray, "diagnostics", lambda m: self.said.update({s.name: s.message for s in m.status})
        )

    def start(self, *nodes: NodeDescription) -> None:
        self.processes |= {node.name: start_process(node, "", self._folder, "error") for node in nodes}

    def wait_for(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            self.graph.serve(0.005)
            if time.monotonic() > deadline:
                sys.exit(f"the nodes did not get going: {self.said}")

    def spin(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.graph.spin(lambda: time.monotonic() >= end)

    def shares(self, seconds: float) -> dict[str, float]:
        """Each process's percentage of one core over that time."""
        before = {name: cpu_time(process.pid) for name, process in self.processes.items()}
        self.spin(seconds)
        return {name: 100 * (cpu_time(p.pid) - before[name]) / seconds for name, p in self.processes.items()}


class Stopwatch:
    def __init__(self) -> None:
        self.started: float | None = None
        self.times: list[float] = []

    def stop(self) -> None:
        if self.started is not None:
            self.times.append(time.perf_counter() - self.started)
        self.started = None

    def __str__(self) -> str:
        median, high, worst = 1e3 * np.percentile(self.times, [50, 99, 100])
        return f"{high:.1f} ms (median {median:.1f}, worst {worst:.1f}, {len(self.times)} scans)"


@contextmanager
def live() -> Iterator[Live]:
    with private_domain(), tempfile.TemporaryDirectory() as folder, Graph(in_step=False) as graph:
        run = Live(graph, Path(folder))
        try:
            yield run
        finally:
            end_processes(list(run.processes.values()))


def nodes_of(scenario: str, **inputs: Any) -> tuple[NodeDescription, ...]:
    return describe_stack(Request(scenario, without=("referee",), **inputs)).nodes


def latency(seconds: float = 100.0, composed: bool = False) -> Figures:
    """From publishing a scan until the command that it caused arrives, while `fenced` drives.

    The watcher passes each scan on halfway between two of the simulator's steps. The driver's timer fires
    on those steps, so the next command is the answer to this scan. Two steps later it sends the same scan
    through two nodes that do nothing, as a baseline.
    """
    simulator, *others = nodes_of("fenced")
    relay = str(Path(__file__).with_name("_relay.py"))
    relays = [
        NodeDescription(f"relay{n}", relay, {}, {"in": f"hop{n}", "out": f"hop{n + 1}"}) for n in (0, 1)
    ]
    ours, bare = Stopwatch(), Stopwatch()
    with live() as run:
        watcher, moving, last = run.watcher, [False], [LaserScan()]
        scans, hops = watcher.publisher(LaserScan, "scan"), watcher.publisher(LaserScan, "hop0")

        def on_scan(message: LaserScan) -> None:
            time.sleep(0.025)
            while take_message(commands, raw=True):  # those from before this scan
                pass
            last[0] = message
            later.reset()
            ours.started = time.perf_counter() if moving[0] else None
            scans.publish(message)

        def on_command(message: Twist) -> None:
            ours.stop()
            moving[0] = message != Twist()

        def send_to_relays() -> None:
            later.cancel()
            bare.started = time.perf_counter()
            hops.publish(last[0])

        later = watcher.every(0.1, send_to_relays)
        commands = watcher.subscribe(Twist, "cmd_vel", on_command)
        watcher.subscribe(LaserScan, "scan_raw", on_scan)
        watcher.subscribe(LaserScan, "hop2", lambda _: bare.stop())
        together = [node for node in others if composed and node.executable in ("virtual_walls", "driver")]
        if together:
            run.processes["container"] = subprocess.Popen(container_command(together, ""))
        run.start(
            replace(simulator, remap={"scan": "scan_raw"}), *(n for n in others if n not in together), *relays
        )
        run.wait_for(lambda: len(ours.times) >= 10)
        ours.times.clear()
        bare.times.clear()
        gc.freeze()  # the watcher's own pauses are not the nodes'
        run.spin(seconds)
    where = "in one process" if composed else "a process each"
    yield f"scan to cmd_vel through fence and driver, {where}, 99th percentile", str(ours), "15 ms"
    yield "the same scan through two nodes that do nothing", str(bare), ""
    yield "their ratio", f"{np.percentile(ours.times, 99) / np.percentile(bare.times, 99):.1f}", ""


def latency_composed() -> Figures:
    """The same, with the two nodes as `compose:=true` starts them."""
    return latency(composed=True)


def cpu(seconds: float = 20.0) -> Figures:
    with live() as run:
        run.start(*nodes_of("goto", map="flat", fences="flat_rug"))
        run.wait_for(lambda: run.said.get("driver") == "driving")
        run.spin(2.0)
        shares = run.shares(seconds)
    simulator = shares.pop("simulator")
    yield "the goto stack, driving", f"{sum(shares.values()):.1f}% ({_listed(shares)})", "20%"
    yield "its simulator", f"{simulator:.1f}%", ""
    with live() as run:
        simulated, *others = nodes_of("goto", map="flat", fences="flat_rug")
        run.processes["container"] = subprocess.Popen(container_command(others, ""))
        run.start(simulated)
        run.wait_for(lambda: run.said.get("driver") == "driving")
        run.spin(2.0)
        together = run.shares(seconds)["container"]
    yield "the same stack in one process", f"{together:.1f}%", "20%"
    with live() as run:
        run.start(*describe_stack(Request("goto", map="flat", simulated=False)).nodes)
        run.wait_for(lambda: run.said.keys() >= run.processes.keys())
        run.spin(4.0)
        shares = run.shares(seconds)
    yield "an idle node, the costliest", f"{max(shares.values()):.2f}% ({_listed(shares)})", ""


def start() -> Figures:
    """From starting the process until the node answers a service call; the median of three."""
    compileall.compile_dir(Path(robolab_ros.__file__).parent, quiet=1)  # as an installation does
    times = {
        node.name: statistics.median(_start_time(node) for _ in range(3))
        for node in nodes_of("goto", map="flat")
    }
    each = ", ".join(f"{name} {wall:.2f}" for name, wall in times.items())
    yield "warm start of a node, the slowest", f"{max(times.values()):.2f} s ({each})", ""
    walls, used = zip(
        *(_timed([sys.executable, "-m", "robolab_ros", "--help"]) for _ in range(5)), strict=True
    )
    yield (
        "robolab --help",
        f"{statistics.median(walls):.2f} s ({statistics.median(used):.2f} s of CPU)",
        "",
    )


def in_step() -> Figures:
    """By CPU time from the first step to the last, with the bag, after a run that loads the kernels."""
    for name, inputs in (("gauntlet", {}), ("goto", {}), ("goto", {"map": "flat"})):
        with tempfile.TemporaryDirectory() as out:
            _common.run_quietly(name, Path(out), time_limit=5, **inputs)
            clock: list[float] = []
            request = Request(name, out=out, settings={"referee.picture": False}, **inputs)
            result = run_scenario(request, on_progress=lambda _, c=clock: c.append(time.process_time()))
        speed = result["sim_time"] / (clock[-1] - clock[0])
        yield f"{name}{' with a map' if inputs else ''}, in step", f"{speed:.1f} x real time", ""


def _start_time(node: NodeDescription) -> float:
    with live() as run:
        client = run.watcher.create_client(ListParameters, f"{node.name}/list_parameters")
        began = time.perf_counter()
        run.start(node)
        run.wait_for(client.service_is_ready)
        run.wait_for(client.call_async(ListParameters.Request()).done)
        return time.perf_counter() - began


def _timed(command: list[str]) -> tuple[float, float]:
    began, before = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def _listed(shares: dict[str, float]) -> str:
    return ", ".join(f"{name} {share:.1f}" for name, share in shares.items())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (latency, latency_composed, cpu, start, in_step)}
    print("| | measured | budget | while |\n|---|---|---|---|")
    for chosen in sys.argv[1:] or parts:
        for cells in parts[chosen]():
            print(f"| {' | '.join(cells)} | {load()} |", flush=True)
