"""One of our worlds, with a robot in it, as SDF; and the topics of that world for ros_gz_bridge."""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import yaml

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import check_limit
from robolab_ros.core.robot import Robot
from robolab_ros.core.scenery import COLOURS
from robolab_ros.core.world import World
from robolab_ros.formats.urdf import body_element
from robolab_ros.gazebo import _sdf as sdf
from robolab_ros.gazebo._moving import moving_posts
from robolab_ros.gazebo._robot import (
    BASE_LINK,
    CONTACT_TOPIC,
    RANGE_SENSORS,
    RENDERED_SENSORS,
    gazebo_topic,
    robot_model,
    topic_systems,
)
from robolab_ros.sim.conditions import IDEAL, Conditions

PHYSICS_STEP = 0.01  # s
_MAX_SHAPES = 20_000
_FLOOR_MARGIN = 2.0  # m of floor that is drawn round everything; the physics' floor has no end


def gazebo_world(
    world: World,
    robot: Robot,
    seed: int = 0,
    *,
    conditions: Conditions = IDEAL,
    time_step: float = PHYSICS_STEP,
    standalone: bool = True,
) -> str:
    """A standalone world runs in real time under `gz sim`; the other kind is stepped by our bridge.

    Each sensor's period is rounded to a whole number of `time_step` (s).
    """
    check_exportable(world, robot)
    # Our range sensors see every solid thing, so in Gazebo it must reach up to their rays.
    height = max([world.height, *(1.4 * sensor.height for sensor in robot.sensors_of(*RANGE_SENSORS))])
    model = robot_model(robot, world.start, seed, conditions, time_step)
    systems = [sdf.system("Physics"), sdf.system("Contact"), sdf.system("Sensors", render_engine="ogre2")]
    if standalone:
        model.extend(topic_systems(robot.base))
        systems += [sdf.system("SceneBroadcaster"), sdf.system("UserCommands")]
    physics = sdf.element(
        "physics",
        "default",
        max_step_size=PHYSICS_STEP,
        real_time_factor=1 if standalone else 0,
        dart={"collision_detector": "ode"},
    )
    physics.set("type", "dart")
    scene = sdf.element("scene", ambient=(0.7, 0.7, 0.7, 1), shadows=False, grid=False)
    sun = sdf.element("light", "sun", direction=(0.3, 0.5, -0.8), diffuse=(0.6, 0.6, 0.6, 1))
    sun.set("type", "directional")
    models = [_floor(world), _obstacles(world, height), *_movers(world, height), model]
    root = sdf.element("sdf", "", sdf.element("world", "robolab", physics, *systems, scene, sun, *models))
    root.set("version", "1.9")
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, "unicode")}\n'


def check_exportable(world: World, robot: Robot) -> None:
    """Refuse a world that would be another one in Gazebo."""
    world.check_start(robot.footprint)
    check_limit(len(world.segments) + len(world.circles), _MAX_SHAPES, "walls and circles for Gazebo")
    sensors = robot.sensors_of(*RANGE_SENSORS)
    if len(set(map(gazebo_topic, sensors))) < len(sensors):
        raise InputError("for Gazebo, the sensors' names must differ in their letters or digits")
    for what, present in (("slopes", world.terrain), ("chairs", world.chairs), ("tips", world.tips)):
        if present:
            raise InputError(f"the Gazebo export has no {what}; the built-in simulator and Webots do")
    replace(world, objects=()).check_portable("Gazebo")
    if any(thing.surface != "matt" for thing in world.objects):
        raise InputError("the Gazebo export has no glass or black objects; the built-in simulator does")


