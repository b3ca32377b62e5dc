"""Whether the base does what it is told: at rest, held, with a deadband, or with a dead motor.

Odometry is compared with all the models of `CommandDelay` at all delays. The base is at fault only if none
of them would have moved as it did.
"""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.timing.command_delay import CommandDelay
from robolab_ros.core.timing.pose_history import PoseHistory

_PERIOD = 0.09  # s between two looks
_WINDOW = 0.15  # s over which speeds are taken
_ANY_DELAY = np.linspace(0.0, 0.8, 9)  # s
_STANDSTILL = 0.01  # of the top speed
_FOLLOWING = 0.25, 1.5  # the least and the most share of the expected speed
_NOISE = 0.08  # of the top speed
_CONFIRMATION = 0.5  # s for which a fault must last
_SUSPECT = 0.2  # s for which a wheel must have stood while the other turned
_LONGEST_COAST = 5.0  # s after the last command; odometry that still moves then is noise, or a joystick
_DEADBAND_STEP = 1.4  # by which the least command grows, each time that the base ignores it
_WIDEST_DEADBAND = 0.12, 0.8  # m/s, rad/s; and never over half the top speed or turn rate
_UNHEEDED = 0.05  # of the expected turn
_CRAWL = 0.05  # m/s, or a tenth of the top speed; a slower wheel may seem to stand
_TURNING = 0.1  # of that crawl
_FALTERING = 0.6  # of a wheel's expected speed

_HELD = Outcome(
    Cause.BASE_HELD,
    "the base does not follow the commands: a lock, a joystick or an emergency stop holds it, "
    "or its wheels are blocked",
)


class BaseState(NamedTuple):
    """What has been measured of the base. The defaults are those of one that is as its file says."""

    at_rest: bool = True
    braking_share: float = 1.0  # of the stated deceleration
    lag: float = 0.0  # s in which the wheels follow 63% of a step
    min_speed: float = 0.0  # m/s; it ignores less
    min_turn_rate: float = 0.0  # rad/s
    faltering: bool = False  # one wheel is far slower than it should be
    fault: Outcome | None = None
    stalled_wheel: int = 0  # -1 or 1: the left or the right one has been at fault, and has not turned since
    ignored_for: float = 0.0  # s for which a wheel has stood while told to turn, however slowly


