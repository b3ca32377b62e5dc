"""The settings of each type of sensor that a robot file can name."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter


@dataclass(frozen=True)
class Response(Parameters):
    """A range sensor's raw value by distance. It reports the distance that its noisy value stands for."""

    table: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0, 1.0, 1.0, 0.01), "Rows of distance (m), raw value and relative noise", "", 0.0, 1e9
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.table) % 3 or len(self.table) < 6:
            raise InputError("table needs two or more rows of [distance, value, noise]")
        distances, values, _ = self.columns
        steps = np.diff(values)
        if (np.diff(distances) <= 0).any():
            raise InputError("the distances in table must rise from row to row")
        if (steps > 0).any() == (steps < 0).any():
            raise InputError("the values in table must either rise or fall with distance")

    @cached_property
    def columns(self) -> Floats:
        """Distances, values, and the values' deviations (3, rows)."""
        distances, values, noise = np.reshape(self.table, (-1, 3)).T
        return np.array([distances, values, values * noise])

    def value_at(self, distance: float) -> tuple[float, float]:
        """The mean raw value, and its deviation."""
        distances, values, deviations = self.columns
        return float(np.interp(distance, distances, values)), float(
            np.interp(distance, distances, deviations)
        )

    def distance_for(self, value: float) -> float:
        """The table read backward, and held at its ends."""
        distances, values, _ = self.columns
        sign = 1 if values[-1] > values[0] else -1
        return float(np.interp(sign * value, sign * values, distances))


@dataclass(frozen=True)
class Infrared(Response):
    """An infrared range sensor, as a robot file describes it."""

    field_of_view: float = parameter(0.3, "Width of the cone", "rad", 0.0, 3.0)
    rays: int = parameter(3, "Rays across the cone; the shortest counts", "", 1, 1000)
    range_min: float = parameter(0.0, "Nearer surfaces read as this", "m", 0.0)
    range_max: float = parameter(1.0, "Farther readings are inf", "m", 0.001, 1000.0)
    dropouts: float = parameter(0.0, "Share of readings that are lost", "", 0.0, 1.0)
    colour_effect: float = parameter(0.0, "A surface with no red reads 1 / (1 - this) as far", "", 0.0, 0.95)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.range_min < self.range_max <= self.table[-3]:
            raise InputError(
                f"range_max must lie above range_min and within the table's {self.table[-3]:g} m"
            )


@dataclass(frozen=True)
class Sonar(Infrared):
    """An ultrasonic range sensor, which gets no echo from a surface at a slant."""

    max_incidence: float = parameter(
        math.pi / 8, "A ray that hits at more of a slant is lost", "rad", 0.0, 1.6
    )


@dataclass(frozen=True)
class Ground(Response):
    """An infrared sensor that looks down: the darker the floor, the farther it seems."""

    spot: float = parameter(0.002, "Radius of the patch of floor that it sees", "m", 0.0, 1.0)


@dataclass(frozen=True)
class LightSensor(Parameters):
    noise: float = parameter(0.01, "Deviation as a share of the reading", "", 0.0, 1.0)


@dataclass(frozen=True)
class Camera(Parameters):
    """A colour camera that may pan, as a robot file describes it."""

    columns: int = parameter(160, "Width of the image", "pixels", 2, 4096)
    rows: int = parameter(120, "Height of the image", "pixels", 1, 4096)
    field_of_view: float = parameter(0.84, "From the left edge to the right", "rad", 0.01, 3.0)
    noise: float = parameter(0.01, "Deviation of each channel, as a share of full scale", "", 0.0, 1.0)
    pan_limit: float = parameter(0.0, "How far it turns to each side; 0 if it is fixed", "rad", 0.0, 3.2)
    pan_speed: float = parameter(1.5, "How fast it turns", "rad/s", 0.01, 100.0)

    @property
    def focal_length(self) -> float:
        """In pixels."""
        return self.columns / 2 / math.tan(self.field_of_view / 2)


@dataclass(frozen=True)
class Gripper(Parameters):
    """Its pose is the middle of its jaws."""

    opening: float = parameter(0.1, "Width of the space between the open jaws", "m", 0.001, 2.0)
    depth: float = parameter(0.07, "Length of that space", "m", 0.001, 2.0)
    closing_time: float = parameter(0.6, "How long the jaws take to shut", "s", 0.001, 60.0)
    slips: float = parameter(0.0, "Share of grips that fail", "", 0.0, 1.0)


@dataclass(frozen=True)
class Bumper(Parameters):
    """A bumper, as a robot file describes it."""

    field_of_view: float = parameter(math.tau, "Arc of the body that it covers", "rad", 0.01, 6.2832)


@dataclass(frozen=True)
class Accelerometer(Parameters):
    noise: float = parameter(0.05, "Deviation along each axis", "m/s^2", 0.0, 10.0)
    gyro_noise: float = parameter(0.005, "Deviation of the turn rate", "rad/s", 0.0, 10.0)


@dataclass(frozen=True)
class Compass(Parameters):
    noise: float = parameter(0.02, "Deviation of the heading", "rad", 0.0, 3.0)


@dataclass(frozen=True)
class Gps(Parameters):
    noise: float = parameter(0.005, "Deviation along each axis", "m", 0.0, 100.0)


@dataclass(frozen=True)
class Gyro(Parameters):
    noise: float = parameter(0.005, "Deviation of the turn rate", "rad/s", 0.0, 10.0)
    bias: float = parameter(0.01, "Deviation of its offset, drawn once a run", "rad/s", 0.0, 10.0)


@dataclass(frozen=True)
class DepthCamera(Parameters):
    columns: int = parameter(80, "Width of the image", "pixels", 2, 1024)
    rows: int = parameter(60, "Height of the image", "pixels", 1, 1024)
    field_of_view: float = parameter(1.5, "From the left edge to the right", "rad", 0.01, 3.0)
    pitch: float = parameter(0.0, "How far it looks down", "rad", -0.7, 0.7)
    range_min: float = parameter(0.2, "A pixel with less depth has none", "m", 0.0)
    range_max: float = parameter(5.0, "Nor has one with more", "m", 0.01, 100.0)
    noise: float = parameter(0.004, "Deviation of a depth of 1 m; it grows with the square", "m", 0.0, 1.0)
    dropouts: float = parameter(0.01, "Share of pixels that have no depth", "", 0.0, 1.0)
    false_pixels: float = parameter(0.0002, "Share of pixels with a depth at random", "", 0.0, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.range_min >= self.range_max:
            raise InputError(f"range_max must lie above range_min, which is {self.range_min:g} m")
