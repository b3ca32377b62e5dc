"""A robot's body as URDF."""

from xml.etree.ElementTree import Element, SubElement, tostring

from robolab_ros.core.robot import Robot


def body_urdf(robot: Robot, frame: str) -> str:
    """The body alone, for rviz2, which has no transforms for the wheels."""
    return tostring(body_element(robot, frame), "unicode")


def body_element(robot: Robot, frame: str) -> Element:
    root, height = Element("robot", name=robot.name), robot.base.body_height
    visual = add_drum(SubElement(root, "link", name=frame), robot.radius, height, xyz=f"0 0 {height / 2:g}")
    SubElement(SubElement(visual, "material", name="blue"), "color", rgba="0.04 0.39 0.81 1")
    return root


def add_drum(link: Element, radius: float, length: float, **origin: str) -> Element:
    """Give the link a cylinder to show, and return that visual."""
    visual = SubElement(link, "visual")
    SubElement(visual, "origin", origin)
    SubElement(SubElement(visual, "geometry"), "cylinder", radius=f"{radius:g}", length=f"{length:g}")
    return visual
