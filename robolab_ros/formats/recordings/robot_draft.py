"""A first robot file for an inspected robot. What messages cannot tell is marked for the user to measure."""

import json
import math
import re

from robolab_ros.core.geometry.transform import Transform
from robolab_ros.formats.recordings.inspection import Inspection, LidarRecord

_BASE = """\
# A draft by `robolab doctor --robot-check`. Measure each value marked so before the robot drives.
version: 1
base:
  robot_radius: 0.25       # MEASURE, m; or footprint: [[x, y], ...] for a body that is not round
  body_height: {height:<12.2f}# MEASURE, m
  wheel_radius: 0.04       # MEASURE, m; only the odometry node and the simulators use it
  wheel_separation: 0.25   # MEASURE, m
  max_speed: 0.2           # m/s; cautious
  max_turn_rate: 1.0       # rad/s
  max_acceleration: 0.5    # m/s^2; no more than it can brake by
  command_timeout: 0.5     # MEASURE, s that it drives on when cmd_vel stops"""
# Each node's names for the base frame and the odom frame.
_FRAME_PARAMETERS = {
    "driver": ("base_frame", "odom_frame"),
    "localizer": ("base_frame_id", "odom_frame_id"),
    "mapper": ("base_frame", "odom_frame"),
    "virtual_walls": ("base_frame", "odom_frame"),
    "line_extractor": ("base_frame", "odom_frame"),
    "obstacle_tracker": ("base_frame", "odom_frame"),
    "planner": ("base_frame",),
}


def draft_robot_file(robot: Inspection) -> str:
    inputs = robot.inputs()
    base, odom = (inputs.base_frame, inputs.odom_frame or "odom") if inputs else ("base_link", "odom")
    # A robot file has one sensor on each topic. The nodes find the others there by themselves.
    lidars = {
        topic: (frame, record, robot.mount(base, frame) or Transform())
        for (topic, frame), record in reversed(robot.lidars.items())
        if re.fullmatch(r"(/?[A-Za-z_]\w*)(/[A-Za-z_]\w*)*", topic, re.ASCII) and len(record.scan.ranges) > 1
    }
    height = max((mount.translation[2] for *_, mount in lidars.values()), default=0.0)
    lines = [_BASE.format(height=min(max(height + 0.05, 0.1), 10.0)), *["sensors:"] * bool(lidars)]
    for number, topic in enumerate(sorted(lidars), start=1):
        lines += [f"  lidar{number if number > 1 else ''}:", *_lidar(topic, *lidars[topic])]
    if odom != "odom" or (robot.links and robot.mount(base, "base_link") is None):
        lines.append("parameters:")
        for node, names in _FRAME_PARAMETERS.items():
            lines.append(f"  {node}: {json.dumps(dict(zip(names, (base, odom), strict=False)))}")
    return "\n".join(lines) + "\n"


def _lidar(topic: str, frame: str, record: LidarRecord, mount: Transform) -> list[str]:
    scan, (x, y, yaw) = record.scan, mount.pose
    span = abs(scan.angle_increment) * (len(scan.ranges) - 1)
    closed = span + 1.5 * abs(scan.angle_increment) >= math.tau
    reach = min(max(scan.range_max, 0.02), 1000.0)
    values = {
        "type": "lidar",
        "topic": topic.lstrip("/"),
        "frame": json.dumps(frame or "laser"),
        "pose": f"[{x:.3f}, {y:.3f}, {yaw:.4f}]",
        "height": f"{min(max(mount.translation[2], 0.0), 100.0):.3f}",
        "rate": f"{min(max(1 / (record.stream.period or 0.1), 0.1), 1000.0):.1f}",
        "beams": len(scan.ranges),
        "field_of_view": f"{math.tau if closed else max(span, 0.01):.4f}",
        "range_min": f"{min(scan.range_min, reach / 2):.3f}",
        "range_max": f"{reach:.3f}",
    }
    return [f"    {name}: {value}" for name, value in values.items()]
