"""Keep a wall on one hand.

The robot looks from the wall toward its free side, and steers for the first place, a short step away,
that is clear of all it has seen. That one rule rounds both kinds of corner, and takes an opening that is
too narrow for more wall.
"""

from dataclasses import dataclass

from robolab_ros.core.behaviours.machine import StateMachine
from robolab_ros.core.behaviours.motion_limits import SIDES, MotionLimits
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.parameters import parameter

_SPIN_FROM, _SPIN_TO = 0.7, 0.15  # rad between the heading and the direction to steer in
_TIGHTEST_INWARD = 3.0  # clearances; the radius of the sharpest curve toward the wall


@dataclass(frozen=True)
class WallFollowParameters(MotionLimits):
    """On which side the wall is kept, and by which method."""

    hand: str = parameter("right", "Side on which the wall is kept", choices=tuple(SIDES), fixed=True)
    steering: str = parameter(
        "clearance",
        "textbook: five states on four infrared readings",
        choices=("clearance", "textbook"),
        fixed=True,
    )


class WallFollow(StateMachine[Nearby]):
    """States: seek (straight on to a wall), follow, spin (at an inner corner), pivot (at an outer one)."""

    def __init__(self, limits: MotionLimits, hand: int, state: str = "seek") -> None:
        self.limits, self.hand, self.state = limits, hand, state
        self._heading_error = 0.0  # rad

    def think(self, nearby: Nearby) -> str | None:
        clearance = self.limits.clearance
        # In a passage, the wall on the chosen hand counts as the nearer one.
        distance, wall = nearby.nearest(y=self.hand * clearance / 2)
        if distance > (1.3 if self.state == "seek" else 3.0) * clearance:
            return "seek"
        opening = self._opening(nearby, wall)
        if opening is None:
            return self.fail("boxed in: there is no room on any side")
        # An about-turn is made away from the wall, so that it cannot waver between the two directions.
        self._heading_error = wrap_angle(opening + self.hand) - self.hand
        if abs(self._heading_error) < (_SPIN_TO if self.state in ("spin", "pivot") else _SPIN_FROM):
            return "follow"
        return "pivot" if self._heading_error * self.hand > 0 else "spin"

    def act(self, nearby: Nearby) -> Velocity:
        free = self.limits.free_distance_ahead(nearby)
        if self.state == "seek":
            return self.limits.weaving(self.limits.towards(0.0, free), self.age)
        if self.state != "follow":
            return self.limits.spin(self._heading_error)
        if self._heading_error * self.hand <= 0:
            return self.limits.towards(self._heading_error, free)
        # In a tight curve round a corner, the wall's next side would stay between two beams. So the
        # robot overshoots and then pivots, which sweeps a beam across it.
        forward = self.limits.towards(0.0, free).forward
        inward = max(forward, self.limits.cruise / 2) / (_TIGHTEST_INWARD * self.limits.clearance)
        return Velocity(forward, self.hand * min(abs(self.limits.spin(self._heading_error).turn), inward))

    def _opening(self, nearby: Nearby, wall: float) -> float | None:
        """The bearing to steer for. In a tight spot the robot makes do with half the gap."""
        limits = self.limits
        for clearance in (limits.clearance, (limits.clearance + limits.robot_radius) / 2):
            opening = nearby.first_opening(wall, -self.hand, limits.clearance / 2, clearance)
            if opening is not None:
                return opening
        return None
