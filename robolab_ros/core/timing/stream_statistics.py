"""How regularly and how late the messages of one stream come."""

from dataclasses import dataclass, field

import numpy as np

from robolab_ros.core.arrays import Floats


@dataclass
class StreamStatistics:
    stamps: list[float] = field(default_factory=list)  # s, on the sender's clock
    ages: list[float] = field(default_factory=list)  # s from a stamp to its arrival, where that is known

    def add(self, stamp: float, arrived: float | None) -> None:
        self.stamps.append(stamp)
        if arrived is not None:
            self.ages.append(arrived - stamp)

    @property
    def period(self) -> float:
        """s between messages, without those that were lost; 0 if there have not been two."""
        intervals = self._intervals()
        return float(intervals[intervals <= 1.7 * np.median(intervals)].mean()) if len(intervals) else 0.0

    @property
    def longest_gap(self) -> float:
        return float(self._intervals().max(initial=0.0))

    @property
    def age(self) -> float:
        """The median; negative if the stamps lie in the future."""
        return float(np.median(self.ages)) if self.ages else 0.0

    def __str__(self) -> str:
        words = [
            f"{1 / self.period:.1f} Hz, longest gap {self.longest_gap:.2f} s" if self.period else "one stamp"
        ]
        if self.ages and abs(self.age) < 10:
            words.append(
                f"{1000 * self.age:.0f} ms old on arrival (95%: {1000 * np.percentile(self.ages, 95):.0f})"
            )
        return ", ".join(words)

    def _intervals(self) -> Floats:
        intervals = np.diff(self.stamps)
        return intervals[intervals > 0]
