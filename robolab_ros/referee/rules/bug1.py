"""As for any bug, and no longer than the straight line plus 1.5 times round each obstacle that was met."""

import math
from typing import Any

import shapely

from robolab_ros.referee.rules import Verdict
from robolab_ros.referee.rules._boundaries import clearance_of, free_floor, rings_of
from robolab_ros.referee.rules.bug import Bug


class Bug1(Bug):
    def verdict(self) -> Verdict | None:
        verdict = super().verdict()
        if verdict and verdict.success and self.run.distance > (bound := self._bound()):
            return Verdict(False, f"drove {self.run.distance:.2f} m, beyond Bug1's bound of {bound:.2f} m")
        return verdict

    def figures(self) -> dict[str, Any]:
        bound = self._bound()
        share = self.run.distance / bound if bound else 0.0
        return {**super().figures(), "bound": round(bound, 3), "share_of_bound": round(share, 3)}

    def _bound(self) -> float:
        """The bound is for a point, so the perimeters are those of the obstacles grown by the clearance."""
        run = self.run
        track = shapely.multipoints(run.truth.points)
        rings = rings_of(free_floor(run, clearance_of(run, "bug1")))
        met = [ring for ring in rings if ring.distance(track) < run.robot.radius / 4]
        return math.dist(run.world.start[:2], run.goal[:2]) + 1.5 * sum(ring.length for ring in met)


RULE = Bug1
