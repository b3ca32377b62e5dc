"""How far a robot may drive while its localizer says that it is lost."""

import math

_REPORT_TIMEOUT = (
    2.0  # s; a lost localizer says so at every scan, so an older report is from one that is gone
)


class LostLimit:
    """Driving on gives the localizer new views, but the map no longer says where the fences are."""

    def __init__(self) -> None:
        self.fence_gap = 0.0  # m from the body to the nearest fence, when it was last localized
        self._lost_at = -math.inf  # s
        self._driven = math.inf  # m since then; one that has never been localized has no route to go on with

    def found(self, fence_gap: float) -> None:
        self.fence_gap, self._lost_at, self._driven = fence_gap, -math.inf, 0.0

    def lost(self, now: float) -> None:
        self._lost_at = now

    def is_lost(self, now: float) -> bool:
        return now - self._lost_at <= _REPORT_TIMEOUT

    def must_stop(self, now: float, step: float, limit: float, *, arriving: bool, fenced: bool) -> bool:
        """The rule for a job or fences in the map, before each step (m).

        A lost robot drives `limit` (m) at most, stops before it could reach a fence in the map (`fenced`),
        and does not claim to have arrived.
        """
        allowance = min(0.0 if arriving else limit, self.fence_gap if fenced else math.inf)
        return self.is_lost(now) and not self.may_drive(step, allowance)

    def may_drive(self, step: float, allowance: float) -> bool:
        """Count a step (m) against the allowance (m). After one refusal it refuses until it is found."""
        self._driven = self._driven + step if self._driven + step < allowance else math.inf
        return self._driven < math.inf
