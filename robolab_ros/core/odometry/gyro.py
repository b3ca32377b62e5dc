"""A gyroscope's turn between two readings of the wheels. Unlike theirs, it is right when they slip."""

import math

from robolab_ros.core.errors import InputError

_SILENCE = 0.25  # s without a reading, after which the wheels give the turn again
_MAX_RATE = 100.0  # rad/s
_MAX_BIAS = 0.1  # rad/s; with a faster reading and still wheels, the robot is being turned by hand
_SETTLING = 0.5  # s for which the wheels must be still before the body counts as still
_LEAST_REST, _BIAS_MEMORY = 1.0, 30.0  # s of rest that give a first bias, and over which it is averaged
_SLIP, _SLIP_MEMORY = 0.2, 1.0  # rad by which the wheels may differ, within about so many seconds


class Gyroscope:
    """Give it each reading with `add`, and ask for the `turn` at each reading of the wheels."""

    def __init__(self) -> None:
        self.bias = 0.0  # rad/s that it reads at rest
        self._stamp, self._rate, self._angle = -math.inf, 0.0, 0.0  # the last reading, and their integral
        self._asked: tuple[float, float] | None = None  # the stamp and that integral at the last `turn`
        self._still, self._rested = _SETTLING, 0.0  # s since the wheels moved, and s that the bias rests on
        self._difference = 0.0  # rad by which the wheels have lately turned more

    @property
    def calibrated(self) -> bool:
        return self._rested >= _LEAST_REST

    @property
    def slipping(self) -> bool:
        return abs(self._difference) > _SLIP

    def add(self, stamp: float, rate: float) -> None:
        """Take the turn rate (rad/s) about the base's z axis."""
        if not abs(rate) < _MAX_RATE:
            raise InputError(f"a turn rate must be finite and below {_MAX_RATE:g} rad/s, not {rate}")
        elapsed = stamp - self._stamp
        if abs(elapsed) > _SILENCE:
            self._asked = None
        elif elapsed <= 0:  # it is late
            return
        else:
            self._angle += elapsed * (self._rate + rate) / 2
        self._stamp, self._rate = stamp, rate

    def turn(self, stamp: float, by_wheels: float, rolling: bool) -> float:
        """The turn (rad) since the last call. It is the wheels' while the gyro is silent or uncalibrated."""
        ahead, before = stamp - self._stamp, self._asked
        self._asked = (stamp, self._angle + self._rate * ahead) if abs(ahead) <= _SILENCE else None
        if before is None or self._asked is None or stamp <= before[0]:
            self._difference = 0.0
            return by_wheels
        elapsed, angle = stamp - before[0], self._asked[1] - before[1]
        self._still = 0.0 if rolling else self._still + elapsed
        if self._still > _SETTLING and abs(angle) < _MAX_BIAS * elapsed:
            self._rested = min(self._rested + elapsed, max(_BIAS_MEMORY, elapsed))
            self.bias += (angle - self.bias * elapsed) / self._rested
            turn = 0.0
        else:
            turn = angle - self.bias * elapsed if self.calibrated else by_wheels
        self._difference = self._difference * math.exp(-elapsed / _SLIP_MEMORY) + by_wheels - turn
        return turn
