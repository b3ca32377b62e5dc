"""Success is to finish exploring with a map whose walls are the world's, and all of them."""

from typing import Any

from nav_msgs.msg import OccupancyGrid

from robolab_ros.core.grid import Grid
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._walls import wall_scores
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert

_NEAR = 0.6  # radii between a mapped wall and a true one: 10 cm for a Neato, however coarse the map
_NEAR_CELLS = 2.0  # the same, for a fine map
_ENOUGH = 0.95  # of precision and of recall


class Mapping(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        recorder.watch(OccupancyGrid, "map", latched=True, in_bag=False)

    def verdict(self) -> Verdict | None:
        if not (self.run.state.startswith("done") and self.run.standing_for):
            return super().verdict()
        precision, recall = self.figures().values()
        reason = f"mapped {recall:.0%} of the walls; {precision:.0%} of the map's walls are real"
        return Verdict(min(precision, recall) >= _ENOUGH, reason)

    def figures(self) -> dict[str, Any]:
        grid = self.grid
        near = min(_NEAR * self.run.robot.radius, _NEAR_CELLS * grid.resolution) if grid else 0.0
        precision, recall = wall_scores(self.run, grid, near)
        return {"wall_precision": round(precision, 3), "wall_recall": round(recall, 3)}

    @property
    def grid(self) -> Grid | None:
        message = self.recorder.last("map")
        return None if message is None else convert.from_grid(message)


RULE = Mapping
