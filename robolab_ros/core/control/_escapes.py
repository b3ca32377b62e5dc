"""Short recovery moves that interrupt any job: backing out when it is stuck, and turning to test a lidar."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._await_passage import AwaitPassage
from robolab_ros.core.control._elastic_band import around
from robolab_ros.core.control._follow_path import FollowPath
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._scan_checks import Slip
from robolab_ros.core.control._slip_marks import STUCK
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import ARRIVED, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_MOST_SLIPS = 9  # on the way to one place
_BACK_OUT, _TURN_BACK = 0.25, 0.15  # m, rad
_GENTLY = Velocity(0.15, 0.6)
_LONGEST = 8.0  # s that either may take
_SETTING_OFF, _STRAIGHT = 0.3, 0.08  # s, rad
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
        can_go_round = job.destination is not None or isinstance(job, AwaitPassage)
        return None if can_go_round and self._slips <= _MOST_SLIPS else STUCK

    def is_stuck_for_good(self, job: FollowPath, blocked_at: Floats, state: ControlInput) -> bool:
        """Whether the marks bar the only way, on either side. If a side is left to try, it is opened."""
        known, settings = self._obstacles, state.settings
        if not any(len(known.slips.near(place, settings)) for place in (blocked_at, state.pose.position)):
            return False
        while known.slips.open_lane(known.remembered, settings):
            someone_there = len(around(known.bodies, blocked_at, 4 * settings.robot_radius))
            if someone_there or job.planner.has_reopened(
                state.pose, known.points(state.pose, settings)[0], settings
            ):
                return False
            known.slips.close_lane()
        return self._slips > 0

    def on_blindness(self, waiting: Outcome, time: float) -> None:
        """A blind sector holds the robot up. It may only face something dark, which a turn shows."""
        pause = min(self._turns * _BETWEEN_TURNS[0], _BETWEEN_TURNS[1])
        if not (self.running or 0 <= time - self._turned < pause):
            self._turns += 1
            self._turned, turn = time, self._obstacles.checks.test_turn
            self.running = _TestTurn(Velocity(0.0, math.copysign(_GENTLY.turn, turn)), waiting, abs(turn))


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


class _TestTurn(_ShortMove):
    """If it is held up, it turns back and reverses: there may be room to turn where it has come from."""

    _held_at: float | None = None  # s of its age

    def steer(self, state: ControlInput) -> Velocity:
        velocity = super().steer(state)
        if self._held_at is None or self._start is None:
            return velocity
        turned = self._start.to(state.pose).yaw * math.copysign(1, velocity.turn)
        return velocity.scaled(-1) if turned > _STRAIGHT else Velocity(-_GENTLY.forward, 0.0)

    def on_obstruction(self, reason: str) -> None:
        if self._held_at is None:
            self._held_at = self._age
        elif self._age > self._held_at + _SETTING_OFF:
            super().on_obstruction(reason)


class _BackOut(_ShortMove):
    """Stop, mark the place, undo the motion that was held up, which frees any convex body, and reverse."""

    def __init__(self, slip: Slip, obstacles: Obstacles) -> None:
        forward, turn = slip.direction
        undoing = slip.direction.scaled(
            -1 / max(abs(forward) / _GENTLY.forward, abs(turn) / _GENTLY.turn, 1e-9)
        )
        super().__init__(undoing, STUCK._replace(reason=f"{STUCK.reason}; backing out"), math.inf)
        self._slip, self._obstacles = slip, obstacles

    def steer(self, state: ControlInput) -> Velocity:
        if self._start and abs(self._start.to(state.pose).yaw) >= _TURN_BACK:
            self._velocity = Velocity(
                _GENTLY.forward * (1 if self._slip.direction.forward < -0.5 else -1), 0.0
            )
        return super().steer(state)

    def is_futile(self, slip: Slip) -> bool:
        """Whether the wheels spin in this move too, and not still in the one before."""
        forward, turn = np.multiply(slip.direction, self._velocity)
        return self._start is not None and (forward if abs(slip.direction.forward) > 0.5 else turn) > 0

    def _begin(self, state: ControlInput) -> None:
        super()._begin(state)
        self._obstacles.slips.add(self._slip, state.pose, state.settings.body)
