"""Wander without touching anything.

Turning away from whichever side is nearer makes a robot dither in a corner for ever. So a spin, once
begun, keeps its direction until the way is clear, and so does a spin that follows soon after. Where
spins keep coming, the robot is in a pocket, and escapes along the wall.
"""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import LEFT, RIGHT, MotionLimits
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.behaviours.wall_follow import WallFollow
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.parameters import parameter

_LONGEST_EXTRA_TURN = 1.5  # rad
_COMMITTED_FOR = 4.0  # radii of travel after a spin
_CRAMPED_FOR = 8.0  # the same, within which another spin means a narrow place
_MOST_SPINS = 2  # in a narrow place; then the robot follows the wall out of it
_ESCAPE = 12.0, 24.0  # radii for which it does so


@dataclass(frozen=True)
class AvoidParameters(MotionLimits):
    """The settings of a robot that wanders and turns away from obstacles."""

    seed: int = parameter(0, "Seed of the spins' lengths", "", 0, fixed=True)


class Avoid(StateMachine[Nearby]):
    """States: straight, curve_left, curve_right, spin_left, spin_right, escape."""

    state = "straight"

    def __init__(self, limits: MotionLimits, rng: np.random.Generator) -> None:
        self.limits, self._rng = limits, rng
        self._side = LEFT
        self._until = 0.0  # s in the state that a spin or an escape lasts at least
        self._spins = 0  # in close succession
        self._follower = WallFollow(limits, RIGHT)
        self._last_spin = -math.inf  # s of age

    def think(self, nearby: Nearby) -> str | None:
        radius, gap = self.limits.robot_radius, self.limits.gap * self.limits.robot_radius
        free = nearby.free_distance(0.0, radius + gap / 2)
        if self.state == "escape":
            self._spins = 0
            lost = self._follower.finished or self._follower.state == "seek"
            return "straight" if lost or self.time_in_state > self._until else None
        if self.state.startswith("spin"):
            self._last_spin = self.age
            return "straight" if free > 2 * gap and self.time_in_state > self._until else None
        if free < gap / 2:
            return self._begin_spin(nearby)
        if nearby.free_distance(0.0, radius + gap) < gap:
            return self._turn_away("curve", nearby) if self.state == "straight" else None
        return "straight"

    def act(self, nearby: Nearby) -> Velocity:
        if self.state == "escape":
            return self._follower.step(nearby, self.elapsed)
        if self.state == "straight":
            return self.limits.weaving(
                self.limits.towards(0.0, self.limits.free_distance_ahead(nearby)), self.age
            )
        return self.limits.curve(self._side, 0 if self.state.startswith("spin") else 1.5)

    def _begin_spin(self, nearby: Nearby) -> str:
        self._spins = self._spins + 1 if self._since_spin < _CRAMPED_FOR else 1
        state = self._turn_away("spin", nearby)
        if self._spins > _MOST_SPINS:
            self._follower = WallFollow(self.limits, -self._side, "follow")
            self._until = self._rng.uniform(*_ESCAPE) * self.limits.robot_radius / self.limits.cruise
            return "escape"
        # Spins of a random length keep the robot from going round the same loop.
        self._until = self._rng.uniform(0, _LONGEST_EXTRA_TURN) / self.limits.curve(LEFT, 0).turn
        return state

    @property
    def _since_spin(self) -> float:
        """Radii, at cruising speed."""
        return (self.age - self._last_spin) * self.limits.cruise / self.limits.robot_radius

    def _turn_away(self, how: str, nearby: Nearby) -> str:
        if self._since_spin > _COMMITTED_FOR:
            self._side = -self.limits.obstacle_side(nearby)
        return f"{how}_left" if self._side == LEFT else f"{how}_right"
