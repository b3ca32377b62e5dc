"""A bumper as an obstacle sensor: it finds the glass that a lidar looks through."""

import math

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.observations import Coverage, contact_beams
from robolab_ros.core.scan import Beams
from robolab_ros.core.timing.pose_history import PoseHistory

_WIDEST_CONTACT = 2.0  # rad that one press marks
_APPROACH = 0.5  # s of motion that tell which side has met something
_PERIODIC_AFTER = 5  # messages in a row that say the same
_SILENCE = 1.0  # s


class Bumper:
    """A switch that covers an arc (rad) of the body. By default that is the front half."""

    def __init__(self, bearing: float = 0.0, width: float = math.pi) -> None:
        self.coverage = Coverage(Pose(yaw=bearing), width)
        self._pressed, self._heard, self._repeats = False, -math.inf, 0

    def read(self, pressed: bool, now: float, body: Footprint, odometry: PoseHistory) -> Beams | None:
        """The contact, at the moment of a press; else None."""
        repeated = pressed == self._pressed and now - self._heard < _SILENCE / 2
        if self._repeats < _PERIODIC_AFTER:
            self._repeats = self._repeats + 1 if repeated else 0
        newly_pressed, self._pressed, self._heard = pressed and not self._pressed, pressed, now
        if not newly_pressed:
            return None
        bearing, width = self.coverage.sensor.yaw, self.coverage.width
        if width > 1.1 * math.pi:  # it goes all round, so the contact is where the robot was heading
            came_from = odometry.pose(now).to(odometry.pose(now - _APPROACH)) if len(odometry) else Pose()
            bearing = math.pi if came_from.x > 1e-3 else 0.0
        return contact_beams(body, bearing, min(width, _WIDEST_CONTACT))

    def is_silent(self, now: float) -> bool:
        """Many bumpers speak only when they change, so only one that used to repeat itself can go silent."""
        return self._repeats >= _PERIODIC_AFTER and now - self._heard > _SILENCE
