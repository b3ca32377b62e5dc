"""A node that has been killed cannot say so. Another says it instead."""

from collections import deque

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import deserialize_message

from robolab_ros.ros.node import BaseNode

_PATIENCE = 3  # s without a report
_MEMORY = 30  # s after which a silent node is taken to have been ended on purpose
_MOST = 100  # nodes


class NodeWatchdog:
    """Names the nodes of this namespace that have reported on `diagnostics` and no longer do."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._silent_for: dict[str, int] = {}  # counted in calls, which a jump of the clock does not upset
        self._unread: deque[bytes] = deque(maxlen=10 * _MOST)
        node.subscribe(DiagnosticArray, "diagnostics", self._unread.append, raw=True)
        node.periodic_tasks.append(self._call)

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            has_room = status.name in self._silent_for or len(self._silent_for) < _MOST
            if status.hardware_id == self._node.get_namespace() and has_room:
                self._silent_for[status.name] = 0

    def _call(self) -> None:
        while self._unread:
            self._hear(deserialize_message(self._unread.popleft(), DiagnosticArray))
        self._silent_for = {name: calls + 1 for name, calls in self._silent_for.items() if calls < _MEMORY}
        absent = [name for name, calls in self._silent_for.items() if calls > _PATIENCE]
        if absent:
            words = "; ".join(f"{name} has stopped reporting" for name in absent)
            self._node.health.problem("roll call", words)
        else:
            self._node.health.clear("roll call")
