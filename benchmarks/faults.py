"""Faults with one process for each node, in real time; and memory over hours of `wander`.

python benchmarks/faults.py [faults] [--only WORD ...]
python benchmarks/faults.py memory [--hours 2]
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from _processes import load, memory
from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import add_node, end_processes, start_process
from robolab_ros.bringup.stack import Request, describe_stack

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support.faults import FAULTS, Course, Fault, shortcomings

_SAMPLES = 12


class LiveCourse(Course):
    patience = 60.0

    def start(self, name: str) -> None:
        self.running[name] = start_process(self.nodes[name], "", self.folder, "error")

    def kill(self, name: str) -> None:
        process = self.running.pop(name)
        process.kill()
        process.wait()

    def turn(self) -> None:
        self.graph.serve(0.2)
        for name, process in self.running.items():
            if process.poll() is not None:
                sys.exit(f"{name} ended by itself, with status {process.returncode}")

    def set_up(self) -> None:
        self._parameters = self.witness.create_client(SetParameters, "simulator/set_parameters")
        super().set_up()

    def set_clock(self, offset: float) -> None:
        change = Parameter("clock_offset", value=offset).to_parameter_msg()
        self._parameters.call_async(SetParameters.Request(parameters=[change]))


def shuttle(faults: list[Fault], mapped: bool) -> int:
    """One stack drives to and fro, with a fault on each leg. Returns the number of legs that went wrong."""
    failures = 0
    with private_domain(), tempfile.TemporaryDirectory() as folder, Graph(in_step=False) as graph:
        course = LiveCourse(graph, Path(folder), mapped)
        try:
            course.set_up()
            for leg, fault in enumerate(faults):
                toward = ("fence", "wall")[leg % 2]
                outcome = course.drive(toward, fault)
                wrong = shortcomings(fault, outcome)
                failures += bool(wrong)
                cells = [f"{fault}{'' if mapped else ', no map'}", toward, f"{outcome.speed:.2f} m/s"]
                cells += [f"{outcome.gap:.3f} m", f"{outcome.miss:.3f} m", "; ".join(wrong) or "passed"]
                print(f"| {' | '.join(cells)} |", flush=True)
        finally:
            end_processes(list(course.running.values()))
    return failures


def faults(only: list[str]) -> int:
    chosen = [fault for fault in FAULTS if not only or any(word in str(fault) for word in only)]
    print("| fault | toward | speed | least gap | miss | verdict |\n|---|---|---|---|---|---|")
    groups = {mapped: [fault for fault in chosen if fault.mapped == mapped] for mapped in (True, False)}
    return sum(shuttle(group, mapped) for mapped, group in groups.items() if group)


def wander(hours: float) -> int:
    """In step, so all nodes are this process. The referee is left out: it keeps the whole track by design."""
    print("| minutes | memory | goals reached | contacts |\n|---|---|---|---|")
    with private_domain(), Graph(in_step=True, log_level="error") as graph:
        stack = describe_stack(Request("wander", without=("referee",)))
        nodes = {node.name: add_node(graph, node) for node in stack.nodes}
        simulator, steps = nodes["simulator"], round(hours * 3600 / _SAMPLES / 0.05)
        for _ in range(_SAMPLES):
            for _ in range(steps):
                simulator.step()
                graph.settle()
            world, reached = simulator.simulation, nodes["wander"].health.values.get("reached", 0)
            cells = (
                f"{world.time / 60:.0f} | {memory(os.getpid()):.1f} MB | {reached} | {world.drive.contacts}"
            )
            print(f"| {cells} |", flush=True)
        return simulator.simulation.drive.contacts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["faults", "memory"], default="faults")
    parser.add_argument("--only", nargs="*", default=[], help="such as kill, scan or 'kill driver'")
    parser.add_argument("--hours", type=float, default=2.0)
    arguments = parser.parse_args()
    failed = wander(arguments.hours) if arguments.part == "memory" else faults(arguments.only)
    print(load())
    sys.exit(bool(failed))
