"""Climb to the top of a hill by the accelerometer: keep the nose up and both sides level."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.avoid import AvoidParameters
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.behaviours.seeker import DETOUR, WANDER, Seeker
from robolab_ros.core.errors import InputError
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import parameter

_STEEP = 0.12  # rad; on a gentler slope the robot slows, so as not to overshoot the top
_SETTLING = 0.3  # s for the wheels to stop
_WANDER_FOR, _LONGEST_DETOUR = 4.0, 60.0  # radii


@dataclass(frozen=True)
class HillClimbParameters(AvoidParameters):
    """How the tilt is smoothed, and which tilts count as level and as too steep."""

    smoothing: float = parameter(0.5, "Readings are averaged over this long", "s", 0.05, 1.0, fixed=True)
    level: float = parameter(0.008, "A smaller tilt is level ground", "rad", 0.001, 0.5)
    max_tilt: float = parameter(0.6, "At a greater tilt the robot is tipped, and stops", "rad", 0.05, 1.5)


class RunningAverage:
    """The mean of the readings of the last few moments, at whatever rate they come."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._readings: deque[tuple[float, Sequence[float]]] = deque(maxlen=2000)

    def add(self, time: float, reading: Sequence[float]) -> None:
        if not all(abs(value) < 1e6 for value in reading):
            raise InputError(f"a reading must be finite and below 1e6, not {tuple(reading)}")
        if self._readings and time < self._readings[-1][0]:  # time has jumped back
            self._readings.clear()
        self._readings.append((time, reading))
        while time - self._readings[0][0] > self._seconds - 1e-6:
            self._readings.popleft()

    @property
    def mean(self) -> Floats:
        return np.mean([reading for _, reading in self._readings], axis=0)


class Slope(NamedTuple):
    """What the hill climber senses."""

    up: Floats  # (3,) the smoothed acceleration in the base frame; at rest it points up
    nearby: Nearby

    @property
    def tilt(self) -> float:
        return math.atan2(math.hypot(self.up[0], self.up[1]), self.up[2])

    @property
    def uphill(self) -> float:
        """The bearing of the steepest way up."""
        return math.atan2(self.up[1], self.up[0])


class HillClimb(Seeker[Slope]):
    """States: measure, spin, climb, wander (on level ground), detour, tipped, flipped.

    An accelerometer cannot tell a slope from speeding up, so only a robot at rest judges the ground level.
    """

    state = "measure"
    limits: HillClimbParameters
    _has_climbed = False

    def think(self, senses: Slope) -> str | None:
        limits, tilt = self.limits, senses.tilt
        if tilt > limits.max_tilt:
            return "flipped" if senses.up[2] < 0 else "tipped"
        settled = self.time_in_state > limits.smoothing + _SETTLING
        if self.state in ("tipped", "flipped"):
            return "measure"
        if self.state == WANDER:
            return "measure" if self.radii_in_state > _WANDER_FOR else None
        if self.state == "measure" and not settled:
            return None
        if tilt < limits.level:
            if self.state != "measure":
                return "measure"
            return self.done("reached the top") if self._has_climbed else WANDER
        self._has_climbed |= self.state == "climb" and settled and tilt > 3 * limits.level
        if self.state == DETOUR and self.radii_in_state > _LONGEST_DETOUR:
            return self.fail("a wall bars the way up")
        if self.needs_detour(senses.nearby, senses.uphill):
            return DETOUR
        return "spin" if abs(senses.uphill) > (0.3 if self.state == "spin" else 0.8) else "climb"

    def act(self, senses: Slope) -> Velocity:
        if self.state in (WANDER, DETOUR):
            return self.delegate(senses.nearby)
        if self.state not in ("spin", "climb"):
            return STOP
        turn = 0.8 * senses.uphill / (self.limits.smoothing + 0.1)  # the average lags, so the turn is gentle
        speed = self.limits.cruise * min(senses.tilt / _STEEP + 0.1, 1) if self.state == "climb" else 0.0
        return self.guarded(self.limits.within_speed(Velocity(speed, turn)), senses.nearby)
