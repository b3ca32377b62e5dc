"""How fast a behaviour drives and what clearance it keeps. Both are in radii, so they suit any robot."""

import math
from dataclasses import dataclass

from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.odometry.kinematics import DriveLimits, Velocity
from robolab_ros.core.parameters import parameter

LEFT, RIGHT = 1, -1  # the sign of a turn to that side
SIDES = {"left": LEFT, "right": RIGHT}

_TOO_WIDE = 0.8  # rad; to face something further round, the robot turns on the spot
_REACTION = 0.15  # s from a reading to the wheels' answer
_WAVELENGTH = 2.5  # radii; one swing across takes less than the infrared's reach


@dataclass(frozen=True)
class MotionLimits(DriveLimits):
    """How fast a behaviour drives and how much room it keeps, in radii of the robot."""

    pace: float = parameter(2.5, "Cruising speed, as far as max_speed allows", "radii/s", 0.1, 5.0)
    gap: float = parameter(0.6, "Distance kept between the body and an obstacle", "radii", 0.2, 3.0)
    weave: float = parameter(
        0.0, "Swing of the heading to each side when crossing open floor", "rad", 0.0, 0.6
    )

    @property
    def cruise(self) -> float:
        """m/s; never too fast to stop within the gap."""
        safe = self.stopping_speed(self.gap * self.robot_radius, _REACTION)
        return min(self.pace * self.robot_radius, self.max_speed, safe)

    @property
    def clearance(self) -> float:
        """m from the robot's centre to an obstacle."""
        return (1 + self.gap) * self.robot_radius

    def towards(self, bearing: float, distance: float = math.inf) -> Velocity:
        """Steer for a bearing, the slower the further round it is, and be able to stop after the distance."""
        speed = min(self.cruise, 0.9 * self.stopping_speed(distance, _REACTION))
        share = max(0.0, 1 - (bearing / _TOO_WIDE) ** 2)
        return self.within_speed(Velocity(speed * share, self.spin(bearing).turn))

    @property
    def passing_radius(self) -> float:
        """m that must be free to head somewhere: under the clearance, so that noise does not bar the way."""
        return self.robot_radius * (1 + 0.75 * self.gap)

    def is_blocked(self, nearby: Nearby, bearing: float) -> bool:
        """Whether an obstacle along the bearing is as near as the clearance."""
        return nearby.free_distance(bearing, self.passing_radius) < self.clearance - self.passing_radius

    def obstacle_side(self, nearby: Nearby, bearing: float = 0.0) -> int:
        """On which side of a bearing the obstacle is that most nearly bars it."""
        _, obstacle = nearby.nearest(
            self.robot_radius * math.cos(bearing), self.robot_radius * math.sin(bearing)
        )
        return LEFT if math.sin(obstacle - bearing) > 0 else RIGHT

    def weaving(self, velocity: Velocity, time: float) -> Velocity:
        """The velocity with the `weave` added, which sweeps the beams across the blind gaps between them."""
        frequency = math.tau * self.cruise / (_WAVELENGTH * self.robot_radius)
        swing = self.weave * frequency * math.cos(frequency * time) * velocity.forward / self.cruise
        return self.within_speed(Velocity(velocity.forward, velocity.turn + swing))

    def free_distance_ahead(self, nearby: Nearby) -> float:
        """How far (m) the robot can drive straight on and keep a third of the gap."""
        return nearby.free_distance(0.0, self.robot_radius * (1 + self.gap / 3))

    def curve(self, side: int, radii: float) -> Velocity:
        """Drive round a circle of so many robot radii, to the LEFT or RIGHT. 0 turns on the spot."""
        turn = self.cruise / (self.robot_radius * (radii + 1))  # the body's outer edge keeps the pace
        return self.within_speed(Velocity(turn * radii * self.robot_radius, side * turn))
