"""Home in on a light, in the three ways that animals do.

Brightness cannot tell how near an unknown lamp is, but parallax can: only close to the lamp does its
direction swing round while the robot moves a few radii. That is how all three find where it is.
"""

import math
from abc import abstractmethod
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.avoid import AvoidParameters
from robolab_ros.core.behaviours.motion_limits import LEFT, RIGHT
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.behaviours.seeker import DETOUR, WANDER, Seeker
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.parameters import parameter

_CANDIDATES = np.radians(np.arange(-180, 180, 2))
_PARALLAX_OVER = 5.0  # radii of travel
_COAST_FOR, _TRUSTED_FOR = 3.0, 20.0  # radii after the light is lost: at least, and at most
_ARRIVE_WITHIN = 10.0  # radii at cruising speed, for the last stretch
_CLEAR_FIT = 0.92  # correlation; a ring that is partly in shadow has less
_DIMMER = 0.95  # of a swing's brightest reading; well beyond the noise
_UNEQUAL = 0.1  # of a pair's sum
_SHARPEST = 0.45  # rad


@dataclass(frozen=True)
class HomingParameters(AvoidParameters):
    """Which kind of taxis leads the robot to the light."""

    taxis: str = parameter(
        "tropotaxis", "How to steer", choices=("klinotaxis", "tropotaxis", "menotaxis"), fixed=True
    )
    bearing: float = parameter(1.3, "Where menotaxis keeps the light, to the left", "rad", -3.1416, 3.1416)
    least_contrast: float = parameter(
        0.1, "Share by which readings must differ to show a light", "", 0.01, 1.0
    )
    bright_enough: float = parameter(
        0.0, "A reading at which to stop short of the light; 0 for none", "lx", 0.0
    )


class Light(NamedTuple):
    """What the homing behaviour senses."""

    levels: Floats  # of the ring of light sensors
    pose: Pose  # by odometry
    nearby: Nearby


class _Sighting(NamedTuple):
    pose: Pose
    direction: float  # rad in the odom frame
    level: float  # the highest reading
    fit: float


class Homing(Seeker[Light]):
    """What the three share: coast through a shadow, wander in the dark, detour, and arrive at the light."""

    state = WANDER
    limits: HomingParameters

    def __init__(
        self, limits: HomingParameters, directions: Sequence[float], rng: np.random.Generator
    ) -> None:
        """`directions` are those in which the sensors face (rad)."""
        super().__init__(limits, rng)
        self.directions = wrap_angle(np.array(directions, float))
        self.bearing = 0.0  # of the light
        patterns = np.maximum(np.cos(_CANDIDATES[:, None] - self.directions), 0)
        patterns -= patterns.mean(axis=1, keepdims=True)
        self._patterns = patterns / (np.linalg.norm(patterns, axis=1, keepdims=True) + 1e-9)
        self._sightings: deque[_Sighting] = deque(maxlen=round(4 * _PARALLAX_OVER))
        self._direction, self._seen_at = 0.0, -math.inf  # rad in the odom frame; s of age
        self._lamp = Pose()  # in the odom frame, once parallax has shown it

    @abstractmethod
    def choose(self, levels: Floats) -> str:
        """The next state while the light is in sight and the way is free."""

    @abstractmethod
    def steer(self) -> Velocity:
        """What the wheels do in those states."""

    @property
    def course(self) -> float:
        """The bearing along which the robot means to go."""
        return self.bearing

    def think(self, senses: Light) -> str | None:
        limits, levels = self.limits, senses.levels
        if self.state == "arrive":
            return self._arriving(senses)
        trusted = False
        if np.ptp(levels) > limits.least_contrast * levels.max():
            sighting = self._sight(senses)
            if 0 < limits.bright_enough <= sighting.level:
                return self.done("reached the light")
            if opposite := self._seen_from_across(sighting):
                self._lamp = opposite.pose.interpolate(sighting.pose, 0.5)
                return "arrive"
            # Right under a lamp no sensor faces it, and in a shadow few do: there the old direction holds.
            coasting = self.state == "coast" and self.radii_in_state < _COAST_FOR
            if trusted := sighting.fit > _CLEAR_FIT and not coasting:
                self._direction, self._seen_at = sighting.direction, self.age
        self.bearing = wrap_angle(self._direction - senses.pose.yaw)
        if self.age - self._seen_at > _TRUSTED_FOR * limits.robot_radius / limits.cruise:
            return WANDER
        if self.needs_detour(senses.nearby, self.course):
            return DETOUR
        return self.choose(levels) if trusted else "coast"

    def act(self, senses: Light) -> Velocity:
        if self.state in (WANDER, DETOUR):
            return self.delegate(senses.nearby)
        if self.state == "arrive":
            toward = self.limits.towards(
                senses.pose.bearing_to(self._lamp), senses.pose.distance_to(self._lamp)
            )
            return self.guarded(toward, senses.nearby)
        velocity = self.limits.towards(self.course) if self.state == "coast" else self.steer()
        return self.guarded(velocity, senses.nearby)

    def _sight(self, senses: Light) -> _Sighting:
        """The direction whose pattern of readings fits best. Clear sightings are kept for the parallax."""
        pose, levels, kept = senses.pose, senses.levels, self._sightings
        fits = self._patterns @ levels / np.linalg.norm(levels - levels.mean())
        sighting = _Sighting(pose, pose.yaw + _CANDIDATES[np.argmax(fits)], levels.max(), fits.max())
        moved = not kept or pose.distance_to(kept[-1].pose) > self.limits.robot_radius / 4
        if moved and sighting.fit > _CLEAR_FIT:
            kept.append(sighting)
        return sighting

    def _seen_from_across(self, now: _Sighting) -> _Sighting | None:
        """The last sighting from close by in much the opposite direction: the lamp lies between the two."""
        across = (
            earlier
            for earlier in reversed(self._sightings)
            if now.pose.distance_to(earlier.pose) < _PARALLAX_OVER * self.limits.robot_radius
            and math.cos(now.direction - earlier.direction) < -0.3
            and now.level > earlier.level / 2  # a stray beam at a shadow's edge is dim
        )
        return next(across, None)

    def _arriving(self, senses: Light) -> str | None:
        there = senses.pose.distance_to(self._lamp) < self.limits.robot_radius / 2
        return self.done("reached the light") if there or self.radii_in_state > _ARRIVE_WITHIN else None


