"""Whether a sensor's readings still come on time, judged by its own rhythm."""

import math
from collections import deque
from statistics import median_high, median_low

_LEAST_SILENCE = 0.45  # s that is always allowed
_PERIODS_OF_SILENCE = 2.25  # one message may be lost, and the next be a little late
_LONGEST_PERIOD = 1.0  # s
_LONGEST_LATENCY = 0.6  # s; a reading that is older on arrival is no good for driving
_CLOCK_OFFSET = 1.0  # s; a stamp this far off is put down to the sender's clock


class Freshness:
    """Times are in seconds on the receiver's clock; stamps are the sender's."""

    def __init__(self) -> None:
        self.period = 0.0  # between readings; 0 until there have been two
        self.latency = 0.0  # the median of the last few
        self.newest = -math.inf  # when the newest usable reading was complete
        self._stamp = self._arrived = -math.inf
        self._intervals: deque[float] = deque(maxlen=31)
        self._ages: deque[float] = deque(maxlen=5)  # of the stamps, on arrival
        self._latencies: deque[float] = deque(maxlen=9)  # from a reading's end until it was used

    @property
    def clock_offset(self) -> float:
        """How far the sender's clock is ahead of ours; 0 while delay on the way can explain the stamps."""
        age = median_high(self._ages) if self._ages else 0.0
        return 0.0 if -_CLOCK_OFFSET <= age <= _CLOCK_OFFSET + self.period else -age

    def arrived(self, stamp: float, now: float) -> None:
        """A message has come, whether or not it can be used."""
        self._arrived = now
        self._ages.append(now - stamp)
        if 0 < stamp - self._stamp <= 3 * _LONGEST_PERIOD:
            self._intervals.append(stamp - self._stamp)
            longest = 1.7 * median_low(self._intervals)  # a longer interval has lost a message
            usual = [interval for interval in self._intervals if interval <= longest]
            self.period = min(sum(usual) / len(usual), _LONGEST_PERIOD)
        if not 0 < self._stamp - stamp < _CLOCK_OFFSET:
            self._stamp = stamp

    def used(self, completed: float, now: float) -> None:
        """A reading has been taken in. Its last beam was measured at `completed`."""
        if completed - now < _CLOCK_OFFSET and min(completed, now) > self.newest:
            self.newest = min(completed, now)
            self._latencies.append(now - self.newest)
            self.latency = median_high(self._latencies)

    def allowed_age(self, timeout: float = 0.0) -> float:
        """Of the newest reading. A timeout of 0 asks for one that suits the period and the latency."""
        silence = max(_LEAST_SILENCE, _PERIODS_OF_SILENCE * self.period)
        return timeout or silence + min(self.latency, _LONGEST_LATENCY)

    def is_fresh(self, now: float, timeout: float = 0.0) -> bool:
        return now - self.newest <= self.allowed_age(timeout)

    def diagnosis(self, now: float) -> str:
        """What is wrong with the messages that do arrive, if that is their stamps."""
        if now - self._arrived > 3 * _LONGEST_PERIOD:
            return ""
        if offset := self.clock_offset:
            way = "ahead of" if offset > 0 else "behind"
            return f"the sender's clock is {abs(offset):.1f} s {way} this node's; synchronize the clocks"
        return f"its readings arrive {self.latency:.1f} s late" if self.latency > _LONGEST_LATENCY else ""
