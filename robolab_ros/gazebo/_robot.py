"""A robot file as an SDF model: a body on two driven wheels and casters, with its range sensors."""

import math
import re
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Base, Robot, Sensor
from robolab_ros.formats.urdf import body_boxes
from robolab_ros.gazebo import _sdf as sdf
from robolab_ros.sim.conditions import Conditions
from robolab_ros.sim.wheels import draw_true_wheels

MODEL_NAME = "robot"
BASE_LINK = "base_link"
WHEEL_JOINTS = ("left_wheel_joint", "right_wheel_joint")
CONTACT_TOPIC = "/contact_points"
RANGE_SENSORS = ("lidar", "infrared", "sonar")  # each is a gpu_lidar
RENDERED_SENSORS = (*RANGE_SENSORS, "depth_camera")

_DENSITY = 500.0  # kg/m^3; a Neato comes to 3.6 kg
_GRAVITY = 9.8  # m/s^2
_CASTER_LOAD = 0.25  # share of the weight
_CASTER_DRAG = 0.05  # as a coefficient of friction
_SLIP_COMPLIANCE = 0.2  # a tyre's slip ratio when it pushes with as much force as it carries
_OWN_BODY = 1  # the visibility flag that the robot's sensors look through
_DARK, _LIGHT = (0.15, 0.15, 0.17), (0.1, 0.4, 0.8)


def robot_model(robot: Robot, start: Pose, seed: int, conditions: Conditions, time_step: float) -> Element:
    """The wheels' true sizes and separation are drawn from the seed, as in the built-in simulator."""
    base = robot.base
    scales, separation = draw_true_wheels(base, conditions, np.random.default_rng(seed))
    radii = base.wheel_radius * scales
    mass = _DENSITY * robot.footprint.shape().area * base.body_height
    model = sdf.element("model", MODEL_NAME, _body(robot, mass, time_step), pose=sdf.placed(start, 0.0))
    tyres = []
    for joint, side, radius in zip(WHEEL_JOINTS, (1, -1), radii.tolist(), strict=True):
        link = joint.removesuffix("_joint")
        model.append(_wheel(link, side * separation / 2, radius, mass / 30))
        axis = {"xyz": (0, 1, 0), "limit": {"effort": _GRAVITY * mass * radius}}
        model.append(sdf.element("joint", joint, parent=BASE_LINK, child=link, axis=axis))
        model[-1].set("type", "revolute")
        tyres.append(_tyre(link, radius, _GRAVITY * mass * (1 - _CASTER_LOAD) / 2))
    model.append(sdf.system("WheelSlip", *tyres))
    return model


def topic_systems(base: Base) -> list[Element]:
    """What a Gazebo that runs on its own needs to take `cmd_vel`, and to give wheel angles and the truth."""
    drive = sdf.system(
        "DiffDrive",
        left_joint=WHEEL_JOINTS[0],
        right_joint=WHEEL_JOINTS[1],
        wheel_separation=base.wheel_separation,
        wheel_radius=base.wheel_radius,
        topic="/cmd_vel",
        max_linear_acceleration=base.max_acceleration,
        min_linear_acceleration=-base.max_acceleration,
        max_linear_velocity=base.max_speed,
        min_linear_velocity=-base.max_speed,
        max_angular_velocity=base.max_turn_rate,
        min_angular_velocity=-base.max_turn_rate,
    )
    truth = sdf.system(
        "OdometryPublisher",
        odom_topic="/ground_truth",
        odom_frame="map",
        robot_base_frame=BASE_LINK,
        odom_publish_frequency=20,
    )
    return [drive, sdf.system("JointStatePublisher", topic="/joint_states"), truth]


def gazebo_topic(sensor: Sensor) -> str:
    """By its name, since several sensors may share a ROS topic."""
    return f"/sensors/{_plain_name(sensor)}" + ("/points" if sensor.type == "depth_camera" else "")


def _plain_name(sensor: Sensor) -> str:
    return re.sub(r"\W", "_", sensor.name, flags=re.ASCII)


def sensor_period(sensor: Sensor, time_step: float) -> float:
    """The sensor's period (s) as a whole number of the bridge's steps."""
    return time_step * max(round(1 / sensor.rate / time_step), 1)


def beam_angles(sensor: Sensor) -> tuple[float, float, int]:
    """The first beam's angle, the angle between two beams, and their number."""
    span = sensor.settings.field_of_view
    if sensor.type != "lidar":
        count = max(sensor.settings.rays, 2)  # Gazebo needs a first and a last
        span = span if sensor.settings.rays > 1 else 0.0
        return -span / 2, span / (count - 1), count
    count = sensor.settings.beams
    return (
        (-math.pi, math.tau / count, count)
        if span > math.tau - 1e-3
        else (-span / 2, span / (count - 1), count)
    )


