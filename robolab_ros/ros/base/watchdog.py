"""A node that has been killed cannot say so. Another says it instead."""

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import QoSProfile

from robolab_ros.ros.base.node import BaseNode

_PATIENCE = 3  # s without a report
_MEMORY = 30  # s after which a silent node is taken to have been ended on purpose
_MOST = 100  # nodes


class NodeWatchdog:
    """Names the nodes of this namespace that have reported on `diagnostics` and no longer do."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._silent_for: dict[str, int] = {}  # counted in calls, which a jump of the clock does not upset
        node.subscribe(DiagnosticArray, "diagnostics", self._hear, QoSProfile(depth=_MOST))
        node.periodic_tasks.append(self._check)

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            has_room = status.name in self._silent_for or len(self._silent_for) < _MOST
            if status.hardware_id == self._node.get_namespace() and has_room:
                self._silent_for[status.name] = 0

    def _check(self) -> None:
        self._silent_for = {name: calls + 1 for name, calls in self._silent_for.items() if calls < _MEMORY}
        absent = [name for name, calls in self._silent_for.items() if calls > _PATIENCE]
        if absent:
            words = "; ".join(f"{name} has stopped reporting" for name in absent)
            self._node.health.problem("silent nodes", words)
        else:
            self._node.health.clear("silent nodes")