def bridge_config(robot: Robot) -> str:
    """The `config_file` of ros_gz_bridge's `parameter_bridge`, for a standalone world."""
    rows = [
        ("cmd_vel", "/cmd_vel", "geometry_msgs/msg/Twist", "Twist"),
        ("/clock", "/clock", "rosgraph_msgs/msg/Clock", "Clock"),
        ("joint_states", "/joint_states", "sensor_msgs/msg/JointState", "Model"),
        ("ground_truth", "/ground_truth", "nav_msgs/msg/Odometry", "Odometry"),
        ("contact_points", CONTACT_TOPIC, "ros_gz_interfaces/msg/Contacts", "Contacts"),
    ]
    for sensor in robot.sensors_of(*RANGE_SENSORS):
        kind = "LaserScan" if sensor.type == "lidar" else "Range"
        rows.append((sensor.topic, gazebo_topic(sensor), f"sensor_msgs/msg/{kind}", "LaserScan"))
    for sensor in robot.sensors_of("depth_camera"):
        rows.append((sensor.topic, gazebo_topic(sensor), "sensor_msgs/msg/PointCloud2", "PointCloudPacked"))
    entries = [
        {
            "ros_topic_name": ros_topic,
            "gz_topic_name": gz_topic,
            "ros_type_name": ros_type,
            "gz_type_name": f"gz.msgs.{gz_type}",
            "direction": "ROS_TO_GZ" if ros_topic == "cmd_vel" else "GZ_TO_ROS",
        }
        for ros_topic, gz_topic, ros_type, gz_type in rows
    ]
    return yaml.safe_dump(entries, sort_keys=False)


def frames_urdf(robot: Robot) -> str:
    """The body and the sensors' frames, for robot_state_publisher: ros_gz_bridge does not carry them."""
    root = body_element(robot, BASE_LINK)
    for frame, sensor in {sensor.frame: sensor for sensor in robot.sensors_of(*RENDERED_SENSORS)}.items():
        if frame != BASE_LINK:
            SubElement(root, "link", name=frame)
            joint = SubElement(root, "joint", name=f"{frame}_joint", type="fixed")
            SubElement(joint, "parent", link=BASE_LINK)
            SubElement(joint, "child", link=frame)
            (x, y, yaw), pitch = sensor.pose, getattr(sensor.settings, "pitch", 0)
            SubElement(joint, "origin", xyz=f"{x:g} {y:g} {sensor.height:g}", rpy=f"0 {pitch:g} {yaw:.9g}")
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode") + "\n"


def _static(name: str, parts: list[Element], pose: Pose = Pose()) -> Element:
    link = sdf.element("link", "link", *parts)
    return sdf.element("model", name, link, static=True, pose=sdf.placed(pose, 0.0))


def _floor(world: World) -> Element:
    points = np.vstack([world.segments.reshape(-1, 2), world.circles[:, :2], [world.start[:2]]])
    low, high = points.min(axis=0) - _FLOOR_MARGIN, points.max(axis=0) + _FLOOR_MARGIN
    plane = {
        "pose": sdf.placed(Pose(*(low + high) / 2), 0.0),
        "geometry": {"plane": {"normal": (0, 0, 1), "size": tuple(high - low)}},
    }
    parts = [sdf.collision("plane", plane, sdf.FLOOR_BIT), sdf.visual("paint", plane, world.floor.colour)]
    return _static("floor", parts)


def _obstacles(world: World, height: float) -> Element:
    """Every straight surface as a thin board, and every circle as a post."""
    shapes = [sdf.board(segment, height) for segment in world.segments]
    shapes += [sdf.post(x, y, radius, height) for x, y, radius in world.circles.tolist()]
    colours = [*world.segment_colours, *(world.colour_of("circles", i) for i in range(len(world.circles)))]
    for thing in world.objects:
        if len(thing.corners) > 2 and thing.shape.area < 0.999 * thing.shape.oriented_envelope.area:
            raise InputError("for Gazebo, an object must be a rectangle or a pane")
        shapes.append(sdf.slab(thing.shape.oriented_envelope, thing.bottom, thing.top))
        colours.append(COLOURS["grey"])
    parts = []
    for index, (shape, colour) in enumerate(zip(shapes, colours, strict=True)):
        parts.append(sdf.collision(f"solid_{index}", shape, sdf.OBSTACLE_BIT))
        parts.append(sdf.visual(f"paint_{index}", shape, colour))
    return _static("obstacles", parts)


def _movers(world: World, height: float) -> Iterator[Element]:
    """Where they start. The bridge moves them."""
    for name, post in moving_posts(world, 0.0).items():
        shape = sdf.post(0.0, 0.0, post.radius, height)
        parts = [sdf.collision("solid", shape, sdf.OBSTACLE_BIT)] if post.solid else []
        parts += [sdf.visual("paint", shape, post.colour)] if post.colour else []
        yield _static(name, parts, Pose(post.x, post.y))
