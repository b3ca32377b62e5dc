"""A robot's body as URDF."""

import math
from xml.etree.ElementTree import Element, SubElement, tostring

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.robot import Robot

_SIDE = 0.005  # m; the thickness of a polygon's sides


def body_urdf(robot: Robot, frame: str) -> str:
    """The body alone, for rviz2, which has no transforms for the wheels."""
    return tostring(body_element(robot, frame), "unicode")


def body_element(robot: Robot, frame: str) -> Element:
    """A URDF robot with one link, which has the shape of the body."""
    root, height = Element("robot", name=robot.name), robot.base.body_height
    link = SubElement(root, "link", name=frame)
    if robot.footprint.is_disc:
        visuals = [add_drum(link, robot.radius, height, xyz=f"0 0 {height / 2:g}")]
    else:
        visuals = [_add_box(link, *box, height) for box in body_boxes(robot.footprint)]
    for visual in visuals:
        SubElement(SubElement(visual, "material", name="blue"), "color", rgba="0.04 0.39 0.81 1")
    return root


def add_drum(link: Element, radius: float, length: float, **origin: str) -> Element:
    """Give the link a cylinder to show, and return that visual."""
    visual = SubElement(link, "visual")
    SubElement(visual, "origin", origin)
    SubElement(SubElement(visual, "geometry"), "cylinder", radius=f"{radius:g}", length=f"{length:g}")
    return visual


def body_boxes(body: Footprint) -> list[tuple[Pose, float, float]]:
    """A polygon as boxes: centres, lengths and widths. Any but a rectangle gets only its sides."""
    rear, right, front, left = body.bounds
    if math.isclose(body.shape().area, (front - rear) * (left - right)):
        return [(Pose((rear + front) / 2, (right + left) / 2), front - rear, left - right)]
    return [
        (
            Pose((ax + bx) / 2, (ay + by) / 2, math.atan2(by - ay, bx - ax)),
            math.hypot(bx - ax, by - ay),
            _SIDE,
        )
        for ax, ay, bx, by in edges([body.corners], closed=True).tolist()
    ]


def _add_box(link: Element, centre: Pose, length: float, width: float, height: float) -> Element:
    visual = SubElement(link, "visual")
    SubElement(visual, "origin", xyz=f"{centre.x:g} {centre.y:g} {height / 2:g}", rpy=f"0 0 {centre.yaw:g}")
    SubElement(SubElement(visual, "geometry"), "box", size=f"{length:g} {width:g} {height:g}")
    return visual
