"""Keeps the board's layers and the nodes' health as they are now, and takes away what no longer holds."""

from contextlib import suppress
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.tf import TfListener
from robolab_ros.view.latest import SILENT_AFTER, Latest, steady_time
from robolab_ros.view.layers import LAYERS
from robolab_ros.view.server import Board

_MOST_NODES = 200
_SILENT = (3, "silent")  # a level of diagnostics, and its message


class Scene:
    def __init__(self, node: BaseNode, tf: TfListener, board: Board) -> None:
        self.topics = {
            topic: Latest(node, layer.kind, topic, layer.qos, lifetime=layer.lifetime)
            for topic, layer in LAYERS.items()
        }
        self._node, self._tf, self._board = node, tf, board
        self._drawn: dict[str, Any] = {}  # the message that each layer shows
        self._frame = ""
        self._statuses: dict[str, tuple[float, tuple[int, str]]] = {}
        node.subscribe(DiagnosticArray, "diagnostics", self._on_diagnostics)

    def health(self) -> dict[str, tuple[int, str]]:
        """Each node's level and message."""
        now = steady_time(self._node)
        return {
            name: said if now - at < SILENT_AFTER else _SILENT for name, (at, said) in self._statuses.items()
        }

    def post(self, frame: str, driving: bool) -> None:
        """In that frame. A plan is shown only while it is being driven."""
        if frame != self._frame:
            self._frame, self._drawn = frame, {}
        health = self.health()
        hidden = set() if driving else {"plan", "local_plan"}
        keepers = self._node.get_publishers_info_by_topic(self.topics["fences"].topic)
        if keepers and all(health.get(keeper.node_name) == _SILENT for keeper in keepers):
            hidden.add("fences")  # a node that was killed stays in the graph for a while
        for topic, latest in self.topics.items():
            message = None if topic in hidden else latest.value
            if message is None or message is not self._drawn.get(topic):
                self._drawn[topic] = None
                with suppress(TransformMissing):  # it is tried again next time
                    if message is not None and not self._node.guarded(topic, self._draw, topic, message):
                        latest.forget()
                if self._drawn[topic] is None:
                    self._board.post(topic, None)
        self._board.post("health", sorted([name, *said] for name, said in health.items()))

    def _draw(self, topic: str, message: Any) -> None:
        header, data = LAYERS[topic].draw(message)
        frame = header.frame_id if header and header.frame_id else self._frame
        try:
            place = self._tf.transform(self._frame, frame, header and header.stamp)
        except TransformMissing:
            place = self._tf.transform(self._frame, frame)
        matrix = [*place.plane.ravel().tolist(), *place.translation[:2]]
        self._board.post(topic, {"matrix": matrix, "data": data})
        self._drawn[topic] = message

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name in self._statuses or len(self._statuses) < _MOST_NODES:
                said = ord(status.level), status.message[:500]
                self._statuses[status.name] = steady_time(self._node), said
