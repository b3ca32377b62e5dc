"""A node that has been killed cannot say so. Another says it instead."""

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import QoSProfile

from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.cdr import read_reporters

_PATIENCE = 3  # s without a report
_MEMORY = 30  # s after which a silent node is taken to have been ended on purpose
_MOST = 100  # nodes


class NodeWatchdog:
    """Names the nodes of this namespace that have reported on `diagnostics` and no longer do."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._silent_for: dict[str, int] = {}  # counted in calls, which a jump of the clock does not upset
        self._reports = node.subscribe(
            DiagnosticArray, "diagnostics", self._hear, QoSProfile(depth=3 * _MOST), raw=True
        )
        node.set_polled(self._reports, True)
        node.periodic_tasks.append(self._call)

    def _hear(self, message: bytes) -> None:
        for name, hardware_id in read_reporters(message):
            has_room = name in self._silent_for or len(self._silent_for) < _MOST
            if hardware_id == self._node.get_namespace() and has_room:
                self._silent_for[name] = 0

    def _call(self) -> None:
        self._node.poll(self._reports)
        self._silent_for = {name: calls + 1 for name, calls in self._silent_for.items() if calls < _MEMORY}
        absent = [name for name, calls in self._silent_for.items() if calls > _PATIENCE]
        if absent:
            words = "; ".join(f"{name} has stopped reporting" for name in absent)
            self._node.health.problem("roll call", words)
        else:
            self._node.health.clear("roll call")