class Klinotaxis(Homing):
    """One eye, and readings in sequence: swing to one side until the light dims, then to the other."""

    _brightest = 0.0

    def choose(self, levels: Floats) -> str:
        facing = np.cos(self.directions)
        eye = float(levels[facing > facing.max() - 0.01].mean())  # a pair astride the nose serves as one
        if not self.state.startswith("swing"):
            return "swing_left"
        # A new swing first has to stop the old one.
        self._brightest = eye if self.radii_in_state < 0.6 else max(eye, self._brightest)
        if eye >= _DIMMER * self._brightest:
            return self.state
        return "swing_right" if self.state == "swing_left" else "swing_left"

    def steer(self) -> Velocity:
        return self.limits.curve(LEFT if self.state == "swing_left" else RIGHT, 1.5)


class Tropotaxis(Homing):
    """Two eyes at one moment: turn toward the brighter."""

    def choose(self, levels: Floats) -> str:
        left, right = (
            levels[np.argmax(np.cos(self.directions - side * math.pi / 4))] for side in (LEFT, RIGHT)
        )
        if max(left, right) < levels.mean():
            return "spin"  # the light is behind, where neither eye sees it
        if abs(left - right) < _UNEQUAL * (left + right - 2 * levels.min()):
            return "straight"
        return "curve_left" if left > right else "curve_right"

    def steer(self) -> Velocity:
        if self.state == "straight":
            return Velocity(self.limits.cruise)
        return self.limits.curve(
            RIGHT if self.state == "curve_right" else LEFT, 0 if self.state == "spin" else 1
        )


class Menotaxis(Homing):
    """Keep the light at a fixed bearing. Under a right angle, that is a spiral toward it."""

    @property
    def course(self) -> float:
        return wrap_angle(self.bearing - self.limits.bearing)

    def choose(self, levels: Floats) -> str:
        return "turn" if abs(self.course) > _SHARPEST else "hold"

    def steer(self) -> Velocity:
        # Never on the spot: at a shadow's edge the light seems to turn with the robot.
        return self.limits.towards(min(max(self.course, -_SHARPEST), _SHARPEST))


TAXES: dict[str, type[Homing]] = {"klinotaxis": Klinotaxis, "tropotaxis": Tropotaxis, "menotaxis": Menotaxis}
