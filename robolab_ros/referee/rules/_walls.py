"""How well a map's walls agree with the world's."""

from typing import Any

import numpy as np
import shapely

from robolab_ros.core.grid import Grid
from robolab_ros.referee.rules._floor import reachable
from robolab_ros.referee.run import Run


def wall_scores(run: Run, grid: Grid | None, near: float) -> tuple[float, float]:
    """Precision and recall: the shares of mapped and of true walls that are near (m) the other kind."""
    if grid is None or not grid.occupied.any():
        return 0.0, 0.0
    mapped, true = grid.centres(grid.occupied), _within_touch(run, grid.resolution)
    precision = np.mean([run.world.distance(x, y) <= near for x, y in mapped])
    return float(precision), float(np.mean(shapely.distance(true, shapely.multipoints(mapped)) <= near))


def _surfaces(run: Run) -> shapely.Geometry:
    world = run.world
    discs = shapely.buffer(shapely.points(world.circles[:, :2]), world.circles[:, 2])
    return shapely.union_all(
        [*shapely.linestrings(world.segments.reshape(-1, 2, 2)), *shapely.boundary(discs)]
    )


def _within_touch(run: Run, spacing: float) -> Any:
    """Points on the surfaces that the robot's body could touch."""
    points = shapely.points(shapely.get_coordinates(_surfaces(run).segmentize(spacing)))
    return points[shapely.distance(points, reachable(run.world, run.robot.radius)) < 1.5 * run.robot.radius]
