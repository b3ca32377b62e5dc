"""Subscriptions that do not wake their node: ROS holds their messages until the node asks for them.

Waking a Python process costs more than most callbacks do, and `/clock` and `/tf` come far more often
than most nodes have work.
"""

import threading
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

from rclpy.node import Node
from rclpy.time_source import TimeSource
from rosgraph_msgs.msg import Clock

from robolab_ros.ros.cdr import read_clock


class PollingNode(Node):
    # True polls simulated time, until the node makes a timer that runs on it. It must then ask
    # `now` or `get_clock` for the time, and keep no clock.
    polls_time: ClassVar[bool] = False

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
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken is None:
                    break
                subscription.callback(taken[0])

    @property
    def _polled_time(self) -> "_SimulatedTime | None":
        time = self._simulated_time
        return time if time and time.subscription in self._polled else None

    def now(self) -> float:
        """The node's time in seconds."""
        if time := self._polled_time:
            return time.update() * 1e-9
        if self._simulated_time:
            return self._simulated_time.now * 1e-9
        return super().get_clock().handle.get_now().nanoseconds * 1e-9  # without making a Time

    def get_clock(self) -> Any:
        if time := self._polled_time:
            time.update(sets_clock=True)
        return super().get_clock()

    def _catch_up(self) -> None:
        """For the start of a callback: only here does polled time jump back, never halfway through one."""
        if time := self._polled_time:
            time.update(may_jump_back=True)

    def create_timer(self, *arguments: Any, **options: Any) -> Any:
        if options.get("clock") in (None, self.get_clock()):
            self._has_ros_timer = True
            if self._simulated_time is not None:
                self.set_polled(self._simulated_time.subscription, False)
        return super().create_timer(*arguments, **options)

    def create_subscription(self, *arguments: Any, **options: Any) -> Any:
        callback = arguments[2] if len(arguments) > 2 else None
        is_clock = isinstance(getattr(callback, "__self__", None), TimeSource)
        if not (is_clock and self._may_poll):
            return super().create_subscription(*arguments, **options)
        time = self._simulated_time = _SimulatedTime(self, arguments[2])
        time.subscription = super().create_subscription(*arguments[:2], time.take, *arguments[3:], raw=True)
        self.set_polled(time.subscription, self.polls_time and not self._has_ros_timer)
        return time.subscription

    def destroy_subscription(self, subscription: Any) -> bool:
        self._polled.discard(subscription)
        if self._simulated_time is not None and subscription is self._simulated_time.subscription:
            self._simulated_time = None
        return super().destroy_subscription(subscription)


class _SimulatedTime:
    """Stands between `/clock` and rclpy's clock, which is slow to set. Times are in nanoseconds."""

    def __init__(self, node: PollingNode, set_clock: Callable[[Clock], None]) -> None:
        self.subscription: Any = None
        self._node, self._set_clock = node, set_clock
        self._heard = self.now = self._on_clock = 0
        self._message = Clock()
        self._updating = threading.Lock()  # a jump's callback asks for the time, and other threads may

    def take(self, message: bytes) -> None:
        self._heard = read_clock(message)
        if not self._node.is_polled(self.subscription):
            self._set(self._heard)

    def update(self, *, sets_clock: bool = False, may_jump_back: bool = False) -> int:
        if self._updating.acquire(blocking=False):
            try:
                self._node.poll(self.subscription)
                self.now = max(self.now, self._heard)
                if may_jump_back and self._heard < self.now:
                    self._set(self.now)  # so that the clock sees the jump
                    self._set(self._heard)
                elif sets_clock:
                    self._set(self.now)
            finally:
                self._updating.release()
        return self.now

    def _set(self, time: int) -> None:
        if time != self._on_clock:
            self.now = self._on_clock = time
            self._message.clock.sec, self._message.clock.nanosec = divmod(time, 1_000_000_000)
            self._set_clock(self._message)
