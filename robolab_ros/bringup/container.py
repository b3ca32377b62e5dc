"""Several nodes as one process, where a message passes between them without waking another."""

import gc
import json
import multiprocessing
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from multiprocessing.process import BaseProcess
from pathlib import Path

from rclpy.type_support import check_for_type_support

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.runner import GRACE, end_with_parent
from robolab_ros.bringup.stack import NodeDescription
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.precompile import compile_module, defer, precompile
from robolab_ros.formats.text import blame
from robolab_ros.nodes import node_class
from robolab_ros.ros.base.spinning import shorten_pauses, stop_requests
from robolab_ros.ros.base.supervision import Supervisor
from robolab_ros.ros.messages.generated_interfaces import find_interface

_SHARED_INTERFACES = (  # loading one loads its whole package, and ROS's generator with it
    "nav2_msgs/action/FollowPath",
    "nav2_msgs/srv/GetCostmap",
)
CONTROL_PATH = ("virtual_walls", "driver")  # the executables from a scan to a command


def container_command(nodes: Sequence[NodeDescription], namespace: str, params_file: str = "") -> list[str]:
    """The user's parameter file overrides the nodes' own parameters."""
    described = json.dumps([asdict(node) for node in nodes])
    return [sys.executable, "-m", "robolab_ros.bringup.container", described, namespace, params_file]


@contextmanager
def forked_container(nodes: list[NodeDescription], namespace: str, log_level: str) -> Iterator[BaseProcess]:
    """A copy of this process, which shares the memory of its modules and kernels. Fork before ROS starts."""

    def run() -> None:
        os.setsid()  # the terminal's Ctrl-C is for the parent, which ends the nodes in its order
        end_with_parent()
        _main(nodes, namespace, "", log_level)

    for kind in filter(None, map(find_interface, _SHARED_INTERFACES)):
        check_for_type_support(kind)
    precompile()
    gc.freeze()  # a collection writes to every object, and each process would then have its own copy
    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    try:
        yield process
    finally:
        process.terminate()
        process.join(GRACE)
        process.kill()


def keep_kernels_on_disk(package: str) -> None:
    """A fork compiles them, so they take no memory until needed. Call it before ROS starts."""
    modules = defer(package)
    precompile()

    def run() -> None:
        os.setsid()
        end_with_parent()
        for module in modules:
            compile_module(module)

    process = multiprocessing.get_context("fork").Process(target=run, daemon=True)
    process.start()
    process.join()


def _run(nodes: list[NodeDescription], namespace: str, params_file: str, log_level: str) -> None:
    with (
        stop_requests() as stop,
        Supervisor(stop) as supervisor,
        Graph(in_step=False, log_level=log_level) as graph,
    ):
        supervisor.last_resort = lambda: graph.stop(serve=False)
        with tempfile.TemporaryDirectory() as folder:
            for node in nodes:
                files = [node.write_parameters(Path(folder)), *filter(None, [params_file])]
                with blame(node.name):
                    graph.add(node_class(node.executable), {}, node.remap, node.name, namespace, files)
        shorten_pauses()
        with supervisor.catching():
            graph.spin(lambda: stop.is_set() or any(node.finished for node in graph.nodes))
        graph.abort_goals()


def _main(nodes: list[NodeDescription], namespace: str, params_file: str, log_level: str = "info") -> None:
    try:
        _run(nodes, namespace, params_file, log_level)
    except (InputError, JobFailed) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


if __name__ == "__main__":
    _main([NodeDescription(**node) for node in json.loads(sys.argv[1])], *sys.argv[2:])
