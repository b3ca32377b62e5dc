"""Notices that a robot is getting nowhere."""

from collections import Counter

from robolab_ros.core.geometry.pose import Pose

_MOST_VISITS = 10


class Progress:
    def __init__(self) -> None:
        self.halted_for = 0.0  # s within half a radius of one place
        self._anchor: Pose | None = None
        self._visits: Counter[tuple[int, int]] = Counter()

    @property
    def circling(self) -> bool:
        """It keeps coming back to the same place."""
        return max(self._visits.values(), default=0) > _MOST_VISITS

    def update(self, pose: Pose, elapsed: float, radius: float, on_plan: bool) -> None:
        self.halted_for += elapsed
        if on_plan:  # a plan may pass one place as often as it likes
            self._visits.clear()
        if self._anchor is None or pose.distance_to(self._anchor) > radius / 2:
            self._anchor, self.halted_for = pose, 0.0
            self._visits[int(pose.x // (radius / 2)), int(pose.y // (radius / 2))] += 1
