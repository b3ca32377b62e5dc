"""SDF elements, and the few shapes that our worlds and robots are made of. Metres; z is up."""

import math
from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree.ElementTree import Element

import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose

# Two shapes collide if they share a bit: wheels and casters meet the floor, and the body meets obstacles.
FLOOR_BIT, OBSTACLE_BIT = 1, 2
_BOARD_THICKNESS = 0.002  # m


def element(tag: str, name: str = "", /, *children: Element, **fields: Any) -> Element:
    """A field becomes a child: a mapping nests, and a tuple is a vector."""
    made = Element(tag, {"name": name} if name else {})
    for key, value in fields.items():
        if isinstance(value, Mapping):
            made.append(element(key, **value))
        else:
            made.append(Element(key))
            made[-1].text = _text(value)
    made.extend(children)
    return made


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(_text(round(item, 7)) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value + 0.0:.14g}"


def system(name: str, *children: Element, **fields: Any) -> Element:
    """One of Gazebo's own system plugins, by its class: "DiffDrive"."""
    plugin = element("plugin", f"gz::sim::systems::{name}", *children, **fields)
    words = "".join(f"-{letter.lower()}" if letter.isupper() else letter for letter in name)
    plugin.set("filename", f"gz-sim{words}-system")
    return plugin


def placed(pose: Pose, height: float) -> tuple[float, ...]:
    return pose.x, pose.y, height, 0, 0, pose.yaw


def post(x: float, y: float, radius: float, height: float) -> dict[str, Any]:
    """The pose and the geometry of a cylinder that stands on the floor."""
    geometry = {"cylinder": {"radius": radius, "length": height}}
    return {"pose": placed(Pose(x, y), height / 2), "geometry": geometry}


def box(middle: Pose, length: float, width: float, height: float) -> dict[str, Any]:
    return {"pose": placed(middle, height / 2), "geometry": {"box": {"size": (length, width, height)}}}


def board(segment: Floats, height: float) -> dict[str, Any]:
    """A thin upright box along a segment (x1, y1, x2, y2)."""
    x1, y1, x2, y2 = segment.tolist()
    middle = Pose((x1 + x2) / 2, (y1 + y2) / 2, math.atan2(y2 - y1, x2 - x1))
    return box(middle, math.hypot(x2 - x1, y2 - y1) + _BOARD_THICKNESS, _BOARD_THICKNESS, height)


def slab(rectangle: Any, bottom: float, top: float) -> dict[str, Any]:
    """A box over a Shapely rectangle, or over a line."""
    (x1, y1), (x2, y2) = shapely.get_coordinates(rectangle)[:2].tolist()
    middle = Pose(rectangle.centroid.x, rectangle.centroid.y, math.atan2(y2 - y1, x2 - x1))
    length = math.hypot(x2 - x1, y2 - y1)
    shape = box(middle, length, max(rectangle.area / length, _BOARD_THICKNESS), top - bottom)
    return shape | {"pose": placed(middle, (bottom + top) / 2)}


def visual(name: str, shape: Mapping[str, Any], colour: Iterable[float], **fields: Any) -> Element:
    material = dict.fromkeys(("ambient", "diffuse"), (*colour, 1))
    return element("visual", name, **shape, material=material, cast_shadows=False, **fields)


def collision(name: str, shape: Mapping[str, Any], bit: int, friction: float = 1.0) -> Element:
    surface = {"contact": {"collide_bitmask": bit}, "friction": {"ode": {"mu": friction, "mu2": friction}}}
    return element("collision", name, **shape, surface=surface)
