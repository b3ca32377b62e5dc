"""A robot as a Webots node: one of Webots' own with our sensors added, or one built from its file."""

import math
from typing import Any

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Base, Robot, Sensor
from robolab_ros.core.scenery import Terrain
from robolab_ros.formats.urdf import body_boxes
from robolab_ros.webots._vrml import Node, at, cylinder, placed, shape
from robolab_ros.webots.models import ENCODERS, ROBOT_NAME, SLIPPERY, Model, model_of, proto_node

_DENSITY = 500.0  # kg/m^3; a Neato comes to 3.6 kg
_BRIGHTEST = 1e5  # a light sensor is linear up to here
_DARK, _LIGHT = (0.15, 0.15, 0.17), (0.8, 0.8, 0.82)


def robot_node(robot: Robot, start: Pose, terrain: Terrain) -> Node:
    model = model_of(robot)
    # On a slope it starts level and clear of the ground, and settles.
    lift = robot.radius * math.hypot(*terrain.gradient_at(start.x, start.y))
    common = {
        **placed(start, terrain.height_at(start.x, start.y) + lift + model.origin_height),
        "name": ROBOT_NAME,
        "controller": "<extern>",
        "supervisor": True,
    }
    added = [node for s in robot.sensors if s.type not in model.has for node in _devices(s, model)]
    if not model.proto:
        return _built(robot, model, common, added)
    slots = {slot: [proto_node(path)] for slot, path in model.extensions.items()}
    return proto_node(model.proto, **common, **model.fields, **slots, **{model.slot: added})


def lidar_step(sensor: Sensor) -> float:
    """The angle between two beams."""
    lidar = sensor.settings
    return min(lidar.field_of_view / (lidar.beams - 1), math.tau / lidar.beams)


def _built(robot: Robot, model: Model, common: dict[str, Any], devices: list[Node]) -> Node:
    """A body on two wheels. It rests on a caster at the back, and one at the front catches it."""
    base = robot.base
    # An infrared sensor sees its own robot, so the body begins above those that look down.
    bottom = max([0.25 * base.wheel_radius, *(s.height + 0.001 for s in robot.sensors_of("ground"))])
    height = max(base.body_height - bottom, 0.001)
    body, middle = robot.footprint, bottom + height / 2
    if body.is_disc:
        area, parts = math.pi * robot.radius**2, [(Pose(), cylinder(robot.radius, height))]
    else:
        area = body.shape().area
        parts = [(centre, Node("Box", size=(*sides, height))) for centre, *sides in body_boxes(body)]
    mass, ball = _DENSITY * area * height, min(bottom, 0.2 * robot.radius)
    rear, _, front, _ = (0.75 * bound for bound in body.bounds)
    casters = [at(Pose(x), z, Node("Sphere", radius=ball)) for x, z in ((rear, ball), (front, 1.03 * ball))]
    wheels = [_wheel(base, *side, mass) for side in zip((1, -1), model.motors, ENCODERS, strict=True)]
    return Node(
        "Robot",
        **common,
        children=[*(at(centre, middle, shape(part, _LIGHT)) for centre, part in parts), *wheels, *devices],
        contactMaterial=SLIPPERY,
        boundingObject=Node(
            "Group", children=[*(at(centre, middle, part) for centre, part in parts), *casters]
        ),
        physics=Node("Physics", density=-1, mass=mass, centerOfMass=[(0.2 * rear, 0, base.wheel_radius)]),
    )


