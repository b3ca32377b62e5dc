"""Odometry that no robot can have driven, as when a base restarts and counts from zero again."""

import math
from collections import deque

from robolab_ros.core.geometry.pose import Pose

_MEMORY = 10  # steps that say how fast the robot is going
_UNKNOWN_PERIOD = 0.2  # s between readings, before their stamps have shown it
_UNSTAMPED_PERIOD = 1.0  # s between those that all share one stamp, as the kept scans of a thinned log may
_SPEED_CHANGE, _TURN_RATE_CHANGE = 2.0, 6.0  # m/s and rad/s that a robot may gain between two readings
_STEP_GROWTH = 2.0  # times the largest recent step
_AT_ORIGIN = 0.02  # m and rad
_SMALLEST_RESET = 0.15  # m and rad


class OdometryJumpDetector:
    """Feed it each odometry pose. It needs no limits: it compares each step with the robot's recent ones."""

    def __init__(self) -> None:
        self.jumps = 0
        self.last_jump = Pose()  # the step that was refused
        self.expected = Pose()  # the last step that was accepted: the next one, at constant velocity
        self._last: tuple[float, Pose] | None = None
        self._recent: deque[tuple[float, float, float]] = deque(maxlen=_MEMORY)  # s, m and rad

    def step(self, stamp: float, odometry: Pose) -> Pose | None:
        """The step since the last call, in the base frame; None for a jump. The first step is zero."""
        last, self._last = self._last, (stamp, odometry)
        if last is None:
            return Pose()
        step, elapsed = last[1].to(odometry), stamp - last[0]
        travel, turn = math.hypot(step.x, step.y), abs(step.yaw)
        if not self._is_possible(elapsed, travel, turn, odometry):
            self.jumps, self.last_jump = self.jumps + 1, step
            return None
        self._recent.append((elapsed, travel, turn))
        self.expected = step
        return step

    def _is_possible(self, elapsed: float, travel: float, turn: float, odometry: Pose) -> bool:
        if max(travel, turn) < _SMALLEST_RESET:
            return True
        times, travels, turns = zip(*self._recent, strict=True) if self._recent else ((0.0,),) * 3
        usual_travel, usual_turn = _STEP_GROWTH * max(travels), _STEP_GROWTH * max(turns)
        if max(map(abs, odometry)) < _AT_ORIGIN and (travel > usual_travel or turn > usual_turn + _AT_ORIGIN):
            return False
        # Stamps may bunch or step back, so no step counts as shorter than the mean one.
        period = sum(times) / len(times)
        period = period if period > 1e-3 else _UNKNOWN_PERIOD if elapsed else _UNSTAMPED_PERIOD
        seconds = max(elapsed, period)
        return (
            travel <= usual_travel * seconds / period + _SPEED_CHANGE * seconds + _SMALLEST_RESET
            and turn <= usual_turn * seconds / period + _TURN_RATE_CHANGE * seconds + _SMALLEST_RESET
        )


def scans_contradict(step: Pose, matched: Pose) -> bool:
    """Whether the step that scan matching found differs from odometry's by more than slip explains."""
    error = step.to(matched)
    too_far = math.hypot(error.x, error.y) > 0.2 + 0.3 * math.hypot(step.x, step.y)
    return too_far or abs(error.yaw) > 0.25 + 0.3 * abs(step.yaw)
