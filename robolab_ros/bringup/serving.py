"""Runs a stack that has no referee, until Ctrl-C."""

import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.live_view import showing
from robolab_ros.bringup.runner import add_node, end_processes, start_process
from robolab_ros.bringup.stack import Stack
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.ros.base.spinning import stop_requests
from robolab_ros.ros.base.supervision import Supervisor

_RESPAWN_DELAY = 2.0  # s from one start of a node to the next, at least


def serve(
    stack: Stack,
    folder: Path,
    *,
    one_process: bool = False,
    respawn: bool = False,
    log_level: str = "info",
    view: tuple[str, int | None] | None = None,
) -> None:
    """The folder is for the nodes' parameter files. `view` is a host and a port."""
    with ExitStack() as resources:
        stop = resources.enter_context(stop_requests())
        supervisor = resources.enter_context(Supervisor(stop))
        graph = resources.enter_context(Graph(in_step=False, log_level=log_level))
        supervisor.last_resort = lambda: graph.stop(serve=False)
        if view:
            robot = {"robot": stack.nodes[0].parameters["robot"]}
            world = stack.world if stack.nodes[0].name == "simulator" else None
            resources.enter_context(showing(graph, view, robot, stack.remap, stack.namespace, world))
        if one_process:
            for node in stack.nodes:
                add_node(graph, node, stack.namespace)
            with supervisor.catching():
                graph.spin(stop.is_set)
            for member in graph.nodes:  # their results go out as the graph closes
                member.abort_goals()
        else:
            _serve_processes(stack, graph, stop.is_set, folder, respawn, log_level)


def _serve_processes(
    stack: Stack, graph: Graph, stopped: Callable[[], bool], folder: Path, respawn: bool, log_level: str
) -> None:
    processes: dict[str, subprocess.Popen[bytes]] = {}
    next_start: dict[str, float] = {}

    def supervise() -> bool:
        for node in stack.nodes:
            status = processes[node.name].poll() if node.name in processes else None
            if status is not None and (not respawn or status == 2 or node.name == "simulator"):
                problem = f"the node {node.name} ended early, with status {status}"
                raise InputError(problem) if status == 2 else JobFailed(problem)
            if node.name not in processes or (
                status is not None and time.monotonic() > next_start[node.name]
            ):
                processes[node.name] = start_process(node, stack.namespace, folder, log_level)
                next_start[node.name] = time.monotonic() + _RESPAWN_DELAY
        return stopped()

    try:
        graph.spin(supervise)
    finally:
        simulator = [processes.pop("simulator")] if "simulator" in processes else []
        end_processes(list(processes.values()))  # first those that steer, so that the robot hears them stop
        end_processes(simulator)
