"""Listens to a live robot. It only subscribes, so it cannot move it."""

import time
from functools import partial
from typing import Any

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from robolab_ros.formats.recordings.inspection import Endpoint, Inspection
from robolab_ros.ros.base.spinning import start_ros
from robolab_ros.ros.tf import TFMessage

_TYPES = {
    "sensor_msgs/msg/LaserScan": LaserScan,
    "nav_msgs/msg/Odometry": Odometry,
    "tf2_msgs/msg/TFMessage": TFMessage,
    "geometry_msgs/msg/Twist": Twist,
    "geometry_msgs/msg/TwistStamped": TwistStamped,
}
_ANY_PUBLISHER = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)
_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_DISCOVERY = 5.0  # s at most until the first scan, before the listening begins to count
_LOOK_AGAIN = 0.25  # s between searches for new topics


class RobotListener:
    """On a node of the caller's. Messages are kept as they come and decoded afterwards, so none waits."""

    def __init__(self, node: Node) -> None:
        self.has_scan = False
        self._node = node
        self._subscribed: set[str] = set()
        self._heard: list[tuple[str, str, bytes, float | None]] = []
        self._simulated: float | None = None  # s, by /clock

    def discover(self) -> None:
        """Subscribe to the topics that have appeared since the last call."""
        for topic, _ in self._node.get_topic_names_and_types():
            kinds = [end.topic_type for end in self._node.get_publishers_info_by_topic(topic)]
            if topic in self._subscribed or not kinds:
                continue
            self._subscribed.add(topic)
            if topic == "/clock" and kinds[0] == "rosgraph_msgs/msg/Clock":
                self._node.create_subscription(Clock, topic, self._on_clock, _ANY_PUBLISHER)
            elif kinds[0] in _TYPES:
                qos = _LATCHED if topic.endswith("tf_static") else _ANY_PUBLISHER
                take = partial(self._on_message, topic, kinds[0])
                self._node.create_subscription(_TYPES[kinds[0]], topic, take, qos, raw=True)

    def inspection(self) -> Inspection:
        inspection, node = Inspection(), self._node
        for message in self._heard:
            inspection.add(*message)
        inspection.endpoints = []
        for topic, _ in node.get_topic_names_and_types():
            ends = [(end, True) for end in node.get_publishers_info_by_topic(topic)]
            ends += [(end, False) for end in node.get_subscriptions_info_by_topic(topic)]
            for end, publishes in ends:
                if end.node_name != node.get_name():
                    reliable = end.qos_profile.reliability == ReliabilityPolicy.RELIABLE
                    latched = end.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
                    inspection.endpoints.append(
                        Endpoint(topic, end.topic_type, end.node_name, publishes, reliable, latched)
                    )
                    if publishes:
                        inspection.topics[topic] = end.topic_type
        return inspection

    def _on_clock(self, message: Any) -> None:
        self._simulated = message.clock.sec + message.clock.nanosec * 1e-9

    def _on_message(self, topic: str, kind: str, data: bytes) -> None:
        self.has_scan |= kind.endswith("LaserScan")
        self._heard.append(
            (topic, kind, data, self._simulated if "/clock" in self._subscribed else time.time())
        )


def listen_to_robot(seconds: float) -> Inspection:
    """On the ROS domain that the environment names."""
    context = rclpy.Context()
    start_ros([], context)
    try:
        node = Node(
            "robolab_robot_check", context=context, start_parameter_services=False, enable_rosout=False
        )
        listener, executor = RobotListener(node), SingleThreadedExecutor(context=context)
        executor.add_node(node)
        node.create_timer(_LOOK_AGAIN, listener.discover)
        end = time.monotonic() + _DISCOVERY
        while not listener.has_scan and time.monotonic() < end:
            executor.spin_once(0.05)
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            executor.spin_once(0.05)
        inspection = listener.inspection()
        executor.shutdown()
        node.destroy_node()
        return inspection
    finally:
        context.try_shutdown()
