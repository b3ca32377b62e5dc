"""Success is a map that agrees with the world, and stopping at the goal by a path that was planned on it."""

from typing import Any

from nav_msgs.msg import OccupancyGrid

from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.outline import floor_of_grid
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Verdict
from robolab_ros.referee.rules._floor import reachable
from robolab_ros.referee.rules._walls import wall_scores
from robolab_ros.referee.rules.goto import Goto
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert

_NEAR = 0.75  # radii between a mapped wall and a true one: about the margin that a planner keeps
_ENOUGH = 0.9  # a map to plan on misses, and invents, no more than a tenth of the walls and the floor


class RangeMapping(Goto):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        recorder.watch(OccupancyGrid, "map", latched=True, in_bag=False)

    def verdict(self) -> Verdict | None:
        verdict = super().verdict()
        if not (verdict and verdict.success):
            return verdict
        real, walls, floor = self._agreement()
        reason = f"mapped {walls:.0%} of the walls ({real:.0%} of it real) and {floor:.0%} of the floor"
        good = bool(self.plans) and min(real, walls, floor) >= _ENOUGH
        return Verdict(good, f"{reason}; {verdict.reason}")

    def figures(self) -> dict[str, Any]:
        real, walls, floor = self._agreement()
        shares = {"walls_real": real, "walls_found": walls, "floor_found": floor}
        return {**super().figures(), **{name: round(share, 3) for name, share in shares.items()}}

    @property
    def grid(self) -> Grid | None:
        message = self.recorder.last("map")
        return convert.from_grid(message) if message else None

    def _agreement(self) -> tuple[float, float, float]:
        """The shares of the map's walls that are real, of the walls found, and of the open floor found."""
        grid, near = self.grid, _NEAR * self.run.robot.radius
        if grid is None or not grid.free.any():
            return 0.0, 0.0, 0.0
        floor = reachable(self.run.world, near, beyond=2.0)
        return *wall_scores(self.run, grid, near), floor.intersection(floor_of_grid(grid)).area / floor.area


RULE = RangeMapping
