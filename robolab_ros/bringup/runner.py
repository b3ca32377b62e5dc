"""Runs a scenario's nodes: in step, in real time, or in a process each. The Python side of `robolab run`."""

import ctypes
import json
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, Literal

from robolab_ros.bringup.graph import Graph, ros_arguments
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.live_view import showing
from robolab_ros.bringup.restarts import Restarts
from robolab_ros.bringup.stack import NodeDescription, Request, Stack, describe_stack
from robolab_ros.core.errors import InputError, JobFailed, suggest
from robolab_ros.formats.output import check_outputs
from robolab_ros.formats.text import blame
from robolab_ros.nodes import node_class
from robolab_ros.ros.base.parameters import declared_specs
from robolab_ros.ros.base.spinning import stop_requests
from robolab_ros.ros.base.supervision import Supervisor

Mode = Literal["in_step", "real_time", "processes"]
_STEPS_BETWEEN_SERVING = 40
_PR_SET_PDEATHSIG = 1
GRACE = 30.0  # s for a process to end; the referee draws its picture in that time


def run_scenario(
    request: Request,
    mode: Mode = "in_step",
    *,
    own_domain: bool = True,
    log_level: str = "error",
    view: tuple[str, int | None] | None = None,
    on_progress: Callable[[float], object] = lambda _: None,
) -> dict[str, Any]:
    """Run to a verdict, or to Ctrl-C, and return what result.json holds. `view` is a host and a port.

    The first error in a user's class ends the run too, and is raised once the robot has been stopped.
    """
    stack = describe_stack(request)
    check_stack(stack)
    with ExitStack() as resources:
        if own_domain:
            resources.enter_context(private_domain())
        stop = resources.enter_context(stop_requests())
        supervisor = resources.enter_context(Supervisor(stop))
        graph = resources.enter_context(Graph(in_step=mode == "in_step", log_level=log_level))
        supervisor.last_resort = lambda: graph.stop(serve=False)
        robot = {name: stack.nodes[0].parameters[name] for name in ("robot", "use_sim_time")}
        shown = view and showing(graph, view, robot, stack.remap, stack.namespace, stack.world)
        board = shown and resources.enter_context(shown)
        if mode == "processes":
            _run_processes(stack, graph, stop, lambda: bool(board and board.watched), log_level)
        else:
            simulator, *_, referee = [add_node(graph, node, stack.namespace) for node in stack.nodes]

            def over() -> bool:
                on_progress(referee.run.time)
                return stop.is_set() or (referee.finished and not (board and board.watched))

            with supervisor.catching():
                if mode == "in_step":
                    _step_until(graph, stack, simulator, over)
                else:
                    graph.spin(over)
            if supervisor.error:
                referee.reason_to_stop = str(supervisor.error)
    return json.loads((stack.out / "result.json").read_text())


def add_node(graph: Graph, node: NodeDescription, namespace: str = "") -> Any:
    with blame(node.name):
        return graph.add(node_class(node.executable), node.parameters, node.remap, node.name, namespace)


def start_process(
    node: NodeDescription, namespace: str, folder: Path, log_level: str
) -> "subprocess.Popen[bytes]":
    """One node as a process, with its parameter file in the folder."""
    arguments = ros_arguments(node.name, namespace, node.remap, [node.write_parameters(folder)])
    command = [
        sys.executable,
        "-m",
        "robolab_ros.nodes",
        node.executable,
        *arguments,
        "--log-level",
        log_level,
    ]
    return start_command(command)


def start_command(command: Sequence[str], output: IO[str] | None = None) -> "subprocess.Popen[bytes]":
    """A session of its own keeps the terminal's Ctrl-C from it, so that the nodes end in our order."""
    return subprocess.Popen(
        command, stdout=output, stderr=output, start_new_session=True, preexec_fn=end_with_parent
    )


def end_processes(processes: "list[subprocess.Popen[bytes]]") -> None:
    for process in processes:
        process.send_signal(signal.SIGINT)
    for process in processes:
        try:
            process.wait(GRACE)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def check_stack(stack: Stack) -> None:
    """Refuse parameters that no node has, and results that could not be written."""
    for node in stack.nodes:
        specs = declared_specs(node_class(node.executable))
        for name in node.parameters.keys() - specs.keys() - {"use_sim_time"}:
            raise InputError(f"the node {node.name} has no parameter '{name}': {suggest(name, specs)}")
    if any(node.name == "referee" for node in stack.nodes):
        from robolab_ros.nodes.simulation.referee import OUTPUTS  # with all that writes bags
        from robolab_ros.referee.recorder import check_replaceable

        check_outputs([stack.out / name for name in OUTPUTS], stack.inputs)
        check_replaceable(stack.out / "bag")


def _step_until(graph: Graph, stack: Stack, simulator: Any, over: Callable[[], bool]) -> None:
    graph.settle()
    steps, restarts = 0, Restarts(graph, stack, lambda node: add_node(graph, node, stack.namespace))
    while not over():
        restarts.update(simulator.simulation.time)
        simulator.step()
        graph.settle()
        steps += 1
        if steps % _STEPS_BETWEEN_SERVING == 0:
            graph.serve()


def _run_processes(
    stack: Stack, graph: Graph, stop: threading.Event, watched: Callable[[], bool], log_level: str
) -> None:
    processes: list[subprocess.Popen[bytes]] = []
    with tempfile.TemporaryDirectory() as folder:
        try:
            for node in stack.nodes:
                processes.append(start_process(node, stack.namespace, Path(folder), log_level))

            def over() -> bool:
                awaited = processes[:-1] if watched() else processes  # a viewer outlasts the referee
                return stop.is_set() or any(process.poll() is not None for process in awaited)

            graph.spin(over)
            early = [
                (node.name, p.returncode) for node, p in zip(stack.nodes, processes, strict=True) if p.poll()
            ]
        finally:
            end_processes(processes[1:-1])  # first those that steer, so that the simulator hears them stop
            end_processes(processes[:1] + processes[-1:])
    for name, status in early:
        raise (InputError if status == 2 else JobFailed)(f"the node {name} ended early, with status {status}")
    if processes[-1].returncode:
        raise KeyboardInterrupt  # it came before the referee was up, so there is no result


def end_with_parent() -> None:
    """Have Linux end this process when ours ends, even by SIGKILL."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # it would inherit our ignoring it
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGINT)