def _wheel(base: Base, side: int, motor: str, encoder: str, mass: float) -> Node:
    radius = base.wheel_radius
    hub = (0, side * base.wheel_separation / 2, radius)
    # A ball touches the floor at one point, which keeps the axle's length true. Where none fits, a thin disc.
    fits = base.body.distance([hub[:2]])[0] < -radius
    wheel = Node(
        "Solid",
        translation=hub,
        rotation=(1, 0, 0, math.pi / 2),
        name=motor.removesuffix(" motor"),
        children=[shape(cylinder(radius, 0.3 * radius), _DARK)],
        boundingObject=Node("Sphere", radius=radius) if fits else cylinder(radius, 0.03 * radius),
        physics=Node("Physics", density=-1, mass=mass / 30),
    )
    fastest, strongest = 1.01 * base.max_speed / radius, 10 * mass * radius
    devices = [
        Node("RotationalMotor", name=motor, maxVelocity=fastest, maxTorque=strongest),
        Node("PositionSensor", name=encoder, resolution=base.encoder_step or -1),
    ]
    return _hinge((0, 1, 0), hub, devices, wheel)


def _hinge(axis: tuple[int, ...], anchor: tuple[float, ...], devices: list[Node], end: Node) -> Node:
    parameters = Node("HingeJointParameters", axis=axis, anchor=anchor)
    return Node("HingeJoint", jointParameters=parameters, device=devices, endPoint=end)


def _devices(sensor: Sensor, model: Model) -> list[Node]:
    """The bumper and the gripper have none: the plugin plays them as a supervisor."""
    ahead, above = model.slot_at
    place = placed(Pose(-ahead) @ sensor.pose, sensor.height - above)
    named, settings = {**place, "name": model.device(sensor)}, sensor.settings
    match sensor.type:
        case "lidar":
            return [_lidar(sensor, named)]
        case "infrared" | "sonar" | "ground":
            return [_distance_sensor(sensor, named)]
        case "camera":
            return [_camera(sensor, model, place)]
        case "light":
            table = [(0, 0, settings.noise), (_BRIGHTEST, _BRIGHTEST, settings.noise)]
            return [Node("LightSensor", **named, lookupTable=table, occlusion=True)]
        case "accelerometer":
            return [Node("Accelerometer", **named), Node("Gyro", **place, name=model.device(sensor, "gyro"))]
        case "compass":
            return [Node("Compass", **named)]
        case "gps":
            return [Node("GPS", **named, accuracy=settings.noise)]
    return []


def _lidar(sensor: Sensor, named: dict[str, Any]) -> Node:
    lidar = sensor.settings
    nearest = max(lidar.range_min, 0.001)
    return Node(
        "Lidar",
        **named,
        horizontalResolution=lidar.beams,
        fieldOfView=lidar.beams * lidar_step(sensor),  # each beam is in the middle of its share
        numberOfLayers=1,
        near=nearest,
        minRange=nearest,
        maxRange=lidar.range_max,
        noise=lidar.noise / lidar.range_max,
    )


def _distance_sensor(sensor: Sensor, named: dict[str, Any]) -> Node:
    cone = sensor.settings
    table = [tuple(cone.table[row : row + 3]) for row in range(0, len(cone.table), 3)]
    if sensor.type == "ground":
        more = {"type": "infra-red", "rotation": (0, 1, 0, math.pi / 2)}
    elif sensor.type == "sonar":
        more = {"type": "sonar", "numberOfRays": cone.rays, "aperture": cone.field_of_view}
    else:  # one ray, since Webots would average several, and the lowest would hit the floor
        more = {"type": "infra-red" if cone.colour_effect else "generic"}
    return Node("DistanceSensor", **named | more, lookupTable=table)


def _camera(sensor: Sensor, model: Model, place: dict[str, Any]) -> Node:
    settings = sensor.settings
    camera = Node(
        "Camera",
        **place,
        name=model.device(sensor),
        fieldOfView=settings.field_of_view,
        width=settings.columns,
        height=settings.rows,
        noise=settings.noise,
    )
    if not settings.pan_limit:
        return camera
    devices = [
        Node("RotationalMotor", name=model.device(sensor, "pan motor"), maxVelocity=settings.pan_speed),
        Node("PositionSensor", name=model.device(sensor, "pan sensor")),
    ]
    return _hinge((0, 0, 1), place["translation"], devices, camera)
