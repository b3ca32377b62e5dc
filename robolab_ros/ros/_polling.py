"""Subscriptions that do not wake their node: ROS holds their messages until the node asks for them.

Waking a Python process costs more than most callbacks do, and `/clock` and `/tf` come far more often
than most nodes have work.
"""

import threading
from collections.abc import Callable, Iterator
from typing import Any

from rclpy.node import Node
from rclpy.time_source import TimeSource
from rosgraph_msgs.msg import Clock

from robolab_ros.ros._cdr import read_clock


class PollingNode(Node):
    """Simulated time is polled too, until the node makes a timer that runs on it."""

    def __init__(self, name: str, *, may_poll: bool, **options: Any) -> None:
        self._may_poll = may_poll
        self._polled: set[Any] = set()
        self._simulated_time: _SimulatedTime | None = None
        self._has_ros_timer = False
        super().__init__(name, **options)

    @property
    def subscriptions(self) -> Iterator[Any]:
        """Those that an executor is to wait on."""
        return (subscription for subscription in super().subscriptions if subscription not in self._polled)

    def set_polled(self, subscription: Any, polled: bool) -> None:
        """A polled subscription's callback is called by `poll` alone."""
        if self._may_poll and polled != (subscription in self._polled):
            self._polled ^= {subscription}
            if self.executor:
                self.executor.wake()

    def is_polled(self, subscription: Any) -> bool:
        return subscription in self._polled

    def poll(self, subscription: Any) -> None:
        """Hand the callback all that has come. A subscription that is not polled has had that already."""
        if subscription in self._polled:
            for _ in range(subscription.qos_profile.depth):  # a fast publisher must not keep it here
                if (taken := subscription.handle.take_message(subscription.msg_type, subscription.raw)) is None:
                    break
                subscription.callback(taken[0])

    def catch_up(self) -> None:
        """For the start of a callback: only here does polled time jump back, never halfway through one."""
        if self._simulated_time:
            self._simulated_time.update(may_jump_back=True)

    @property
    def polls_time(self) -> bool:
        return self._simulated_time is not None and self._simulated_time.subscription in self._polled

    def get_clock(self) -> Any:
        if self._simulated_time:
            self._simulated_time.update(may_jump_back=False)
        return super().get_clock()

    def create_timer(self, *arguments: Any, **options: Any) -> Any:
        timer = super().create_timer(*arguments, **options)
        if options.get("clock") in (None, super().get_clock()):
            self._has_ros_timer = True
            if self._simulated_time:
                self.set_polled(self._simulated_time.subscription, False)
        return timer

    def create_subscription(self, *arguments: Any, **options: Any) -> Any:
        callback = arguments[2] if len(arguments) > 2 else None
        if not (self._may_poll and isinstance(getattr(callback, "__self__", None), TimeSource)):
            return super().create_subscription(*arguments, **options)
        time = _SimulatedTime(self, arguments[2])
        time.subscription = super().create_subscription(*arguments[:2], time.take, *arguments[3:], raw=True)
        self.set_polled(time.subscription, not self._has_ros_timer)
        self._simulated_time = time
        return time.subscription

    def destroy_subscription(self, subscription: Any) -> bool:
        self._polled.discard(subscription)
        return super().destroy_subscription(subscription)


class _SimulatedTime:
    """Stands between `/clock` and rclpy's time source."""

    def __init__(self, node: PollingNode, set_time: Callable[[Clock], None]) -> None:
        self.subscription: Any = None
        self._node, self._set_time = node, set_time
        self._heard = self._set = 0, 0  # seconds and nanoseconds
        self._message = Clock()
        self._updating = threading.Lock()  # a jump's callback asks for the time, and other threads may

    def take(self, message: bytes) -> None:
        self._heard = read_clock(message)
        self.update(may_jump_back=True)  # it does nothing within a poll

    def update(self, may_jump_back: bool) -> None:
        if not self._updating.acquire(blocking=False):
            return
        try:
            self._node.poll(self.subscription)
            if self._heard > self._set or (may_jump_back and self._heard != self._set):
                self._message.clock.sec, self._message.clock.nanosec = self._set = self._heard
                self._set_time(self._message)
        finally:
            self._updating.release()
