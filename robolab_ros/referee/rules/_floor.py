"""The floor of a true world, as shapes."""

import shapely

from robolab_ros.core.world import World


def solids(world: World, grown_by: float) -> shapely.Geometry:
    parts = [*shapely.linestrings(world.segments.reshape(-1, 2, 2)), *map(shapely.Polygon, world.polygons)]
    parts += [shapely.Point(x, y).buffer(radius) for x, y, radius in world.circles]
    return shapely.union_all(shapely.buffer(parts, grown_by))


def reachable(world: World, radius: float, beyond: float = 10.0) -> shapely.Geometry:
    """Where the robot's centre can get to from its start, up to so many radii beyond all that is solid."""
    solid, start = solids(world, radius), shapely.Point(world.start[:2])
    parts = shapely.get_parts(solid.union(start).envelope.buffer(beyond * radius).difference(solid))
    return min(parts, key=start.distance)
