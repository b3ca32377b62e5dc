"""What a robot file describes: a differential-drive base and its sensors."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from robolab_ros.core import sensors
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import Footprint, FootprintParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.limits import MAX_BEAMS
from robolab_ros.core.odometry.kinematics import DriveLimits
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.renamed import former_executables


@dataclass(frozen=True)
class Base(DriveLimits, FootprintParameters):
    """The body and the wheels. A node's parameter takes its default from the field of the same name."""

    body_height: float = parameter(0.09, "Height of the body", "m", 0.001, 10.0)
    wheel_radius: float = parameter(0.038, "Radius of a wheel", "m", 0.001, 2.0)
    encoder_step: float = parameter(0.0, "Smallest turn that an encoder counts", "rad", 0.0, 1.0)
    wheel_error: float = parameter(0.0, "Deviation of each wheel's true size, drawn once a run", "", 0.0, 0.1)
    separation_error: float = parameter(
        0.0, "Deviation of the true separation, drawn once a run", "", 0.0, 0.1
    )
    wheel_slip: float = parameter(0.0, "Deviation of a wheel's slip over 1 m", "m", 0.0, 0.5)


@dataclass(frozen=True)
class Lidar(Parameters):
    """A planar laser scanner, as a robot file describes it."""

    beams: int = parameter(360, "Beams in a scan", "", 2, MAX_BEAMS)
    field_of_view: float = parameter(math.tau, "Angle that they span", "rad", 0.01, 6.2832)
    range_min: float = parameter(0.05, "Nearer surfaces read -inf", "m", 0.0)
    range_max: float = parameter(5.0, "Farther surfaces read inf", "m", 0.01, 1000.0)
    noise: float = parameter(0.01, "Deviation of a range", "m", 0.0, 1.0)
    dropouts: float = parameter(0.01, "Share of beams that get no return", "", 0.0, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.range_min >= self.range_max:
            raise InputError(f"range_max must lie above range_min, which is {self.range_min:g} m")


SENSOR_TYPES: dict[str, type[Parameters]] = {
    "lidar": Lidar,
    "infrared": sensors.Infrared,
    "sonar": sensors.Sonar,
    "ground": sensors.Ground,
    "light": sensors.LightSensor,
    "camera": sensors.Camera,
    "gripper": sensors.Gripper,
    "bumper": sensors.Bumper,
    "accelerometer": sensors.Accelerometer,
    "compass": sensors.Compass,
    "gps": sensors.Gps,
    "gyro": sensors.Gyro,
    "depth_camera": sensors.DepthCamera,
}


@dataclass(frozen=True)
class Sensor:
    """One of a robot's sensors, with where it is mounted and how it is published."""

    name: str
    type: str  # a key of SENSOR_TYPES
    settings: Any  # an instance of that type
    topic: str
    frame: str
    pose: Pose  # in the base frame
    height: float  # m above the floor
    rate: float  # Hz

    @property
    def mount(self) -> Transform:
        return Transform.from_pose(self.pose, self.height, pitch=getattr(self.settings, "pitch", 0.0))


@dataclass(frozen=True)
class Robot:
    """What a robot file says: the base, the sensors, and parameters for its nodes."""

    name: str
    base: Base
    sensors: tuple[Sensor, ...] = ()
    parameters: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by executable

    @property
    def radius(self) -> float:
        """Of the disc, or of the circle round the footprint."""
        return self.base.robot_radius

    @property
    def footprint(self) -> Footprint:
        return self.base.body

    def sensors_of(self, *types: str) -> list[Sensor]:
        """The sensors of these types, in the file's order."""
        return [sensor for sensor in self.sensors if sensor.type in types]

    def defaults_for(self, executable: str) -> dict[str, Any]:
        """The parameter values that suit a node to this robot's size."""
        defaults = asdict(self.base)
        for name in (*former_executables(executable), executable):
            defaults |= self.parameters.get(name, {})
        return defaults
