"""Several nodes as one process of a launch, where a message passes between them without waking another."""

import gc
import json
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.stack import NodeDescription
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.formats.text import blame
from robolab_ros.nodes import node_class
from robolab_ros.ros.base.spinning import stop_requests
from robolab_ros.ros.base.supervision import Supervisor


def container_command(nodes: Sequence[NodeDescription], namespace: str, params_file: str = "") -> list[str]:
    """The user's parameter file overrides the nodes' own parameters."""
    described = json.dumps([asdict(node) for node in nodes])
    return [sys.executable, "-m", "robolab_ros.bringup.container", described, namespace, params_file]


def _run(nodes: list[NodeDescription], namespace: str, params_file: str) -> None:
    with stop_requests() as stop, Supervisor(stop) as supervisor, Graph(in_step=False) as graph:
        supervisor.last_resort = lambda: graph.stop(serve=False)
        with tempfile.TemporaryDirectory() as folder:
            for node in nodes:
                files = [node.write_parameters(Path(folder)), *filter(None, [params_file])]
                with blame(node.name):
                    graph.add(node_class(node.executable), {}, node.remap, node.name, namespace, files)
        gc.freeze()  # or a full collection walks all that was imported, and holds a command up
        with supervisor.catching():
            graph.spin(lambda: stop.is_set() or any(node.finished for node in graph.nodes))


if __name__ == "__main__":
    try:
        _run([NodeDescription(**node) for node in json.loads(sys.argv[1])], *sys.argv[2:])
    except (InputError, JobFailed) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
