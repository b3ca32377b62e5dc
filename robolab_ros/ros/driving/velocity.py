"""`cmd_vel`, which some bases take as Twist and others as TwistStamped."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped

from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, DriveLimits, Velocity
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.timing.command_delay import CommandDelay
from robolab_ros.core.timing.command_delay import DelayOptions as DelayOptions
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.qos import SENSOR

_TYPES = {"twist": Twist, "stamped": TwistStamped}
_STOPS_SENT = 3  # then silence, which leaves the topic to a joystick or another node
_MEASURE, _REMEASURE = 0.09, 0.25  # s between comparisons with odometry, before and after the first result


@dataclass(frozen=True)
class CommandType(Parameters):
    """Which message type `cmd_vel` has."""

    cmd_vel_type: str = parameter(
        "auto", "Twist or TwistStamped; auto matches the other side", choices=("auto", *_TYPES), fixed=True
    )


def from_command(message: Twist | TwistStamped) -> Velocity:
    twist = getattr(message, "twist", message)
    return Velocity(twist.linear.x, twist.angular.z)


def command_class(choice: str, others: list[Any]) -> Any:
    """The chosen type, or that of most of the topic's other ends. None while there is nothing to go by."""
    if choice in _TYPES or not others:
        return _TYPES.get(choice)
    stamped = sum(end.topic_type.endswith("/TwistStamped") for end in others)
    return TwistStamped if 2 * stamped > len(others) else Twist


class VelocitySubscription:
    """Takes a topic as Twist or TwistStamped, whichever is sent. Call `match` now and then."""

    def __init__(
        self, node: BaseNode, topic: str, callback: Callable[[Velocity], object], choice: str = "auto"
    ) -> None:
        self._node, self._topic, self._callback, self._choice = node, topic, callback, choice
        self._subscription: Any = None

    def match(self) -> None:
        node = self._node
        kind = command_class(
            self._choice, node.get_publishers_info_by_topic(node.resolve_topic_name(self._topic))
        )
        if self._subscription is None:
            with suppress(RuntimeError):  # a process has one type for each topic, and the old may linger
                self._subscription = node.subscribe(kind or Twist, self._topic, self._take, SENSOR)
        elif kind not in (None, self._subscription.msg_type):
            node.destroy_subscription(self._subscription)
            self._subscription = None

    def _take(self, message: Twist | TwistStamped) -> None:
        self._callback(from_command(message))


class VelocityPublisher:
    """Publishes what the subscribers take, and follows them if that changes.

    Given `odometry`, it measures how late the wheels follow. A node that declares `DelayOptions` lets its
    user state that instead, and one that declares `DriveLimits` models the base by those.
    """

    def __init__(
        self,
        node: BaseNode,
        choice: CommandType,
        frame: str = "base_link",
        odometry: Callable[[], PoseHistory] | None = None,
    ) -> None:
        self._node, self._choice, self._frame = node, choice.cmd_vel_type, frame
        self._topic = node.resolve_topic_name("cmd_vel")
        self._publisher: Any = None
        self._kind: Any = None  # the type that it has settled on
        self._stops = _STOPS_SENT
        self._match()
        node.periodic_tasks.append(self._match)
        self._odometry = odometry
        self._delay = CommandDelay(node.robot.base)
        self._measured_at = -math.inf
        self._groups: object = None  # the parameters that the model was last set from
        if odometry is not None:
            odometry()  # the history starts with the first call
            node.time_jump_hooks.insert(0, self._delay.time_jumped)
            node.periodic_tasks.append(self._report)

    @property
    def response(self) -> CommandDelay:
        """The model of how the base follows."""
        return self._configured()

    @property
    def delay(self) -> float:
        """The best estimate of the time (s) from a command to the wheels."""
        return self._configured().delay

    @property
    def safe_delay(self) -> float:
        """The longest that it may be (s): for braking."""
        return self._configured().safe_delay

    def predicted_pose(self) -> Pose:
        """The base in the odom frame when a command that is sent now takes effect."""
        if self._odometry is None or not len(history := self._odometry()):
            raise TransformMissing("there is no odometry yet")
        return self._configured().predict(history, self._node.now())

    def send(self, velocity: Velocity) -> None:
        if self._node.finished or not all(abs(value) < 1e6 for value in velocity):
            velocity = STOP
        self._stops = self._stops + 1 if velocity == STOP else 0
        if not (self._publisher and self._kind) and self._stops <= _STOPS_SENT:
            self._match()
        if self._publisher is None or self._stops > _STOPS_SENT:
            return
        message = self._publisher.msg_type()
        twist = getattr(message, "twist", message)
        twist.linear.x, twist.angular.z = map(float, velocity)
        if twist is not message:
            message.header = self._node.header(self._frame)
        self._publisher.publish(message)
        if self._odometry is not None:
            now = self._node.now()
            self._configured().sent(now, velocity)
            if abs(now - self._measured_at) >= (_REMEASURE if self._delay.measured else _MEASURE):
                self._measured_at = now
                self._delay.update(self._odometry(), now)

    def _configured(self) -> CommandDelay:
        groups = self._node.parameter_store.groups
        if groups is not self._groups:
            self._groups = groups
            options = groups.get(DelayOptions)
            self._delay.given = options.command_delay if isinstance(options, DelayOptions) else -1.0
            declared = (group for group in groups.values() if isinstance(group, DriveLimits))
            self._delay.limits = next(declared, self._node.robot.base)
        return self._delay

    def _report(self) -> None:
        delay = self._configured()
        origin = "given" if delay.given >= 0 else "measured" if delay.measured else "assumed"
        seconds = delay.delay if delay.measured else delay.safe_delay
        self._node.health.values["command delay"] = f"{seconds:.2f} s ({origin})"
        self._node.health.values["base"] = f"lag {delay.lag:g} s, brakes at {delay.braking_share:.0%}"

    def _match(self) -> None:
        subscribers = self._node.get_subscriptions_info_by_topic(self._topic)
        if self._kind and self._publisher and self._publisher.get_subscription_count():
            self._name_those_left_out(subscribers)
            return
        self._kind = command_class(self._choice, subscribers) or self._kind
        driving = self._stops < _STOPS_SENT
        # A discovery server shows a topic's subscribers only to those who publish on it, with any type.
        kind = self._kind or (Twist if driving else None)
        if driving and not subscribers and self._publisher:
            self._node.health.problem("cmd_vel", f"nothing subscribes to {self._topic}", seconds=2)
        if self._publisher and kind and kind is not self._publisher.msg_type:
            self._node.destroy_publisher(self._publisher)
            self._publisher = None
        elif kind and not self._publisher:
            with suppress(RuntimeError):  # a process has one type for each topic, and the old may linger
                self._publisher = self._node.publisher(kind, "cmd_vel")

    def _name_those_left_out(self, subscribers: list[Any]) -> None:
        sent = self._publisher.msg_type.__name__
        if others := sorted(
            {end.node_name for end in subscribers if not end.topic_type.endswith(f"/{sent}")}
        ):
            words = (
                f"{self._topic} is sent as {sent}, which {', '.join(others)} cannot take: see cmd_vel_type"
            )
            self._node.health.problem("cmd_vel", words, seconds=2)
        else:
            self._node.health.clear("cmd_vel")
