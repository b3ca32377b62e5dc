"""Kills nodes of a graph that runs in step, and starts them again, as a world's faults say."""

from collections.abc import Callable

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.stack import NodeDescription, Stack
from robolab_ros.core.faults import Restart, active


class Restarts:
    """`start` adds a node to the graph."""

    def __init__(self, graph: Graph, stack: Stack, start: Callable[[NodeDescription], object]) -> None:
        self._graph, self._stack, self._start = graph, stack, start
        self._down: set[str] = set()

    def update(self, time: float) -> None:
        """Call it before each step."""
        down = {fault.node for fault in active(self._stack.world.faults, Restart, time)}
        if down != self._down:
            for node in [node for node in self._graph.nodes if node.get_name() in down]:
                self._graph.remove(node)
            for description in self._stack.nodes:
                if description.name in self._down - down:
                    self._start(description)
            self._down = down
