"""The true boundaries that a behaviour is meant to follow: the world's solids, grown by its clearance."""

import shapely
from shapely.geometry.polygon import orient

from robolab_ros.core.behaviours.motion_limits import MotionLimits
from robolab_ros.referee.run import Run

_FAR = 1e4  # m; where a world without outer walls ends


def clearance_of(run: Run, executable: str) -> float:
    """How far (m) that node keeps the robot's centre from obstacles, unless it is told otherwise."""
    return MotionLimits.pick(run.robot.defaults_for(executable)).clearance


def free_floor(run: Run, clearance: float) -> shapely.Polygon:
    """All that can be reached from the start with that clearance. Its rings have the wall on their right."""
    world, start = run.world, shapely.Point(run.world.start[:2])
    solids = [
        *shapely.buffer(shapely.linestrings(world.segments.reshape(-1, 2, 2)), clearance),
        *(shapely.Polygon(corners).buffer(0) for corners in world.polygons),
        *(shapely.Point(x, y).buffer(radius + clearance) for x, y, radius in world.circles),
    ]
    floor = start.buffer(_FAR).difference(shapely.union_all(solids))
    parts = shapely.get_parts(floor)
    return orient(min(parts, key=start.distance))


def rings_of(floor: shapely.Polygon) -> list[shapely.LinearRing]:
    return [floor.exterior, *floor.interiors]
