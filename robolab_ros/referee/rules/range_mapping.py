"""Success is a map that agrees with the world, and stopping at the goal by a path that was planned on it."""

from typing import Any

import numpy as np
import shapely
from nav_msgs.msg import OccupancyGrid

from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.outline import floor_of_grid
from robolab_ros.core.world import World
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.report import draw_grid
from robolab_ros.referee.rules import Verdict
from robolab_ros.referee.rules.goto import Goto
from robolab_ros.referee.run import Run
from robolab_ros.ros import convert

_NEAR = 0.75  # radii between a mapped wall and a true one
_LEAST_MAPPED = 0.7


class RangeMapping(Goto):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        recorder.watch(OccupancyGrid, "map", latched=True, in_bag=False)

    def verdict(self) -> Verdict | None:
        verdict = super().verdict()
        if not (verdict and verdict.success):
            return verdict
        walls, floor = self._agreement()
        reason = f"mapped {walls:.0%} of the walls and {floor:.0%} of the floor; {verdict.reason}"
        return Verdict(bool(self._plans) and min(walls, floor) >= _LEAST_MAPPED, reason)

    def figures(self) -> dict[str, Any]:
        walls, floor = self._agreement()
        return {**super().figures(), "walls_found": round(walls, 3), "floor_found": round(floor, 3)}

    def draw(self, axes: Any) -> None:
        super().draw(axes)
        if grid := self._map():
            draw_grid(axes, grid, np.ma.masked_less(grid.cells, 0), "YlOrRd", -5, 120, zorder=4, alpha=0.6)
            floor = floor_of_grid(grid, tolerance=self.run.options.get("fit_tolerance", 0.0))
            for index, ring in enumerate(shapely.get_rings(shapely.get_parts(floor))):
                label = None if index else "the map's polygons"
                axes.plot(*shapely.get_coordinates(ring).T, color="#12a150", lw=1, label=label, zorder=5)

    def _map(self) -> Grid | None:
        message = self.recorder.last("map")
        return convert.from_grid(message) if message else None

    def _agreement(self) -> tuple[float, float]:
        """The share of the room's walls with an occupied cell near, and of its open floor that is free."""
        grid, near = self._map(), _NEAR * self.run.robot.radius
        if grid is None or not grid.occupied.any() or not grid.free.any():
            return 0.0, 0.0
        room = _room(self.run.world, near)
        walls = shapely.points(shapely.get_coordinates(room.boundary.segmentize(grid.resolution)))
        found = shapely.distance(walls, shapely.multipoints(grid.centres(grid.occupied))) <= near
        floor = room.buffer(-near)
        return float(found.mean()), floor.intersection(floor_of_grid(grid)).area / floor.area


def _room(world: World, margin: float) -> shapely.Polygon:
    """The floor that is joined to the start."""
    lines = shapely.linestrings(world.segments.reshape(-1, 2, 2))
    posts = shapely.buffer(shapely.points(world.circles[:, :2]), world.circles[:, 2])
    solid = shapely.union_all([*lines, *posts]).buffer(1e-3)
    floors = shapely.get_parts(solid.envelope.buffer(4 * margin).difference(solid))
    return floors[shapely.distance(floors, shapely.points(world.start[:2])).argmin()]


RULE = RangeMapping
