"""Listens to a run's topics, and writes them to a bag that `ros2 bag play` reads."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from rosbags import interfaces
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

from robolab_ros.core.errors import InputError
from robolab_ros.ros.base.node import BaseNode

_OURS = "recorded_by"  # a key in the bag's metadata: only such a bag is replaced
_DEPTH = 200
_NEVER = interfaces.QosTime(0, 0)


class Recorder:
    """Messages stay as bytes until someone asks for one. The bag takes its name only once it is whole."""

    def __init__(self, node: BaseNode, bag: Path | None) -> None:
        self._node, self._bag = node, bag
        self._kinds: dict[str, Any] = {}
        self._last: dict[str, bytes] = {}
        self._callbacks: dict[str, list[Callable[[Any], object]]] = {}
        self._connections: dict[str, Any] = {}
        self._writer: Any = None
        if bag is not None:
            check_replaceable(bag)
            self._scratch = bag.with_name(f".{bag.name}.{os.getpid()}.part")
            self._types = get_typestore(Stores.ROS2_HUMBLE)
            self._writer = Writer(self._scratch / bag.name, version=8)
            self._writer.set_custom_data(_OURS, "robolab")
            self._writer.open()

    def watch(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], object] | None = None,
        *,
        latched: bool = False,
        in_bag: bool = True,
    ) -> None:
        """Keep the topic's last message, and pass each one to the callback if there is one."""
        if topic not in self._kinds:
            self._kinds[topic], self._callbacks[topic] = kind, []
            durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
            qos = QoSProfile(depth=_DEPTH, durability=durability)
            self._node.create_subscription(
                kind, topic, lambda data: self._take(topic, data, latched, in_bag), qos, raw=True
            )
        if callback:
            self._callbacks[topic].append(callback)

    def last(self, topic: str) -> Any:
        """The last message on a watched topic, or None."""
        return deserialize_message(self._last[topic], self._kinds[topic]) if topic in self._last else None

    def close(self) -> None:
        if self._writer is not None and self._bag is not None:
            writer, self._writer = self._writer, None
            writer.close()
            if self._bag.exists():
                self._bag.rename(self._scratch / "replaced")
            (self._scratch / self._bag.name).rename(self._bag)
            shutil.rmtree(self._scratch)

    def _take(self, topic: str, data: bytes, latched: bool, in_bag: bool) -> None:
        self._last[topic] = data
        if in_bag and self._writer is not None:
            if topic not in self._connections:
                self._connections[topic] = self._connect(topic, latched)
            self._writer.write(self._connections[topic], self._node.get_clock().now().nanoseconds, data)
        if self._callbacks[topic]:
            message = self.last(topic)
            for callback in self._callbacks[topic]:
                self._node.guarded(topic, callback, message)

    def _connect(self, topic: str, latched: bool) -> Any:
        kind = self._kinds[topic]
        offered = interfaces.Qos(
            interfaces.QosHistory.KEEP_LAST,
            10,
            interfaces.QosReliability.RELIABLE,
            interfaces.QosDurability.TRANSIENT_LOCAL,
            _NEVER,
            _NEVER,
            interfaces.QosLiveliness.AUTOMATIC,
            _NEVER,
            False,
        )
        return self._writer.add_connection(
            self._node.resolve_topic_name(topic),
            f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}",
            typestore=self._types,
            offered_qos_profiles=[offered] if latched else [],  # none means the default
        )


def check_replaceable(bag: Path) -> None:
    """A run replaces the bag of an earlier run, and nothing else."""
    metadata = bag / "metadata.yaml"
    if bag.exists() and not (metadata.is_file() and _OURS.encode() in metadata.read_bytes()):
        raise InputError(
            f"{bag}: this is not an earlier run's bag, so it is left alone; choose another --out"
        )