def _body(robot: Robot, mass: float, time_step: float) -> Element:
    """It rests on the rear caster; the front one catches it when it brakes hard."""
    base, reach = robot.base, 0.75 * robot.radius
    centre = sdf.placed(Pose(-_CASTER_LOAD * reach), base.wheel_radius / 2)
    link = sdf.element("link", BASE_LINK, inertial={"pose": centre, **_inertia(mass, robot.radius)})
    names = []
    for index, shape in enumerate(_hull(robot.footprint, base.body_height)):
        names.append(f"body_{index}")
        link.append(sdf.collision(names[-1], shape, sdf.OBSTACLE_BIT, friction=0.2))
        link.append(sdf.visual(names[-1] + "_visual", shape, _LIGHT, visibility_flags=_OWN_BODY))
    ball = base.wheel_radius / 2
    for name, x, lift in (("rear_caster", -reach, 0.0), ("front_caster", reach, 0.01 * reach)):
        shape = {"pose": sdf.placed(Pose(x), ball + lift), "geometry": {"sphere": {"radius": ball}}}
        link.append(sdf.collision(name, shape, sdf.FLOOR_BIT, _CASTER_DRAG))
    link.append(_contact_sensor(names))
    link.extend(_range_sensor(sensor, time_step) for sensor in robot.sensors_of(*RANGE_SENSORS))
    link.extend(_depth_camera(sensor, time_step) for sensor in robot.sensors_of("depth_camera"))
    return link


def _hull(footprint: Footprint, height: float) -> list[dict[str, Any]]:
    if footprint.is_disc:
        return [sdf.post(0.0, 0.0, footprint.circumscribed_radius, height)]
    return [sdf.box(*box, height) for box in body_boxes(footprint)]


def _inertia(mass: float, radius: float) -> dict[str, Any]:
    """Of a solid ball."""
    return {"mass": mass, "inertia": dict.fromkeys(("ixx", "iyy", "izz"), 0.4 * mass * radius**2)}


def _wheel(name: str, y: float, radius: float, mass: float) -> Element:
    """A ball meets the floor in one point, which keeps the wheels' separation defined."""
    disc = {"cylinder": {"radius": radius, "length": 0.3 * radius}}
    seen = {"pose": (0, 0, 0, math.pi / 2, 0, 0), "geometry": disc}
    return sdf.element(
        "link",
        name,
        sdf.collision("tyre", {"geometry": {"sphere": {"radius": radius}}}, sdf.FLOOR_BIT),
        sdf.visual("disc", seen, _DARK, visibility_flags=_OWN_BODY),
        pose=sdf.placed(Pose(0.0, y), radius),
        inertial=_inertia(mass, radius),
    )


def _tyre(link: str, radius: float, load: float) -> Element:
    tyre = sdf.element(
        "wheel",
        slip_compliance_lateral=_SLIP_COMPLIANCE,
        slip_compliance_longitudinal=_SLIP_COMPLIANCE,
        wheel_normal_force=load,
        wheel_radius=radius,
    )
    tyre.set("link_name", link)
    return tyre


def _contact_sensor(collisions: list[str]) -> Element:
    contact = sdf.element("contact", topic=CONTACT_TOPIC)
    for name in collisions:
        contact.extend(sdf.element("contact", collision=name))
    sensor = sdf.element("sensor", "body_contact", contact, always_on=True)
    sensor.set("type", "contact")
    return sensor


def _range_sensor(sensor: Sensor, time_step: float) -> Element:
    settings, (first, step, count) = sensor.settings, beam_angles(sensor)
    is_lidar = sensor.type == "lidar"
    fan = {"samples": count, "min_angle": first, "max_angle": first + step * (count - 1)}
    limits = (settings.range_min, settings.range_max) if is_lidar else (0.0, settings.table[-3])
    lidar = {
        "scan": {"horizontal": fan},
        "range": {"min": max(limits[0], 0.001), "max": limits[1]},
        "visibility_mask": 0xFFFFFFFF ^ _OWN_BODY,
    }
    if is_lidar and settings.noise:
        lidar["noise"] = {"type": "gaussian", "mean": 0, "stddev": settings.noise}
    made = sdf.element(
        "sensor",
        _plain_name(sensor),
        pose=sdf.placed(sensor.pose, sensor.height),
        topic=gazebo_topic(sensor),
        gz_frame_id=sensor.frame,
        update_rate=1 / (sensor_period(sensor, time_step) + 1e-10),  # Gazebo rounds the period down
        lidar=lidar,
    )
    made.set("type", "gpu_lidar")
    return made


def _depth_camera(sensor: Sensor, time_step: float) -> Element:
    settings = sensor.settings
    camera = {
        "horizontal_fov": settings.field_of_view,
        "image": {"width": settings.columns, "height": settings.rows, "format": "R_FLOAT32"},
        "clip": {"near": max(settings.range_min, 0.01), "far": settings.range_max},
        "visibility_mask": 0xFFFFFFFF ^ _OWN_BODY,
    }
    made = sdf.element(
        "sensor",
        _plain_name(sensor),
        pose=(sensor.pose.x, sensor.pose.y, sensor.height, 0, settings.pitch, sensor.pose.yaw),
        topic=gazebo_topic(sensor).removesuffix("/points"),
        gz_frame_id=sensor.frame,
        update_rate=1 / (sensor_period(sensor, time_step) + 1e-10),
        camera=camera,
    )
    made.set("type", "depth_camera")
    return made
