"""Wall following as it is taught: five states, on four infrared readings, with no memory of what was seen.

The states are named for a wall on the right hand. For the left hand everything is mirrored.
"""

from typing import NamedTuple

from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import MotionLimits
from robolab_ros.core.odometry.kinematics import Velocity

BEARINGS = (0.3, -0.3, -0.8, -1.57)  # rad, of the sensors in `Infrared`
# Forward, as a share of the cruising speed; and the turn to the left, as the same share per robot radius.
_MOVES = {
    "straight": (1.0, 0.0),
    "spin_left": (0.0, 0.7),
    "pivot_right": (0.7, -0.45),
    "curve_left": (0.8, 0.27),
    "curve_right": (0.9, -0.1),
}


class Infrared(NamedTuple):
    """Distances from the body, in robot radii."""

    left_ahead: float
    right_ahead: float
    diagonal: float
    side: float


class FiveStateWallFollow(StateMachine[Infrared]):
    """States: straight, spin_left, pivot_right, curve_left, curve_right."""

    state = "straight"

    def __init__(self, limits: MotionLimits, hand: int) -> None:
        self.limits, self.hand = limits, hand
        self._met_a_wall = False

    def think(self, senses: Infrared) -> str | None:
        gap = self.limits.gap  # what `side` reads beside a wall; `diagonal` reads about 1.8 times that
        ahead = min(senses.left_ahead, senses.right_ahead, 1.3 * senses.diagonal)
        if ahead < (2.3 if self.state == "spin_left" else 1.35) * gap:
            self._met_a_wall = True
            return "spin_left"
        if min(senses.diagonal, senses.side) > 2.2 * gap:
            return "pivot_right" if self._met_a_wall else "straight"
        self._met_a_wall = True
        if senses.diagonal < 1.6 * gap or senses.side < 0.8 * gap:
            return "curve_left"
        return "curve_right" if senses.diagonal > 2.05 * gap else "straight"

    def act(self, senses: Infrared) -> Velocity:
        (forward, left), speed = _MOVES[self.state], 0.8 * self.limits.cruise
        turn = -self.hand * left * speed / self.limits.robot_radius
        return self.limits.within_speed(Velocity(forward * speed, turn))
