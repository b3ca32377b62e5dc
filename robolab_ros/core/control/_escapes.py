"""Short recovery moves that interrupt any job: backing out when it is stuck, and turning to test a lidar."""

import math

from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._scan_checks import Slip
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import ARRIVED, Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity

STUCK = Outcome(Cause.STUCK, "it is stuck on something that its sensors do not show, and its wheels spin")
_MOST_SLIPS = 6  # on the way to one place
_BACK_OUT, _TURN_BACK = 0.25, 0.3  # m, rad
_GENTLY = Velocity(0.15, 0.6)
_LONGEST = 8.0  # s that either may take
_BETWEEN_TURNS = 4.0, 20.0  # s; at first, and at most


class Escapes:
    """They outlive a job that is replaced by another plan to the same place."""

    def __init__(self, obstacles: Obstacles) -> None:
        self.running: Job | None = None
        self._obstacles, self._slips, self._turns, self._turned = obstacles, 0, 0, -math.inf

    def on_slip(self, slip: Slip, job: Job) -> Outcome | None:
        """The wheels spin. Returns the outcome if the job is to end."""
        backing = self.running if isinstance(self.running, _BackOut) else None
        if backing and not backing.is_futile(slip):
            return None
        self._slips += 1
        self.running = _BackOut(slip, self._obstacles)
        return STUCK if backing or job.destination is None or self._slips > _MOST_SLIPS else None

    def on_blindness(self, waiting: Outcome, time: float) -> None:
        """A blind sector holds the robot up. It may only face something dark, which a turn shows."""
        pause = min(self._turns * _BETWEEN_TURNS[0], _BETWEEN_TURNS[1])
        if not (self.running or 0 <= time - self._turned < pause):
            self._turns += 1
            self._turned, turn = time, self._obstacles.checks.test_turn
            self.running = _ShortMove(Velocity(0.0, math.copysign(_GENTLY.turn, turn)), waiting, abs(turn))


class _ShortMove(Job):
    """A short way straight, or a turn by the angle (rad), from a standstill."""

    def __init__(self, velocity: Velocity, waiting: Outcome, angle: float) -> None:
        self.waiting, self._velocity, self._angle, self._age = waiting, velocity, angle, 0.0
        self._start: Pose | None = None

    def steer(self, state: ControlInput) -> Velocity:
        self._age += state.elapsed
        if self._start is None and (state.at_rest or self._age > _LONGEST / 2):
            self._begin(state)
        if self._start is None:
            return STOP
        moved = self._start.to(state.pose)
        if abs(moved.x) >= _BACK_OUT or abs(moved.yaw) >= min(self._angle, 3.0) or self._age > _LONGEST:
            self.outcome = ARRIVED
        return self._velocity

    def on_obstruction(self, reason: str) -> None:
        self.outcome = ARRIVED

    def _begin(self, state: ControlInput) -> None:
        self._start = state.pose


class _BackOut(_ShortMove):
    """Stop, mark the place, and go back the way it came."""

    def __init__(self, slip: Slip, obstacles: Obstacles) -> None:
        backward = Velocity(-_GENTLY.forward * slip.direction.forward, -_GENTLY.turn * slip.direction.turn)
        super().__init__(backward, STUCK._replace(reason=f"{STUCK.reason}; backing out"), _TURN_BACK)
        self._slip, self._obstacles = slip, obstacles

    def is_futile(self, slip: Slip) -> bool:
        return slip.direction == self._slip.direction.scaled(-1)

    def _begin(self, state: ControlInput) -> None:
        super()._begin(state)
        self._obstacles.mark_slip(self._slip, state.pose, state.settings)
