"""How far a robot may drive while its localizer says that it is lost."""

import math

_HEEDED_FOR = 2.0  # s; a lost localizer says so at every scan, so an older word is from one that is gone


class LostLimit:
    """Driving on gives the localizer new views, but the map no longer says where the fences are."""

    def __init__(self) -> None:
        self.fence_gap = 0.0  # m from the body to the nearest fence, when it was last localized
        self._lost_at = -math.inf  # s
        self._driven = 0.0  # m since then

    def found(self, fence_gap: float) -> None:
        self.fence_gap, self._lost_at, self._driven = fence_gap, -math.inf, 0.0

    def lost(self, now: float) -> None:
        self._lost_at = now

    def is_lost(self, now: float) -> bool:
        return now - self._lost_at <= _HEEDED_FOR

    def may_drive(self, step: float, allowance: float) -> bool:
        """Count a step (m) against the allowance (m). After one refusal it refuses until it is found."""
        self._driven = self._driven + step if self._driven + step < allowance else math.inf
        return self._driven < math.inf
