"""Success is covering the floor, by the true track in the true world, and leaving no patch that shows."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely
from nav_msgs.msg import Path
from scipy import ndimage
from scipy.spatial import cKDTree
from std_msgs.msg import Float32

from robolab_ros.core.arrays import Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run

_ENOUGH = 0.95
_CELLS_PER_RADIUS = 8
_MOST_CELLS_ACROSS = 2000


class Coverage(Rule):
    """It works out the floor by itself, with Shapely, so that it shares no mistake with the planner."""

    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self._tool = float(run.options.get("tool_radius", 0.0)) or run.robot.footprint.inscribed_radius
        self._plans, self._believed = 0, 0.0
        recorder.watch(Path, "plan", self._on_plan)
        recorder.watch(Float32, "coverage_progress", self._on_progress)

    def verdict(self) -> Verdict | None:
        if not (self.run.standing_for and self.run.state.startswith("done")):
            return super().verdict()
        if self._share() >= _ENOUGH and (width := self._widest_miss()) >= self._tool:
            return Verdict(False, f"{self._summary()}, but left a patch {width:.2f} m wide")
        return Verdict(self._share() >= _ENOUGH, self._summary())

    def at_time_limit(self) -> Verdict:
        return Verdict(False, f"not done after {self.run.time:.0f} s: {self._summary()}")

    def figures(self) -> dict[str, Any]:
        grid, coverable, _ = self.floor
        return {
            "covered": round(self._share(), 4),
            "believed_covered": round(self._believed, 4),
            "coverable_area": round(np.count_nonzero(coverable) * grid.resolution**2, 2),
            "widest_miss": round(self._widest_miss(), 3),
            "plans": self._plans,
        }

    def _on_plan(self, message: Path) -> None:
        self._plans += bool(message.poses)

    def _on_progress(self, message: Float32) -> None:
        self._believed = message.data / 100

    def _summary(self) -> str:
        return f"covered {self._share():.1%} of the floor within reach"

    def _share(self) -> float:
        return np.count_nonzero(self.covered()) / (np.count_nonzero(self.floor[1]) or 1)

    def _widest_miss(self) -> float:
        """The diameter (m) of the largest disc of missed floor. Half the tool's width is a skipped lane."""
        grid, coverable, _ = self.floor
        depth = ndimage.distance_transform_edt(np.pad(coverable & ~self.covered(), 1)).max()
        return max(2 * float(depth) - 1, 0.0) * grid.resolution

    def covered(self) -> Mask:
        grid, coverable, _ = self.floor
        covered = np.zeros_like(coverable)
        if self.run.truth:
            distances = cKDTree(self.run.truth.points).query(grid.centres(coverable))[0]
            covered[coverable] = distances <= self._tool
        return covered

    @cached_property
    def floor(self) -> tuple[Grid, Mask, Mask]:
        """Cells; those that the tool can touch with the body at its margin; the floor's other cells."""
        run, world = self.run, self.run.world
        start = shapely.Point(world.start.position)
        lines = shapely.linestrings(np.vstack([world.segments, run.fences.segments]).reshape(-1, 2, 2))
        posts = shapely.buffer(shapely.points(world.circles[:, :2]), world.circles[:, 2])
        solid = shapely.union_all([*shapely.buffer(lines, 1e-4, quad_segs=1), *posts])
        box = shapely.GeometryCollection([solid, start.buffer(2 * self._tool)]).envelope
        room = min(shapely.get_parts(box.difference(solid)), key=start.distance)
        space = room.buffer(-run.robot.radius - float(run.options.get("margin", 0.0)))
        reach = min(shapely.get_parts(space), key=start.distance).buffer(self._tool)

        low, high = np.reshape(room.bounds, (2, 2))
        cell = max(self._tool / _CELLS_PER_RADIUS, (high - low).max() / _MOST_CELLS_ACROSS)
        grid = Grid(np.zeros(np.ceil((high - low) / cell).astype(int)[::-1], np.int8), cell, Pose(*low))
        x, y = grid.centres(grid.free).T.reshape(2, *grid.cells.shape)
        floor, within_reach = shapely.contains_xy(room, x, y), shapely.contains_xy(reach, x, y)
        return grid, floor & within_reach, floor & ~within_reach


RULE = Coverage
