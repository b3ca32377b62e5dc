"""Carrying a chair as the RAFS report does: head for the desk, and turn away from what enters a laser box."""

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.chairs.parameters import ChairParameters
from robolab_ros.core.behaviours.motion_limits import LEFT, RIGHT
from robolab_ros.core.chair import CHAIR_RADIUS
from robolab_ros.core.odometry.kinematics import Velocity

_BOX_AHEAD, _BOX_ASIDE = 0.3, 0.2  # m that each box reaches beyond the chair
_TURN_RATE = 0.4  # rad/s


class LaserBoxes:
    """One box lies ahead on the left and one on the right. There is no map and no plan."""

    def __init__(self, settings: ChairParameters) -> None:
        self._settings = settings
        self._away = 0  # the side that it is turning to, while a box is occupied

    def steer(self, points: Floats, bearing: float) -> Velocity:
        """From the laser's points (n, 2) in the base frame, without the chair, and the goal's bearing."""
        x, y = points.T
        length, width = self._settings.loaded_radius + _BOX_AHEAD, CHAIR_RADIUS + _BOX_ASIDE
        within = points[(x > 0) & (x < length) & (np.abs(y) < width)]
        if len(within):
            # It keeps to one direction until both are empty, or it would dither before a wall.
            self._away = self._away or (RIGHT if within[within[:, 0].argmin(), 1] > 0 else LEFT)
            return Velocity(0.0, self._away * _TURN_RATE)
        # Having turned away, it must drive a little as it turns back, or it would never get past.
        forward = self._settings.manoeuvre_speed if self._away or abs(bearing) < 1.2 else 0.0
        self._away = 0
        return Velocity(forward, min(max(1.5 * bearing, -_TURN_RATE), _TURN_RATE))
