"""Find a coloured object with the camera, and follow it at a distance."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.behaviours.avoid import AvoidParameters
from robolab_ros.core.behaviours.motion_limits import LEFT, RIGHT
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.behaviours.seeker import DETOUR, WANDER, Seeker
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import parameter
from robolab_ros.core.perception.blobs import Blob, hue_of
from robolab_ros.core.robot import Sensor

_FAR = 100.0  # camera heights; at the horizon, a pixel says no more than "far"
_WANDER_FOR = 15.0  # radii between two looks round
_LONGEST_DETOUR = 15.0  # radii without seeing the object
_TOO_NEAR = 0.8  # of the distance to keep


@dataclass(frozen=True)
class ColourTrackParameters(AvoidParameters):
    """Which colour to follow, at what distance, and by which method."""

    colour: str = parameter("red", "Colour of the object: a name, or #rrggbb")
    keep_distance: float = parameter(4.5, "From the robot's centre to the object", "radii", 2.0, 100.0)
    steering: str = parameter(
        "blobs", "textbook: by red pixels in three zones", choices=("blobs", "textbook"), fixed=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if hue_of(self.colour) != hue_of("red") and self.steering == "textbook":
            raise InputError(f"the textbook's method follows red, not {self.colour}")


class Sighting(NamedTuple):
    """What the colour tracker senses."""

    place: tuple[float, float] | None  # of the object in the latest image; None if it is not there
    pose: Pose  # in the same frame
    nearby: Nearby


def locate(blob: Blob, rows: int, columns: int, camera: Sensor, base: Pose) -> tuple[float, float]:
    """Where an object stands. In a level camera, the nearer it is, the lower in the image is its foot."""
    field_of_view = camera.settings.field_of_view
    focal_length = columns / 2 / math.tan(field_of_view / 2)
    dip = (blob.bottom + 1 - rows / 2) / focal_length
    depth = camera.height / max(dip, 1 / _FAR)
    x, y, _ = base @ camera.pose @ Pose(depth, depth * math.tan(blob.bearing(columns, field_of_view)))
    return x, y


class ColourTrack(Seeker[Sighting]):
    """States: search (a full turn), wander, approach, hold, back_off, detour."""

    state = "search"
    limits: ColourTrackParameters

    def __init__(self, limits: ColourTrackParameters, rng: np.random.Generator) -> None:
        super().__init__(limits, rng)
        self._place = (0.0, 0.0)  # where the object was last seen
        self._side = LEFT

    def think(self, senses: Sighting) -> str | None:
        if senses.place is None:
            return self._look_for_it(senses)
        self._place = senses.place
        bearing, distance = senses.pose.bearing_to(self._place), senses.pose.distance_to(self._place)
        self._side = LEFT if bearing > 0 else RIGHT
        share = distance / (self.limits.keep_distance * self.limits.robot_radius)
        if share < _TOO_NEAR and not self.limits.is_blocked(senses.nearby, math.pi):
            return "back_off"
        if share < 1:
            return "hold"
        return DETOUR if self.needs_detour(senses.nearby, bearing) else "approach"

    def act(self, senses: Sighting) -> Velocity:
        limits, bearing = self.limits, senses.pose.bearing_to(self._place)
        if self.state in (WANDER, DETOUR):
            return self.delegate(senses.nearby)
        if self.state == "search":
            return limits.curve(self._side, 0)
        if self.state == "approach":
            to_go = senses.pose.distance_to(self._place) - limits.keep_distance * limits.robot_radius
            # It eases off over the last radius, and so settles at the pace of a moving object.
            eased = limits.towards(bearing).forward * min(to_go / limits.robot_radius + 0.2, 1)
            return limits.weaving(
                self.guarded(Velocity(eased, limits.spin(bearing).turn), senses.nearby), self.age
            )
        facing = limits.spin(bearing) if abs(bearing) > 0.05 else STOP
        return Velocity(-limits.cruise / 2 if self.state == "back_off" else 0.0, facing.turn)

    def _look_for_it(self, senses: Sighting) -> str | None:
        if self.state == "search":
            return WANDER if self.time_in_state * self.limits.curve(LEFT, 0).turn > math.tau else None
        if self.state == WANDER:
            return "search" if self.radii_in_state > _WANDER_FOR else None
        if self.state == DETOUR and self.radii_in_state < _LONGEST_DETOUR:
            bearing = senses.pose.bearing_to(self._place)
            self._side = LEFT if bearing > 0 else RIGHT
            return None if self.needs_detour(senses.nearby, bearing) else "search"
        return "search"
