"""A robot file as the URDF that webots_ros2_driver reads."""

import json
import math
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Robot
from robolab_ros.formats.urdf import add_drum, body_element
from robolab_ros.webots.models import model_of


def robot_urdf(robot: Robot, node: Mapping[str, Any] | None = None) -> str:
    """`node` holds the arguments of `Graph.add` for the plugin's node, which inherits nothing."""
    root, base = body_element(robot, "base_link"), robot.base
    for side, y in (("left", base.wheel_separation / 2), ("right", -base.wheel_separation / 2)):
        link, joint = _attach(root, f"{side}_wheel", "continuous", Pose(0.0, y), base.wheel_radius)
        SubElement(joint, "axis", xyz="0 1 0")
        add_drum(link, base.wheel_radius, 0.3 * base.wheel_radius, rpy=f"{math.pi / 2:g} 0 0")
    for frame, sensor in {sensor.frame: sensor for sensor in robot.sensors}.items():
        if frame != "base_link":
            _attach(root, frame, "fixed", sensor.pose, sensor.height)

    webots, model = SubElement(root, "webots"), model_of(robot)
    for sensor in robot.sensors:  # the plugin reads them, so the driver is to leave them alone
        if sensor.type not in ("bumper", "gripper"):
            device = SubElement(webots, "device", reference=model.device(sensor))
            SubElement(SubElement(device, "ros"), "enabled").text = "false"
    plugin = SubElement(webots, "plugin", type="robolab_ros.webots.plugin.Plugin")
    alone = {"parameters": {"robot": robot.name, "use_sim_time": True}}
    SubElement(plugin, "node").text = json.dumps(node or alone)
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, "unicode")}\n'


def _attach(root: Element, name: str, kind: str, pose: Pose, height: float) -> tuple[Element, Element]:
    link = SubElement(root, "link", name=name)
    joint = SubElement(root, "joint", name=f"{name}_joint", type=kind)
    SubElement(joint, "parent", link="base_link")
    SubElement(joint, "child", link=name)
    SubElement(joint, "origin", xyz=f"{pose.x:g} {pose.y:g} {height:g}", rpy=f"0 0 {pose.yaw:g}")
    return link, joint