class BaseMonitor:
    def __init__(self, model: CommandDelay) -> None:
        self.state = BaseState()
        self._model = model
        self._looked = self._commanded = -math.inf  # s; the second is the last command to move
        self._ignored_for = self._disobeyed_for = 0.0  # s
        self._stalled_for = np.zeros(2)  # s, of the left and the right wheel
        self._has_failed, self._unmoved_for = np.zeros(2, bool), np.zeros(2)
        self._held, self._faltered = False, -math.inf
        self._deadband = [0.0, 0.0]

    def update(self, odometry: PoseHistory, now: float) -> None:
        """Call it with each command."""
        model, elapsed = self._model, now - self._looked
        self._commanded = now if any(model.command) else min(self._commanded, now)
        if 0 <= elapsed < _PERIOD or not len(odometry):
            return
        self._looked = now
        if not 0 < elapsed < 1:  # nothing was commanded meanwhile
            self._ignored_for = self._disobeyed_for = self._unmoved_for[:] = elapsed = 0.0
            self._stalled_for = np.where(self._has_failed, _SUSPECT, 0.0)
            self._held, self._faltered = False, -math.inf
        times = min(odometry.end, now) - np.array([_WINDOW, 0.0])
        seen, expected = model.seen(odometry, times)[0], model.expected(times, _ANY_DELAY)[:, 0]
        standing = np.abs(seen).sum() < _STANDSTILL * model.limits.max_speed
        as_measured = model.expected_now(times)
        if not standing:
            self._check_turning(seen, as_measured if model.measured else expected.reshape(-1, 2))
        self._check_following(seen, expected.reshape(-1, 2), bool(standing), elapsed)
        fault = self._check_wheels(seen, as_measured, now, elapsed)
        silence = now - self._commanded
        self.state = BaseState(
            bool(standing and silence >= model.delay) or silence > _LONGEST_COAST,
            model.braking_share,
            model.lag,
            self._deadband[0],
            self._deadband[1],
            now - self._faltered < 2 * _CONFIRMATION,
            fault or (_HELD if self._held else None),
            (2 * int(self._has_failed.argmax()) - 1) * bool(self._has_failed.any()),
            float(self._unmoved_for.max()),
        )

    def _check_following(self, seen: Floats, expected: Floats, standing: bool, elapsed: float) -> None:
        """Speeds are forward, and half the wheels' difference, both in m/s."""
        top = self._model.limits.max_speed
        ends = np.outer(_FOLLOWING, [expected.min(axis=0), expected.max(axis=0)]).reshape(-1, 2)
        strays = (seen < ends.min(axis=0) - _NOISE * top) | (seen > ends.max(axis=0) + _NOISE * top)
        ignored = standing and _least(expected).sum() > _STANDSTILL * top
        self._ignored_for = self._ignored_for + elapsed if ignored else 0.0
        self._disobeyed_for = self._disobeyed_for + elapsed if strays.any() and not standing else 0.0
        if self._ignored_for > self._model.safe_delay + _WINDOW and not self._held:
            self._ignored_for, self._held = 0.0, not self._widen_deadband()
        if self._disobeyed_for > _CONFIRMATION:
            self._held = True
        elif not (strays.any() or (standing and expected.any())):
            self._held = False
        if self._held:
            self._deadband = [0.0, 0.0]

    def _check_turning(self, seen: Floats, expected: Floats) -> None:
        """A base that drives straight on through a slight turn has a deadband."""
        limits, least = self._model.limits, float(_least(expected)[1])
        ignored = least > _STANDSTILL * limits.max_speed and abs(seen[1]) < _UNHEEDED * least
        if ignored and (turn := 2 * least / limits.wheel_separation) < self._widest(1):
            self._note_ignored(1, turn)

    def _widen_deadband(self) -> bool:
        """False if the command that was ignored is too large for any deadband."""
        limits, command = self._model.limits, self._model.command
        part = int(abs(command.turn) * limits.wheel_separation / 2 > abs(command.forward))
        self._note_ignored(part, abs(command[part]))
        return abs(command[part]) < 0.99 * self._widest(part)

    def _note_ignored(self, part: int, speed: float) -> None:
        """Part 0 is the speed (m/s), and part 1 the turn rate (rad/s)."""
        self._deadband[part] = max(self._deadband[part], min(_DEADBAND_STEP * speed, self._widest(part)))

    def _widest(self, part: int) -> float:
        limits = self._model.limits
        return min(_WIDEST_DEADBAND[part], (limits.max_speed, limits.max_turn_rate)[part] / 2)

    def _check_wheels(self, seen: Floats, expected: Floats, now: float, elapsed: float) -> Outcome | None:
        """A dead motor shows as one wheel that stands while the other follows."""
        to_wheels = np.array([[1.0, 1.0], [-1.0, 1.0]])
        speeds, least = np.abs(seen @ to_wheels), _least(expected @ to_wheels)
        crawl = min(_CRAWL, self._model.limits.max_speed / 10)
        self._unmoved_for = np.where(
            speeds > _TURNING * crawl, 0.0, self._unmoved_for + elapsed * (least > 2 * _TURNING * crawl)
        )
        other_follows = (speeds > np.maximum(0.75 * least, crawl / 2))[::-1]
        if (other_follows & (least > 3 * crawl) & (speeds < _FALTERING * least)).any():
            self._faltered = now
        other_follows |= (self._stalled_for >= _SUSPECT) & (least < crawl)[
            ::-1
        ]  # steering against it stops that one
        self._stalled_for += elapsed * (other_follows & (least > crawl) & (speeds < _FOLLOWING[0] * least))
        self._stalled_for[speeds > crawl] = 0.0
        self._has_failed = (self._has_failed & (speeds <= crawl)) | (self._stalled_for >= _CONFIRMATION)
        if self._stalled_for.max() < _CONFIRMATION:
            return None
        side = ("left", "right")[int(self._stalled_for.argmax())]
        return Outcome(
            Cause.MOTOR_FAULT, f"the {side} wheel does not turn: its motor is dead, or it is jammed"
        )


def _least(speeds: Floats) -> Floats:
    """The least magnitude in each column, which is 0 where the column has both signs."""
    return np.maximum(np.maximum(speeds.min(axis=0), -speeds.max(axis=0)), 0.0)
