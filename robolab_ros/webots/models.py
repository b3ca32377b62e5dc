"""Which Webots model stands for a robot, and what its devices are called."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from robolab_ros.core.robot import Robot, Sensor
from robolab_ros.formats.robots import load_robot
from robolab_ros.webots._vrml import Node

ROBOT_NAME = "robolab"  # in every world, so that the driver finds it
SLIPPERY = "slippery"  # the contact material of casters
ENCODERS = ("left wheel sensor", "right wheel sensor")
BASIC_STEP = 10  # ms of physics


@dataclass(frozen=True)
class Model:
    proto: str = ""  # below Webots' projects/robots; empty for a model that is built from the robot file
    fields: Mapping[str, Any] = field(default_factory=dict)
    extensions: Mapping[str, str] = field(default_factory=dict)  # a slot, and the PROTO that fills it
    has: tuple[str, ...] = ()  # the types of sensor that come with it, under the robot file's names
    slot: str = "children"  # where the other sensors go
    slot_at: tuple[float, float] = (0.0, 0.0)  # m ahead of the axle, and above the floor
    origin_height: float = 0.0  # m above the floor
    motors: tuple[str, str] = ("left wheel motor", "right wheel motor")
    axle_factor: float = 1.0  # it turns as if its wheels were this much farther apart

    def device(self, sensor: Sensor, part: str = "") -> str:
        """The name of a sensor's device, or of its "gyro", "pan motor" or "pan sensor"."""
        if sensor.type in self.has:
            return sensor.name
        return f"{ROBOT_NAME} {sensor.name} {part}".strip()  # clear of the names in any PROTO


_STOCK = {
    "epuck": Model(
        "gctronic/e-puck/protos/E-puck",
        {"version": "2"},
        {"groundSensorsSlot": "gctronic/e-puck/protos/E-puckGroundSensors"},
        ("infrared", "ground", "camera"),  # its own light sensors read only from 1 to 2
        "turretSlot",
        (-0.0095, 0.0486),
        axle_factor=1.095,  # as webots_ros2_epuck calibrates it
    ),
    "khepera3": Model(
        "k-team/khepera3/protos/Khepera3",
        {"bodyMaterial": SLIPPERY},
        has=("infrared", "ground", "sonar"),
        slot="turretSlot",
        slot_at=(0.0, -0.0033),
        origin_height=-0.0033,
    ),
    "khepera4": Model(
        "k-team/khepera4/protos/Khepera4",
        {"casterWheelMaterial": SLIPPERY},
        has=("infrared", "ground", "sonar", "camera"),
        slot="turretSlot",
    ),
    "pioneer": Model(
        "adept/pioneer3/protos/Pioneer3dx",
        slot="extensionSlot",
        slot_at=(0.0, 0.0975),
        origin_height=0.0975,
        motors=("left wheel", "right wheel"),
    ),
}


def model_of(robot: Robot) -> Model:
    """Webots' own model, unless there is none or the file's base or sensors have been changed."""
    if robot.name in _STOCK:
        shipped = load_robot(robot.name)
        if (robot.base, robot.sensors) == (shipped.base, shipped.sensors):
            return _STOCK[robot.name]
    return Model()


def proto_node(path: str, **fields: Any) -> Node:
    return Node(path.rpartition("/")[2], **fields)
