"""The newest message of a topic, for as long as it can be taken for true."""

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.qos import QoSProfile

from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.qos import RELIABLE

SILENT_AFTER = 3.5  # s without a message that should come each second


def steady_time(node: BaseNode) -> float:
    """In seconds. Unless the node runs in step, it goes on while simulated time stands still."""
    return node.now() if node.stepper else time.monotonic()


class Latest:
    """`value` is None once the message has outlived its lifetime (s), or its publisher has gone."""

    def __init__(
        self,
        node: BaseNode,
        kind: Any,
        topic: str,
        qos: QoSProfile = RELIABLE,
        *,
        lifetime: float = math.inf,
        read: Callable[[Any], Any] = lambda message: message,
    ) -> None:
        self.topic, self.heard_at = node.resolve_topic_name(topic), -math.inf
        self._node, self._lifetime, self._read = node, lifetime, read
        self._value: Any = None
        self._published = False
        node.subscribe(kind, topic, self._take, qos)
        node.periodic_tasks.append(self._check_publishers)

    @property
    def value(self) -> Any:
        return self._value if steady_time(self._node) - self.heard_at < self._lifetime else None

    @property
    def has_lapsed(self) -> bool:
        """The publisher has gone or fallen silent."""
        return self.heard_at > -math.inf and self.value is None

    def forget(self) -> None:
        self._value = None

    def _take(self, message: Any) -> None:
        self._value, self.heard_at = self._read(message), steady_time(self._node)

    def _check_publishers(self) -> None:
        """A message may come before the graph shows its publisher, so only a loss counts."""
        before, self._published = self._published, bool(self._node.count_publishers(self.topic))
        if before and not self._published:
            self.forget()
