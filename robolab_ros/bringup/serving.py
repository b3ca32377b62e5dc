"""Runs a stack that has no referee, until Ctrl-C."""

import subprocess
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from robolab_ros.bringup.container import CONTROL_PATH, forked_container, keep_kernels_on_disk
from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.live_view import showing
from robolab_ros.bringup.runner import add_node, end_processes, start_process
from robolab_ros.bringup.stack import NodeDescription, Stack
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.ros.base.spinning import shorten_pauses, stop_requests
from robolab_ros.ros.base.supervision import Supervisor

_RESPAWN_DELAY = 2.0  # s from one start of a node to the next, at least
_LOOK_PERIOD = 0.1  # s between looks at the processes
_CONTAINERS = {  # by default. The driver must never wait for another node, nor another for the mapper
    "driver": ("odometry", "range_scan", *CONTROL_PATH),
    "slam_toolbox": ("mapper",),
}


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
    alone = [node for node in stack.nodes if not one_process and (respawn or node.name == "simulator")]
    here = [node for node in stack.nodes if node not in alone]
    with ExitStack() as resources:
        processes = _Processes(alone, stack.namespace, folder, respawn, log_level)
        resources.callback(processes.end)
        processes.keep_running()
        keep_kernels_on_disk("robolab_ros.core.planning.coverage")  # most runs cover nothing
        containers = {}
        for name, executables in () if one_process else _CONTAINERS.items():
            if nodes := [node for node in here if node.executable in executables]:
                containers[name] = resources.enter_context(
                    forked_container(nodes, stack.namespace, log_level)
                )
                here = [node for node in here if node not in nodes]
        stop = resources.enter_context(stop_requests())
        supervisor = resources.enter_context(Supervisor(stop))
        graph = resources.enter_context(Graph(in_step=False, log_level=log_level))
        supervisor.last_resort = lambda: graph.stop(serve=False)
        if view:
            robot = {"robot": stack.nodes[0].parameters["robot"]}
            world = stack.world if stack.nodes[0].name == "simulator" else None
            resources.enter_context(showing(graph, view, robot, stack.remap, stack.namespace, world))
        for node in here:
            add_node(graph, node, stack.namespace)
        shorten_pauses()
        next_look = 0.0

        def over() -> bool:
            nonlocal next_look
            if time.monotonic() > next_look:
                next_look = time.monotonic() + _LOOK_PERIOD
                processes.keep_running()
                for name, container in containers.items():
                    if container.exitcode is not None:
                        raise _ended_early(name, container.exitcode)
            return stop.is_set()

        try:
            with supervisor.catching():
                graph.spin(over)
        finally:
            for container in containers.values():  # the robot stops first
                container.terminate()
        graph.abort_goals()


def _ended_early(name: str, status: int) -> Exception:
    return (InputError if status == 2 else JobFailed)(f"the node {name} ended early, with status {status}")


class _Processes:
    """One for each of these nodes."""

    def __init__(
        self, nodes: Sequence[NodeDescription], namespace: str, folder: Path, respawn: bool, log_level: str
    ) -> None:
        self._nodes, self._respawn, self._arguments = nodes, respawn, (namespace, folder, log_level)
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._next_start: dict[str, float] = {}

    def keep_running(self) -> None:
        """Start those that are due. One that has ended, and is not to be started again, is an error."""
        for node in self._nodes:
            name, now = node.name, time.monotonic()
            status = self._running[name].poll() if name in self._running else None
            if status is not None and (not self._respawn or status == 2 or name == "simulator"):
                raise _ended_early(name, status)
            if name not in self._running or (status is not None and now > self._next_start[name]):
                self._running[name] = start_process(node, *self._arguments)
                self._next_start[name] = now + _RESPAWN_DELAY

    def end(self) -> None:
        simulator = [self._running.pop("simulator")] if "simulator" in self._running else []
        end_processes(list(self._running.values()))  # first those that steer, so that the robot hears it
        end_processes(simulator)
