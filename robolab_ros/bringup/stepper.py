"""Runs the nodes of one process in step: every callback in a fixed order, whatever the machine is doing.

Messages still go through ROS. But the stepper takes each one from its subscribers as soon as it is
published and queues the callbacks itself, so it knows when all that a step caused has been handled.
"""

import time
from collections import defaultdict, deque
from collections.abc import Iterable
from typing import Any

from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from robolab_ros.ros.rclpy_gaps import call_timer, take_message

_DELIVERY_TIMEOUT = 30.0  # s; within a process, delivery is all but immediate


class Stepper:
    def __init__(self) -> None:
        self._subscriptions: dict[str, list[Any]] = defaultdict(list)  # by topic
        self._kept: dict[Any, int] = {}  # how many messages each latched publisher holds
        self._queue: deque[tuple[Any, Any]] = deque()

    def add_publisher(self, publisher: Any) -> None:
        publish, qos, listeners = (
            publisher.publish,
            publisher.qos_profile,
            self._subscriptions[publisher.topic_name],
        )

        shared = publisher.msg_type is Clock  # every node takes it and none changes it: one decoding serves

        def publish_and_collect(message: Any) -> None:
            publish(message)
            if _is_latched(publisher):
                self._kept[publisher] = min(self._kept.get(publisher, 0) + 1, qos.depth)
            decoded = None
            for subscription in listeners:
                if _match(publisher, subscription):
                    message = self._collect(subscription, None if subscription.raw else decoded)
                    decoded = message if shared and not subscription.raw else decoded

        publisher.publish = publish_and_collect

    def add_subscription(self, subscription: Any) -> None:
        topic = subscription.topic_name
        self._subscriptions[topic].append(subscription)
        if _is_latched(subscription):
            kept = sum(n for p, n in self._kept.items() if p.topic_name == topic and _match(p, subscription))
            for _ in range(min(kept, subscription.qos_profile.depth)):
                self._collect(subscription)

    def remove(self, end: Any) -> None:
        """Forget a publisher or a subscription."""
        self._kept.pop(end, None)
        for listeners in self._subscriptions.values():
            if end in listeners:
                listeners.remove(end)
                self._queue = deque(item for item in self._queue if item[0] is not end)

    def settle(self, nodes: Iterable[Any]) -> None:
        """Handle every message, then each timer that is due and all that it sends."""
        self._drain()
        for node in nodes:
            for timer in list(node.timers):
                if timer.is_ready():
                    call_timer(timer)
                    self._drain()

    def _drain(self) -> None:
        while self._queue:
            subscription, message = self._queue.popleft()
            subscription.callback(message)

    def _collect(self, subscription: Any, decoded: Any = None) -> Any:
        raw = subscription.raw or decoded is not None
        deadline = time.monotonic() + _DELIVERY_TIMEOUT
        while (taken := take_message(subscription, raw)) is None:
            if time.monotonic() > deadline:
                raise RuntimeError(f"a message on {subscription.topic_name} was sent but never arrived")
            time.sleep(0.0005)
        message = taken if decoded is None else decoded
        self._queue.append((subscription, message))
        return message


def _is_latched(end: Any) -> bool:
    return end.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL


def _match(publisher: Any, subscription: Any) -> bool:
    """Whether ROS connects the two: the same type, and no more demanded than is offered."""
    return (
        publisher.msg_type is subscription.msg_type
        and (_is_latched(publisher) or not _is_latched(subscription))
        and (
            publisher.qos_profile.reliability != ReliabilityPolicy.BEST_EFFORT
            or subscription.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
        )
    )
