"""Several nodes in one process, in a ROS context of their own."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from robolab_ros.bringup.stack import uniform
from robolab_ros.bringup.stepper import Stepper
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.spinning import make_executor, spin_until, start_ros

_Node = TypeVar("_Node", bound=BaseNode)
_LAST_CALLBACKS = 30


def ros_arguments(
    name: str | None, namespace: str, remap: Mapping[str, str], parameter_files: Sequence[str] = ()
) -> list[str]:
    """A later parameter file overrides an earlier one."""
    rules = {"__node": name, "__ns": f"/{namespace.strip('/')}", **remap}
    options = [("-r", f"{old}:={new}") for old, new in rules.items() if new]
    options += [("--params-file", file) for file in parameter_files]
    return ["--ros-args", *(word for option in options for word in option)]


class Graph:
    """Use it in a `with` block. In step, nothing runs but by `settle` and `serve`; otherwise `spin`."""

    def __init__(self, *, in_step: bool, log_level: str = "info") -> None:
        self.nodes: list[BaseNode] = []
        self._context = rclpy.Context()
        start_ros([], self._context)
        self._log_level = rclpy.logging.get_logging_severity_from_string(log_level)
        self._stepper = Stepper() if in_step else None
        self._executor = (SingleThreadedExecutor if in_step else make_executor)(context=self._context)

    def __enter__(self) -> "Graph":
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self.stop()
        finally:
            self._executor.shutdown()
            for node in self.nodes:
                node.destroy_node()
            self._context.try_shutdown()

    def abort_goals(self) -> None:
        """Their results go out as the graph closes."""
        for node in self.nodes:
            node.abort_goals()

    def stop(self, serve: bool = True) -> None:
        """Let each node say its last. A callback that fails, or is interrupted, keeps none from it."""
        for node in self.nodes:
            node.on_stop()
            node.finished = True
            with suppress(Exception, KeyboardInterrupt):
                for _ in range(serve * (1 if self._stepper else _LAST_CALLBACKS)):  # the others hear it
                    self.serve(0.0002)

    def add(
        self,
        node_class: type[_Node],
        parameters: Mapping[str, Any] | None = None,
        remap: Mapping[str, str] | None = None,
        name: str | None = None,
        namespace: str = "",
        parameter_files: Sequence[str] = (),
    ) -> _Node:
        logger = ".".join([*filter(None, namespace.split("/")), name or node_class.executable])
        rclpy.logging.set_logger_level(logger, self._log_level)
        node = node_class(
            stepper=self._stepper,
            context=self._context,
            cli_args=ros_arguments(name, namespace, remap or {}, parameter_files),
            use_global_arguments=False,
            parameter_overrides=[Parameter(key, value=uniform(v)) for key, v in (parameters or {}).items()],
        )
        self.nodes.append(node)
        self._executor.add_node(node)
        return node

    def remove(self, node: BaseNode) -> None:
        """End one node at once, without its `on_stop`, as if it had been killed."""
        self.nodes.remove(node)
        self._executor.remove_node(node)
        node.destroy_node()

    def settle(self) -> None:
        """Handle everything that has been published, and every timer that is due."""
        if self._stepper:
            self._stepper.settle(self.nodes)

    def serve(self, timeout: float = 0.0) -> None:
        """Handle one service call, or one message from another process, if there is one."""
        self._executor.spin_once(timeout_sec=timeout)
        self.settle()

    def spin(self, until: Callable[[], bool]) -> None:
        spin_until(self._executor, until)
