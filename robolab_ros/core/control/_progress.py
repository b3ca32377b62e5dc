"""The progress checker: notices that the robot stands still, or drives in circles."""

from collections import Counter

from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose

_MOST_VISITS = 10
_RECOVERIES = 4  # within `patience`


class ProgressChecker:
    def __init__(self) -> None:
        self._halted_for = 0.0  # s within half a radius of one place
        self._recovered_at = 0.0  # s into this stall
        self._anchor: Pose | None = None
        self._visits: Counter[tuple[int, int]] = Counter()

    @property
    def circling(self) -> bool:
        """It keeps coming back to the same place."""
        return max(self._visits.values(), default=0) > _MOST_VISITS

    def update(self, pose: Pose, elapsed: float, radius: float, on_plan: bool) -> None:
        self._halted_for += elapsed
        if on_plan:  # a plan may pass one place as often as it likes
            self._visits.clear()
        if self._anchor is None or pose.distance_to(self._anchor) > radius / 2:
            self._anchor, self._halted_for, self._recovered_at = pose, 0.0, 0.0
            self._visits[int(pose.x // (radius / 2)), int(pose.y // (radius / 2))] += 1

    def stalled_for(self, settings: DriverParameters) -> float:
        """Seconds without progress. A half turn takes time too, and is no sign of trouble."""
        return self._halted_for - settings.half_turn_time

    def recovery_due(self, settings: DriverParameters) -> bool:
        """True once each time that a share of the patience has run out."""
        stalled = self.stalled_for(settings)
        due = stalled > self._recovered_at + settings.patience / _RECOVERIES
        if due:
            self._recovered_at = stalled
        return due
