"""A person who keeps to a timetable, and so can stop, turn, step out of an opening, or replay a recording."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.walker import seen_circles


@dataclass(frozen=True, eq=False)
class Person:
    """They are in the world from the track's first time to its last, by a clock of their own."""

    track: Floats  # (n, 3) of time, x and y, with rising times
    radius: float = 0.25  # m; of the disc that the robot must not touch
    legs: bool = False  # sensors see two legs within that disc, instead of the disc
    cue: tuple[float, float, float] | None = None  # their clock starts when the robot enters this circle
    waits: bool = False  # their clock stops while the next step would take them into the robot

    def position(self, time: float) -> tuple[float, float]:
        times, xs, ys = self._columns
        return float(np.interp(time, times, xs)), float(np.interp(time, times, ys))

    def circles(self, time: float) -> Floats:
        """What a sensor sees, as rows of x, y and radius."""
        times, (headings, walked) = self._columns[0], self._gait
        leg = min(max(int(np.searchsorted(times, time)) - 1, 0), len(headings) - 1)
        pose = Pose(*self.position(time), headings[leg])
        return seen_circles(pose, self.radius, self.legs, float(np.interp(time, times, walked)))

    @cached_property
    def _columns(self) -> Floats:
        return np.ascontiguousarray(self.track.T)

    @cached_property
    def _gait(self) -> tuple[list[float], Floats]:
        """The heading on each leg, which a pause keeps, and the distance walked up to each row."""
        steps, heading, headings = np.diff(self.track[:, 1:], axis=0), 0.0, []
        for dx, dy in steps.tolist():
            headings.append(heading := math.atan2(dy, dx) if dx or dy else heading)
        return headings, np.append(0.0, np.cumsum(np.hypot(*steps.T)))
