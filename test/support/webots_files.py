"""A reader of Webots worlds, and facts from Webots' definitions.

The facts come from the repository cyberbotics/webots: resources/nodes/NAME.wrl (DistanceSensor and
LightSensor from docs/reference), and the PROTO files below projects/robots. Only the fields that our
worlds use are listed. Check a new one there before adding it.
"""

import json
import re
from typing import NamedTuple

_POSE = "translation:SFVec3f rotation:SFRotation"
_DEVICE = f"{_POSE} name:SFString"
_SOLID = f"{_DEVICE} children:MFNode contactMaterial:SFString boundingObject:SFNode physics:SFNode"
_CONTROLLED = "controller:SFString supervisor:SFBool"
_FIELDS = {
    "Accelerometer": _DEVICE,
    "Appearance": "material:SFNode",
    "Background": "skyColor:MFColor",
    "Box": "size:SFVec3f",
    "Camera": f"{_DEVICE} fieldOfView:SFFloat width:SFInt32 height:SFInt32 noise:SFFloat",
    "Compass": _DEVICE,
    "ContactProperties": "material1:SFString coulombFriction:MFFloat bounce:SFFloat",
    "Coordinate": "point:MFVec3f",
    "Cylinder": "radius:SFFloat height:SFFloat",
    "DirectionalLight": "direction:SFVec3f intensity:SFFloat ambientIntensity:SFFloat",
    "DistanceSensor": f"{_DEVICE} lookupTable:MFVec3f type:SFString numberOfRays:SFInt32 aperture:SFFloat",
    "ElevationGrid": "height:MFFloat xDimension:SFInt32 xSpacing:SFFloat yDimension:SFInt32 ySpacing:SFFloat",
    "GPS": f"{_DEVICE} accuracy:SFFloat",
    "Group": "children:MFNode",
    "Gyro": _DEVICE,
    "HingeJoint": "jointParameters:SFNode device:MFNode endPoint:SFNode",
    "HingeJointParameters": "axis:SFVec3f anchor:SFVec3f",
    "IndexedFaceSet": "coord:SFNode convex:SFBool coordIndex:MFInt32",
    "Lidar": f"{_DEVICE} horizontalResolution:SFInt32 fieldOfView:SFFloat numberOfLayers:SFInt32 "
    "near:SFFloat minRange:SFFloat maxRange:SFFloat noise:SFFloat",
    "LightSensor": f"{_DEVICE} lookupTable:MFVec3f occlusion:SFBool",
    "Material": "diffuseColor:SFColor emissiveColor:SFColor",
    "Physics": "density:SFFloat mass:SFFloat centerOfMass:MFVec3f",
    "Plane": "size:SFVec2f",
    "PointLight": "location:SFVec3f intensity:SFFloat attenuation:SFVec3f",
    "Pose": f"{_POSE} children:MFNode",
    "PositionSensor": "name:SFString resolution:SFFloat",
    "Robot": f"{_SOLID} {_CONTROLLED}",
    "RotationalMotor": "name:SFString maxVelocity:SFFloat maxTorque:SFFloat",
    "Shape": "appearance:SFNode geometry:SFNode",
    "Solid": _SOLID,
    "Sphere": "radius:SFFloat",
    "Viewpoint": "orientation:SFRotation position:SFVec3f near:SFFloat",
    "WorldInfo": "basicTimeStep:SFFloat randomSeed:SFInt32 contactProperties:MFNode",
    "E-puck": f"{_DEVICE} {_CONTROLLED} version:SFString turretSlot:MFNode groundSensorsSlot:MFNode",
    "E-puckGroundSensors": "",
    "Khepera3": f"{_DEVICE} {_CONTROLLED} bodyMaterial:SFString turretSlot:MFNode",
    "Khepera4": f"{_DEVICE} {_CONTROLLED} casterWheelMaterial:SFString turretSlot:MFNode",
    "Pioneer3dx": f"{_DEVICE} {_CONTROLLED} extensionSlot:MFNode",
}
FIELDS = {kind: dict(field.split(":") for field in fields.split()) for kind, fields in _FIELDS.items()}
_NUMBERS = {"Float": 1, "Int32": 1, "Vec2f": 2, "Vec3f": 3, "Color": 3, "Rotation": 4}


class Proto(NamedTuple):
    folder: str
    devices: list  # its sensors
    slot: tuple = (0.0, 0.0)  # m ahead of the axle, and above the floor
    origin: float = 0.0  # m above the floor
    top_speed: float = 0.0  # rad/s
    motors: tuple = ("left wheel motor", "right wheel motor")
    axle_factor: float = 1.0  # from webots_ros2_epuck/resource/ros2_control.yml


def _series(prefix, count):
    return [f"{prefix}{index}" for index in range(count)]


_FRONT = ["left", "front left", "front right", "right"]
_KHEPERA4 = [
    *(f"{place} infrared sensor" for place in [*_FRONT, "front", "rear", "rear left", "rear right"]),
    *(f"{place} ultrasonic sensor" for place in [*_FRONT, "front"]),
    *(f"ground {place} infrared sensor" for place in _FRONT),
]
_UNNAMED = ["camera", "accelerometer", "gyro"]
_EPUCK = [*_series("ps", 8), *_series("ls", 8), "tof", *_UNNAMED]
PROTOS = {
    "E-puck": Proto("gctronic/e-puck", _EPUCK, (-0.0095, 0.0486), 0.0, 7.536, axle_factor=1.095),
    "E-puckGroundSensors": Proto("gctronic/e-puck", _series("gs", 3)),
    "Khepera3": Proto("k-team/khepera3", _series("ds", 11) + _series("us", 5), (0, -0.0033), -0.0033, 19.1),
    "Khepera4": Proto("k-team/khepera4", _KHEPERA4 + _UNNAMED, top_speed=47.61),
    "Pioneer3dx": Proto(
        "adept/pioneer3", _series("so", 16), (0, 0.0975), 0.0975, 12.3, ("left wheel", "right wheel")
    ),
}


class Parsed(dict):
    """A node's fields."""

    kind = label = ""

    def walk(self):
        yield self
        for value in self.values():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, Parsed):
                    yield from item.walk()


def parse_world(text):
    """The top nodes. An unknown node or field, or a value of the wrong type, raises an error."""
    body = re.sub(r"^(#|EXTERNPROTO).*$", "", text, flags=re.MULTILINE)
    tokens = re.findall(r'"[^"]*"|[][{}]|[^][{}\s,]+', body)[::-1]
    nodes = []
    while tokens:
        nodes.append(_node(tokens))
    return nodes


def _node(tokens):
    node = Parsed()
    if tokens[-1] == "DEF":
        _, node.label = tokens.pop(), tokens.pop()
    node.kind = tokens.pop()
    types = FIELDS[node.kind]
    assert tokens.pop() == "{"
    while (name := tokens.pop()) != "}":
        node[name] = _value(tokens, types[name])
    return node


def _value(tokens, kind):
    if kind.startswith("MF"):
        assert tokens.pop() == "["
        items = []
        while tokens[-1] != "]":
            items.append(_value(tokens, f"SF{kind[2:]}"))
        tokens.pop()
        return items
    if kind == "SFNode":
        return _node(tokens)
    if kind == "SFBool":
        return {"TRUE": True, "FALSE": False}[tokens.pop()]
    if kind == "SFString":
        assert tokens[-1].startswith('"')
        return json.loads(tokens.pop())
    numbers = tuple((int if kind == "SFInt32" else float)(tokens.pop()) for _ in range(_NUMBERS[kind[2:]]))
    return numbers if len(numbers) > 1 else numbers[0]
