"""`cmd_vel`, which some bases take as Twist and others as TwistStamped."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped

from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.node import BaseNode

_TYPES = {"twist": Twist, "stamped": TwistStamped}
_STOPS_SENT = 3  # then silence, which leaves the topic to a joystick or another node


@dataclass(frozen=True)
class CommandType(Parameters):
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


class VelocityPublisher:
    """Publishes what the subscribers take, and follows them if that changes."""

    def __init__(self, node: BaseNode, choice: CommandType, frame: str = "base_link") -> None:
        self._node, self._choice, self._frame = node, choice.cmd_vel_type, frame
        self._topic = node.resolve_topic_name("cmd_vel")
        self._publisher: Any = None
        self._stops = _STOPS_SENT
        self._match()
        node.periodic_tasks.append(self._match)

    def send(self, velocity: Velocity) -> None:
        if self._node.finished or not all(abs(value) < 1e6 for value in velocity):
            velocity = STOP
        self._stops = self._stops + 1 if velocity == STOP else 0
        if self._publisher is None and self._stops <= _STOPS_SENT:
            self._match()
        if self._publisher is None or self._stops > _STOPS_SENT:
            return
        message = twist = Twist()
        twist.linear.x, twist.angular.z = map(float, velocity)
        if self._publisher.msg_type is TwistStamped:
            message = TwistStamped(header=self._node.header(self._frame), twist=twist)
        self._publisher.publish(message)

    def _match(self) -> None:
        if self._publisher is not None and self._publisher.get_subscription_count():
            self._node.health.clear("cmd_vel")
            return
        wanted = command_class(self._choice, self._node.get_subscriptions_info_by_topic(self._topic))
        if wanted is None:
            if self._stops < _STOPS_SENT:
                self._node.health.problem("cmd_vel", f"nothing subscribes to {self._topic}", seconds=2)
        elif self._publisher is None:
            with suppress(RuntimeError):  # a process has one type for each topic, and the old may linger
                self._publisher = self._node.publisher(wanted, "cmd_vel")
        elif wanted is not self._publisher.msg_type:
            self._node.destroy_publisher(self._publisher)
            self._publisher = None
