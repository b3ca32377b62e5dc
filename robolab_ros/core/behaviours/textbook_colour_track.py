"""Camera tracking as it is taught: count the red pixels in three zones of the image's middle row."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import LEFT, RIGHT, MotionLimits
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.odometry.kinematics import STOP, Velocity

EPSILON = 1  # pixels, so that noise does not make the robot zigzag


class RedCounts(NamedTuple):
    left: int
    centre: int
    right: int
    nearby: Nearby


def count_red(image: NDArray[np.uint8]) -> tuple[int, int, int]:
    """In the left, middle and right third of an RGB image. White has red in it too, so all three count."""
    red, green, blue = image[len(image) // 2].T.astype(int)
    is_red = (red > 60) & (green < 100) & (blue < 100)
    is_red &= red > 2 * np.maximum(green, blue)  # not in the course, whose test also passes dark grey
    left, centre, right = (int(zone.sum()) for zone in np.array_split(is_red, 3))
    return left, centre, right


class ThreeZoneTrack(StateMachine[RedCounts]):
    """States: turn_left, turn_right, ahead, search. It stops for an obstacle, but finds no way round one."""

    state = "search"

    def __init__(self, limits: MotionLimits) -> None:
        self.limits = limits
        self._side = LEFT  # on which the object was last seen

    def think(self, senses: RedCounts) -> str | None:
        if senses.left > senses.right + EPSILON:
            self._side = LEFT
            return "turn_left"
        if senses.right > senses.left + EPSILON:
            self._side = RIGHT
            return "turn_right"
        return "ahead" if senses.centre > EPSILON else "search"

    def act(self, senses: RedCounts) -> Velocity:
        if self.state != "ahead":
            return self.limits.curve(self._side, 0).scaled(0.4)
        return STOP if self.limits.is_blocked(senses.nearby, 0.0) else self.limits.towards(0.0)
