"""The kinds of ROS message that a recording is made from, as the core's types."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.scan import Scan
from robolab_ros.formats.recordings._containers import Message

SCAN = "sensor_msgs/msg/LaserScan"
ODOMETRY = "nav_msgs/msg/Odometry"
TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
COMMANDS = ("geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped")


class Link(NamedTuple):
    parent: str
    child: str
    transform: Transform
    stamp: int | None  # ns; None if it is static


class StampedScan(NamedTuple):
    scan: Scan  # without its mount
    frame: str
    stamp: int  # ns


def read_scan(message: Message) -> StampedScan:
    laser = _decode(message)
    stamp = _nanoseconds(laser.header)
    with np.errstate(invalid="ignore"):  # signalling NaNs
        ranges = np.array(laser.ranges, float)
    geometry = laser.angle_min, laser.angle_increment, laser.range_min, laser.range_max
    scan = Scan(
        ranges, *geometry, stamp / 1e9, time_increment=laser.time_increment, scan_time=laser.scan_time
    )
    return StampedScan(scan, laser.header.frame_id.lstrip("/"), stamp)


def read_links(message: Message) -> list[Link]:
    """What a TF or an Odometry message says, without transforms that are not finite."""
    content = _decode(message)
    if message.topic.kind == ODOMETRY:
        parts = [(content, content.pose.pose.position, content.pose.pose.orientation)]
    else:
        parts = [(part, part.transform.translation, part.transform.rotation) for part in content.transforms]
    static = message.topic.name.endswith("tf_static")
    links = []
    for part, shift, turn in parts:
        norm = math.hypot(turn.x, turn.y, turn.z, turn.w)
        if 0.9 < norm < 1.1 and math.hypot(shift.x, shift.y, shift.z) <= MAX_COORDINATE:
            rotation = (turn.x / norm, turn.y / norm, turn.z / norm, turn.w / norm)
            frames = part.header.frame_id.lstrip("/"), part.child_frame_id.lstrip("/")
            stamp = None if static else _nanoseconds(part.header)
            links.append(Link(*frames, Transform((shift.x, shift.y, shift.z), rotation), stamp))
    return links


def read_command(message: Message) -> Velocity:
    content = _decode(message)
    twist = getattr(content, "twist", content)
    if not (abs(twist.linear.x) < 1e6 and abs(twist.angular.z) < 1e6):
        raise InputError("a velocity must be finite and below 1e6")
    return Velocity(twist.linear.x, twist.angular.z)


def _nanoseconds(header: Any) -> int:
    return header.stamp.sec * 1_000_000_000 + header.stamp.nanosec


def _decode(message: Message) -> Any:
    topic, store = message.topic, _types(message.topic.ros1)
    kind = TRANSFORMS[0] if topic.kind in TRANSFORMS else topic.kind
    try:
        return (store.deserialize_ros1 if topic.ros1 else store.deserialize_cdr)(message.data, kind)
    except Exception:  # its generated code fails in whatever way the bytes lead it to
        raise InputError(f"its bytes are not a {kind}") from None


@functools.cache
def _types(ros1: bool) -> Any:
    """These messages have never changed, so the definitions that a bag may carry are not needed."""
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    if TRANSFORMS[0] not in store.types:
        store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TRANSFORMS[0]))
    return store
