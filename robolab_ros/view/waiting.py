"""A command is a generator. It yields while it waits for the graph, and returns what has been done."""

from collections.abc import Callable, Generator
from typing import Any

from robolab_ros.core.errors import JobFailed
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.view.latest import steady_time

Steps = Generator[None, None, Any]
_TIMEOUT = 5.0  # s


def wait_for(node: BaseNode, result: Callable[[], Any], failure: str, timeout: float = _TIMEOUT) -> Steps:
    """Returns the first result that is true. After the timeout (s) it raises JobFailed with those words."""
    deadline = steady_time(node) + timeout
    while not (found := result()):
        if steady_time(node) > deadline:
            raise JobFailed(failure)
        yield
    return found
