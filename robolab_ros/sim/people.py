"""The clocks of a world's people, which a cue starts and the robot may hold up."""

from collections.abc import Sequence

import numpy as np

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.person import Person

_WAITING_GAP = 0.15  # m that someone who waits leaves to the robot


class People:
    def __init__(self, people: Sequence[Person]) -> None:
        self._people = people
        self._spans = np.reshape([person.track[[0, -1], 0] for person in people], (-1, 2))
        self._clocks = np.zeros(len(people))  # s, at `_time`
        self._running = np.array([person.cue is None for person in people], bool)
        self._cued = self._running.copy()
        self._reacting = [index for index, person in enumerate(people) if person.cue or person.waits]
        self._time = 0.0

    def step(self, time: float, base: Pose, body: Footprint) -> None:
        """Advance to that time, with the robot at that pose."""
        duration, self._time = time - self._time, time
        for index in self._reacting:
            person, clock = self._people[index], self._clocks[index]
            self._cued[index] |= person.cue is not None and base.distance_to(person.cue) <= person.cue[2]
            self._running[index] = self._cued[index]
            if person.waits and clock >= self._spans[index, 0]:
                places = base.inverse().apply([person.position(clock), person.position(clock + duration)])
                gap, next_gap = body.distance(places) - person.radius
                self._running[index] &= next_gap >= min(gap, _WAITING_GAP)
        self._clocks += duration * self._running

    def present(self, time: float) -> list[tuple[int, Person, float]]:
        """Who is there at a time near the last step's: their number, they, and the time on their clock."""
        clocks = self._clocks + (time - self._time) * self._running
        there = (self._spans[:, 0] <= clocks) & (clocks <= self._spans[:, 1])
        return [
            (index, self._people[index], float(clocks[index])) for index in np.flatnonzero(there).tolist()
        ]
