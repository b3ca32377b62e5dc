"""Success is to pass each place of the option `route` in turn, keeping to the straight lines between."""

from typing import Any

import numpy as np

from robolab_ros.core.behaviours.waypoints import WaypointParameters
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.segments import edges, nearest_on_segments
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run

_NEAR = 1.0  # radii


class Waypoints(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        route = WaypointParameters.pick(run.options)
        if not route.places:
            raise InputError("the option route names no place")
        self.places, self._total = np.array(route.places), route.laps * len(route.places)
        self._legs = edges([[run.world.start[:2], *route.places, *route.places[: route.laps - 1]]])
        self._passed, self._widest = 0, 0.0

    def verdict(self) -> Verdict | None:
        run, near = self.run, _NEAR * self.run.robot.radius
        self._widest = max(self._widest, nearest_on_segments(run.pose.x, run.pose.y, self._legs)[0])
        if self._widest > near:
            return Verdict(False, f"left the route at ({run.pose.x:.2f}, {run.pose.y:.2f})")
        while self._passed < self._total and run.pose.distance_to(self._next) < near:
            self._passed += 1
        if run.state.startswith("done") and run.standing_for:
            return Verdict(self._passed == self._total, f"passed {self._passed} of {self._total} waypoints")
        return super().verdict()

    def figures(self) -> dict[str, Any]:
        return {"waypoints_passed": self._passed, "off_course": round(self._widest, 4)}

    @property
    def _next(self) -> Any:
        return self.places[self._passed % len(self.places)]


RULE = Waypoints
