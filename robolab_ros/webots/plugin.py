"""The plugin that webots_ros2_driver loads. The URDF names it, and says how to set up its node."""

import json
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from robolab_ros.bringup.graph import Graph
from robolab_ros.core.errors import InputError
from robolab_ros.webots._node import WebotsNode

_CALLBACKS_IN_A_STEP = 4
_SPIN_TIMEOUT = 2e-4  # s; with none at all, rclpy's events executor handles nothing


class Plugin:
    def __init__(self, graph: Graph | None = None) -> None:
        """The driver gives no graph. Whoever gives one also spins it."""
        self._given = graph
        self._own: Graph | None = None
        self._resources = ExitStack()
        self._node: WebotsNode | None = None

    def init(self, webots_node: Any, properties: Mapping[str, str]) -> None:
        self._webots = webots_node.robot
        with self._quitting_on_errors():
            graph = self._given
            if graph is None:
                graph = self._own = self._resources.enter_context(Graph(in_step=False))
            node = graph.add(WebotsNode, **json.loads(properties.get("node", "{}")))
            node.connect(self._webots)
            self._node = node

    def step(self) -> None:
        if self._node is None:
            return
        with self._quitting_on_errors():
            if self._own:
                for _ in range(_CALLBACKS_IN_A_STEP):
                    self._own.serve(_SPIN_TIMEOUT)
            self._node.step()

    def stop(self) -> None:
        if self._node:
            self._node.wheels.halt()
        self._node = None
        self._resources.close()

    @contextmanager
    def _quitting_on_errors(self) -> Iterator[None]:
        """The driver would print the error and go on, with the wheels still turning."""
        try:
            yield
        except Exception as error:
            known = isinstance(error, InputError)
            print(f"simulator: {error if known else traceback.format_exc()}", file=sys.stderr, flush=True)
            self.stop()
            self._webots.simulationQuit(2 if known else 1)
