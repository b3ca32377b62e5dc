"""The text of a Webots world, and the few shapes that ours are made of. Metres; z is up."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scenery import Colour

_GLOW = 0.65  # the share of a colour that shows in any light, as in the built-in camera
_NUMBERS_IN_A_LINE = 12


class Node:
    """A field's value is a node, a text, a number, a tuple for a vector, or a list of any of them."""

    def __init__(self, kind: str, label: str = "", /, **fields: Any) -> None:
        self.kind, self.label, self.fields = kind, label, fields

    def __str__(self) -> str:
        head = f"DEF {self.label} {self.kind}" if self.label else self.kind
        fields = [f"{name} {_text(value)}" for name, value in self.fields.items()]
        if all("\n" not in field for field in fields) and sum(map(len, fields)) < 80:
            return " ".join([head, "{", *fields, "}"])
        return f"{head} {{{_indented(fields)}}}"


def _text(value: Any) -> str:
    if isinstance(value, Node):
        return str(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    if not isinstance(value, list):
        return f"{round(value, 6) + 0.0:.12g}"
    if not value:
        return "[]"
    items = list(map(_text, value))
    count = 1 if isinstance(value[0], Node) else _NUMBERS_IN_A_LINE // len(items[0].split())
    lines = [", ".join(items[start : start + count]) for start in range(0, len(items), count)]
    return f"[ {lines[0]} ]" if len(lines) == 1 and "\n" not in lines[0] else f"[{_indented(lines)}]"


def _indented(lines: list[str]) -> str:
    return "\n".join(["", *lines]).replace("\n", "\n  ") + "\n"


def placed(pose: Pose, height: float) -> dict[str, Any]:
    """The fields that put a node there."""
    return {"translation": (pose.x, pose.y, height), "rotation": (0, 0, 1, pose.yaw)}


def at(pose: Pose, height: float, *children: Node) -> Node:
    return Node("Pose", **placed(pose, height), children=list(children))


def shape(geometry: Node, colour: Colour) -> Node:
    """A plain Appearance has no roughness, so an infrared sensor sees only its red."""
    material = Node("Material", diffuseColor=tuple(colour), emissiveColor=tuple(_GLOW * c for c in colour))
    return Node("Shape", appearance=Node("Appearance", material=material), geometry=geometry)


def cylinder(radius: float, height: float) -> Node:
    return Node("Cylinder", radius=radius, height=height)


def faces(polygons: Iterable[Sequence[tuple[float, float, float]]]) -> Node:
    """Each polygon is seen from the side from which its corners run counter-clockwise."""
    points: list[tuple[float, float, float]] = []
    order: list[int] = []
    for corners in polygons:
        order += [*range(len(points), len(points) + len(corners)), -1]
        points += corners
    return Node("IndexedFaceSet", coord=Node("Coordinate", point=points), convex=False, coordIndex=order)
