"""Success is to roam until the time is up, without staying in one corner, dithering or going in circles."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from robolab_ros.core.behaviours.motion_limits import MotionLimits
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._boundaries import clearance_of, free_floor
from robolab_ros.referee.run import Run

_CORNER = 4.0  # radii; the robot must leave every circle of this radius...
_LONGEST_STAY = 20.0  # ...within so many seconds
_MOST_REVERSALS = 2  # between spinning left and spinning right, within one radius of a place
_LEAST_PACE = 0.5  # of the behaviours' cruising speed, on average
_LEAST_FLOOR, _LEAST_NEW = 0.5, 0.25  # it passes over half the floor, or a quarter of its track is new floor


class Avoid(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self._corner, self._entered, self._longest_stay = run.world.start, 0.0, 0.0
        self._spot, self._side, self._reversals, self._most_reversals = run.world.start, 0.0, 0, 0

    def verdict(self) -> Verdict | None:
        self._time_the_stay()
        self._count_reversals()
        place = f"({self.run.pose.x:.2f}, {self.run.pose.y:.2f})"
        if self._longest_stay > _LONGEST_STAY:
            return Verdict(False, f"stuck for {_LONGEST_STAY:.0f} s near {place}")
        if self._most_reversals > _MOST_REVERSALS:
            return Verdict(False, f"dithered at {place}")
        return super().verdict()

    def at_time_limit(self) -> Verdict:
        run = self.run
        if run.distance < _LEAST_PACE * MotionLimits.pick(run.robot.defaults_for("avoid")).cruise * run.time:
            return Verdict(False, f"drove only {run.distance:.1f} m in {run.time:.0f} s")
        if self._swept < min(_LEAST_FLOOR * self._floor, _LEAST_NEW * 2 * run.robot.radius * run.distance):
            return Verdict(False, f"went in circles, over only {self._swept / self._floor:.0%} of the floor")
        return Verdict(True, f"roamed {run.distance:.1f} m without touching, sticking or dithering")

    def figures(self) -> dict[str, Any]:
        return {"longest_stay": round(self._longest_stay, 2), "most_reversals": self._most_reversals}

    @cached_property
    def _floor(self) -> float:
        """The area (m^2) that the body can pass over at the behaviour's clearance."""
        return free_floor(self.run, clearance_of(self.run, "avoid")).buffer(self.run.robot.radius).area

    @property
    def _swept(self) -> float:
        """The area (m^2) that it has passed over."""
        radius = self.run.robot.radius
        places = np.unique(np.round(self.run.truth.points / (radius / 3)), axis=0) * (radius / 3)
        return shapely.union_all(shapely.buffer(shapely.points(places), radius, quad_segs=4)).area

    def _time_the_stay(self) -> None:
        run = self.run
        if run.pose.distance_to(self._corner) > _CORNER * run.robot.radius:
            self._corner, self._entered = run.pose, run.time
        self._longest_stay = max(self._longest_stay, run.time - self._entered)

    def _count_reversals(self) -> None:
        run = self.run
        if run.pose.distance_to(self._spot) > run.robot.radius:
            self._spot, self._reversals = run.pose, 0
        left, right = run.velocity.wheels(run.robot.base.wheel_separation)
        if left * right < 0:
            self._reversals += run.velocity.turn * self._side < 0
            self._side = math.copysign(1, run.velocity.turn)
        self._most_reversals = max(self._most_reversals, self._reversals)


RULE = Avoid
