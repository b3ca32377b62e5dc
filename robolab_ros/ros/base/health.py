"""What a node says about itself on `diagnostics`."""

import math
from dataclasses import dataclass
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from robolab_ros.ros.qos import RELIABLE

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
FOUND = "found"  # until its clock starts, a node lists under this key the nodes that it has discovered
_REPORTS_BEFORE_LOGGING = 3  # reports before a missing input is worth a line in the log


@dataclass
class Input:
    """A topic that the node cannot work without."""

    topic: str
    timeout: float  # s of silence that is a fault
    heard: float | None = None  # s on the node's clock

    def complaint(self, now: float) -> str:
        if self.heard is None:
            return f"waiting for {self.topic}"
        return f"{self.topic} has stopped" if now - self.heard > self.timeout else ""


@dataclass
class _Problem:
    message: str
    level: bytes
    reports_left: float


class Health:
    """Problems are kept by key until they are cleared. A new one is logged and published at once."""

    def __init__(self, node: Any) -> None:
        self.activity = "running"  # the message while nothing is wrong
        self.without_clock = "waiting for /clock (use_sim_time is set)"  # the message until time starts
        self.values: dict[str, object] = {}
        self.inputs: list[Input] = []
        self._node = node
        self._problems: dict[str, _Problem] = {}
        self._reports = 0
        self._logged = ""
        self._publisher = node.create_publisher(DiagnosticArray, "diagnostics", RELIABLE)

    def problem(self, key: str, message: str, level: bytes = WARN, seconds: float = math.inf) -> None:
        """Say that something is wrong: until `clear(key)`, or for about that many seconds."""
        known = key in self._problems
        self._problems[key] = _Problem(message, level, seconds)
        if not known:
            self._node.get_logger().warning(message)
            self._publish()

    def clear(self, key: str) -> None:
        self._problems.pop(key, None)

    def missing_inputs(self) -> list[str]:
        now = self._node.now()
        return [complaint for source in self.inputs if (complaint := source.complaint(now))]

    def status(self) -> DiagnosticStatus:
        problems = [(problem.level, problem.message) for problem in self._problems.values()]
        problems += [(WARN, complaint) for complaint in self._waiting()]
        values = self.values if self._node.now() else {**self.values, FOUND: self._nodes_found()}
        return DiagnosticStatus(
            name=self._node.get_name(),
            hardware_id=self._node.get_namespace(),
            level=max((level for level, _ in problems), default=OK),
            message="; ".join(message for _, message in problems) or self.activity,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )

    def report(self) -> None:
        """Called once a second."""
        self._reports += 1
        waiting = "; ".join(self._waiting())
        if self._reports > _REPORTS_BEFORE_LOGGING and waiting != self._logged:
            self._logged = waiting
            if waiting:
                self._node.get_logger().warning(waiting)
        self._publish()
        for problem in self._problems.values():
            problem.reports_left -= 1
        self._problems = {key: problem for key, problem in self._problems.items() if problem.reports_left > 0}

    def _waiting(self) -> list[str]:
        no_clock = [] if self._node.now() else [self.without_clock]
        return no_clock + self.missing_inputs()

    def _nodes_found(self) -> str:
        """By their names, since a discovery server does not show a topic's publishers to each other."""
        nodes, namespace = self._node.get_node_names_and_namespaces(), self._node.get_namespace()
        return ",".join(sorted({name for name, where in nodes if where == namespace}))

    def _publish(self) -> None:
        self._publisher.publish(DiagnosticArray(header=self._node.header(""), status=[self.status()]))
