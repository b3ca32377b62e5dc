"""Judges an inspected robot: what the nodes need of it, what is amiss, and what to do about that."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from robolab_ros.core.odometry.kinematics import DriveLimits
from robolab_ros.core.timing.command_delay import CommandDelay
from robolab_ros.core.timing.stream_statistics import StreamStatistics
from robolab_ros.formats.recordings._messages import COMMANDS, SCAN
from robolab_ros.formats.recordings.inspection import Inspection

OK, NOTE, PROBLEM = "ok", "note", "PROBLEM"
_CLOCK_OFFSET, _LATE, _EARLY = 1.0, 0.6, 0.05  # s
_OTHER_SENSORS = {"sensor_msgs/msg/PointCloud2": "cloud_topics", "sensor_msgs/msg/Range": "range_topics"}


class Finding(NamedTuple):
    level: str
    subject: str
    text: str


def findings(robot: Inspection) -> list[Finding]:
    refused = [Finding(PROBLEM, "messages", f"{why} ({count} times)") for why, count in robot.refused.items()]
    return [
        *_lidars(robot),
        *_odometry(robot),
        *_commands(robot),
        *_delivery(robot),
        *_extras(robot),
        *refused[:5],
    ]


def _lidars(robot: Inspection) -> Iterator[Finding]:
    inputs, heard = robot.inputs(), {topic for topic, _ in robot.lidars}
    for topic in sorted(name for name, kind in robot.topics.items() if kind == SCAN and name not in heard):
        yield Finding(NOTE if heard else PROBLEM, "lidar", f"{topic} is there, but no scan came on it")
    if inputs is None:
        if SCAN not in robot.topics.values():
            yield Finding(
                PROBLEM, "lidar", "there is no LaserScan topic; range_scan makes one from Range sensors"
            )
        return
    for (topic, frame), lidar in robot.lidars.items():
        scan, count = lidar.scan, len(lidar.stream.stamps)
        span = math.degrees(abs(scan.angle_increment) * len(scan.ranges))
        reach = f"{scan.range_min:.2f} to {scan.range_max:.3g} m"
        shape = f"{len(scan.ranges)} beams over {span:.0f} degrees, {reach}"
        yield Finding(OK, "lidar", f"{topic}: {shape}, {lidar.returns / count:.0%} with a return")
        yield from _timing("lidar timing", topic, lidar.stream, lidar.stream.period)
        if count > 5 and lidar.repeats > 0.9 * (count - 1):
            yield Finding(
                NOTE, "lidar", f"every scan on {topic} is the same: it is frozen, or simulated without noise"
            )
        if not lidar.returns:
            yield Finding(
                PROBLEM, "lidar", f"no beam on {topic} has a return: is it covered, or not spinning?"
            )
        mount = robot.mount(inputs.base_frame, frame)
        if mount is None or (
            frame == inputs.base_frame and "base_link" not in frame and "footprint" not in frame
        ):
            remedy = "start robot_state_publisher, or publish a static transform"
            yield Finding(
                PROBLEM, "lidar mount", f"TF does not say where '{frame}' is on the robot: {remedy}"
            )
        else:
            (x, y, z), upside_down = mount.translation, bool(np.linalg.det(mount.plane) < 0)
            place = f"x {x:.3f}, y {y:.3f}, z {z:.3f} m, yaw {math.degrees(mount.pose.yaw):.0f} degrees"
            yield Finding(
                OK,
                "lidar mount",
                f"'{frame}' in '{inputs.base_frame}': {place}" + ", upside down" * upside_down,
            )
    if inputs.scan_topic.lstrip("/") != "scan":
        yield Finding(NOTE, "lidar", f"the nodes listen to scan: remap it with -r scan:={inputs.scan_topic}")


def _timing(subject: str, name: str, stream: StreamStatistics, allowed: float = 0.0) -> Iterator[Finding]:
    """A stamp may be older by `allowed` (s): a scan is stamped before its sweep."""
    yield Finding(OK, subject, f"{name}: {stream}")
    if not any(stream.stamps):
        yield Finding(PROBLEM, subject, f"the stamps of {name} are zero")
    elif not -_EARLY <= stream.age <= _CLOCK_OFFSET + allowed:
        way = "behind" if stream.age > 0 else "ahead of"
        remedy = (
            "is one on simulated time?" if abs(stream.age) > 1e6 else "synchronize them, with chrony for one"
        )
        level = PROBLEM if abs(stream.age) > 0.3 else NOTE
        yield Finding(
            level, "clock", f"the clock of {name} is {abs(stream.age):.2f} s {way} the receiver's; {remedy}"
        )
    elif stream.age > _LATE + allowed:
        yield Finding(
            PROBLEM, subject, f"{name} arrives too late to drive by: a slow link, or a clock that is behind"
        )
    if stream.longest_gap > max(0.45, 2.25 * stream.period):
        yield Finding(
            NOTE, subject, f"the robot will halt in gaps of {name} as long as {stream.longest_gap:.2f} s"
        )


def _odometry(robot: Inspection) -> Iterator[Finding]:
    inputs = robot.inputs()
    links = {ends: stream for ends, stream in robot.links.items() if "odom" in ends[0]}
    if inputs and inputs.odom_frame:
        links = {ends: stream for ends, stream in robot.links.items() if ends[0] == inputs.odom_frame}
    for (parent, child), stream in links.items():
        yield from _timing("odometry", f"{parent} -> {child}", stream)
        if (slowest := stream.period + max(stream.age, 0.0)) > 0.25 and stream.age < _CLOCK_OFFSET:
            yield Finding(
                NOTE, "odometry", f"it is slow: set the driver's odometry_timeout to {2 * slowest:.1f}"
            )
    if not links:
        for topic, stream in robot.odometry_topics.items():
            yield from _timing("odometry", topic, stream)
        wheels = [name for name, kind in robot.topics.items() if kind == "sensor_msgs/msg/JointState"]
        remedy = f"the odometry node makes it from {wheels[0]}" if wheels else "start the base's driver"
        remedy = "let the base's driver publish TF too" if robot.odometry_topics else remedy
        yield Finding(PROBLEM, "odometry", f"TF has no odom -> base: {remedy}")
    elif inputs and not inputs.odom_frame:
        yield Finding(
            PROBLEM, "frames", "TF does not link the lidar's frame with the one that odometry moves"
        )
    elif inputs:
        usual = inputs.odom_frame == "odom" and robot.mount(inputs.base_frame, "base_link") is not None
        text = f"odometry is '{inputs.odom_frame}', the base '{inputs.base_frame}'"
        yield Finding(
            OK if usual else NOTE, "frames", text + ("" if usual else "; the draft robot file names them")
        )
    for parent, child in robot.links:
        if any(child == odom for odom, _ in links):
            yield Finding(
                NOTE, "frames", f"{parent} -> {child} is published already: run no second localizer"
            )


def _commands(robot: Inspection) -> Iterator[Finding]:
    if robot.endpoints is None:
        for topic in sorted(name for name, kind in robot.topics.items() if kind in COMMANDS):
            yield Finding(
                OK, "cmd_vel", f"{topic} is {_short(robot.topics[topic])}{_command_delay(robot, topic)}"
            )
        return
    ends = [end for end in robot.endpoints if end.kind in COMMANDS]
    takers = [end for end in ends if not end.publishes]
    usual = [end for end in takers if end.topic == "/cmd_vel"]
    for end in usual or takers:
        remap = "" if usual else f": remap with -r cmd_vel:={end.topic} if that is the base"
        yield Finding(
            OK if usual else NOTE, "cmd_vel", f"{end.node} takes {_short(end.kind)} on {end.topic}{remap}"
        )
    if not takers:
        yield Finding(
            PROBLEM, "cmd_vel", "nothing subscribes to a Twist or TwistStamped: start the base's driver"
        )
    if len({end.kind for end in usual}) > 1:
        yield Finding(NOTE, "cmd_vel", "its subscribers differ in type: set cmd_vel_type to the base's")
    for end in ends:
        if end.publishes and end.topic == "/cmd_vel" and robot.commands.get(end.topic):
            yield Finding(
                NOTE, "cmd_vel", f"{end.node} is publishing on it: stop that before the driver starts"
            )


def _command_delay(robot: Inspection, topic: str) -> str:
    """The base's acceleration is not known here, so the time that it needs counts as delay."""
    commands, odometry = robot.commands.get(topic, []), robot.odometry()
    fastest = max((abs(velocity.forward) + 0.1 * abs(velocity.turn) for _, velocity in commands), default=0.0)
    if not (len(odometry) and 0.01 < fastest < 10):
        return ""
    limits = DriveLimits(
        max_speed=2 * fastest, max_turn_rate=50.0, max_acceleration=100.0, command_timeout=5.0
    )
    delay = CommandDelay(limits)
    for time, velocity in commands:
        delay.sent(time, velocity)
        delay.update(odometry, time)
    return f"; odometry follows it by {delay.delay:.2f} s, acceleration included" if delay.measured else ""


def _delivery(robot: Inspection) -> Iterator[Finding]:
    for end in robot.endpoints or ():
        if not end.publishes:
            continue
        if end.kind == SCAN:
            yield Finding(
                OK, "QoS", f"{end.topic} is {'reliable' if end.reliable else 'best effort'}; both suit"
            )
        elif end.topic == "/tf" and not end.reliable:
            yield Finding(
                PROBLEM, "QoS", f"{end.node} publishes /tf as best effort, which no TF listener receives"
            )
        elif end.topic == "/tf_static" and not (end.reliable and end.latched):
            yield Finding(
                PROBLEM, "QoS", f"{end.node} must publish /tf_static as reliable and transient local"
            )


def _extras(robot: Inspection) -> Iterator[Finding]:
    if "/clock" in robot.topics:
        yield Finding(NOTE, "clock", "/clock is there: give every node use_sim_time:=true")
    for kind, option in _OTHER_SENSORS.items():
        if names := sorted(name for name, each in robot.topics.items() if each == kind):
            yield Finding(
                NOTE, "more sensors", f"{_short(kind)} for the driver's {option}: {', '.join(names)}"
            )


def _short(kind: str) -> str:
    return kind.rpartition("/")[2]
