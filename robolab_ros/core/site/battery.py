"""What the battery reports, how fast it drains, and whether that still takes the robot home."""

_LEAST_OBSERVED = 20.0  # s of work before the drain is taken for known
_SILENT_AFTER = 10.0  # s
_GAUGE_JUMP = 0.1  # between two reports; the gauge has corrected itself, and that is no drain
_SAFETY_FACTOR = 1.5  # on the charge that the way home should take


class BatteryMonitor:
    """Levels run from 0 to 1."""

    def __init__(self) -> None:
        self.level: float | None = None  # None until a battery has reported one
        self.plugged_in: bool | None = None  # None until a battery has reported at all
        self.full = False
        self._scale = 1.0
        self._heard = 0.0  # s
        self._drained = self._worked = 0.0  # share and s, over all the work so far

    def report(self, now: float, level: float | None, plugged_in: bool, full: bool, working: bool) -> None:
        """`working` is true while the robot drives about, which is when the drain is measured."""
        if level is not None:
            self._scale = 100.0 if level > 1.5 else self._scale  # some drivers send per cent
            level = min(max(level / self._scale, 0.0), 1.0)
            drains = working and not (plugged_in or self.plugged_in)
            if drains and self.level is not None and abs(self.level - level) < _GAUGE_JUMP:
                self._drained += self.level - level
                self._worked += max(now - self._heard, 0.0)
            self.level = level
        self.plugged_in, self.full, self._heard = plugged_in, full, now

    @property
    def drain(self) -> float:
        """Per second of work."""
        return max(self._drained, 0.0) / self._worked if self._worked >= _LEAST_OBSERVED else 0.0

    def is_silent(self, now: float) -> bool:
        return self.plugged_in is not None and now - self._heard > _SILENT_AFTER

    def is_low(self, now: float, time_home: float, reserve: float) -> bool:
        """Whether it must leave now to be home with the reserve. A silent battery is taken to drain on."""
        if self.level is None:
            return False
        unheard = max(now - self._heard, 0.0)
        return self.level - self.drain * (unheard + _SAFETY_FACTOR * time_home) <= reserve
