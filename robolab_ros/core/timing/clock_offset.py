"""How far this computer's clock is ahead of the one that stamps the robot's odometry."""

import math

_LEAST = 0.06  # s; less is taken for the time that a message is on its way
_MOST = 0.25  # s; more is a fault to report, and not to allow for
_PERIOD = 1.0  # s
_SLEW = 0.01  # s by which the estimate may change in each period, after the first


class ClockOffset:
    """The age of the promptest message. A steady delay counts as an offset too, and is as harmless."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._youngest, self._due, self._settled = math.inf, math.nan, False

    def heard(self, stamp: float, now: float) -> None:
        self._youngest = min(self._youngest, now - stamp)
        offset = self._youngest if _LEAST < abs(self._youngest) <= _MOST else 0.0
        if not self._settled:
            self.seconds = offset
        if not 0 < self._due - now <= _PERIOD:
            if not math.isnan(self._due):
                self.seconds += min(max(offset - self.seconds, -_SLEW), _SLEW)
                self._youngest, self._settled = math.inf, True
            self._due = now + 0.99 * _PERIOD
