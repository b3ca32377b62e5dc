"""The cases of the exercise `growing_obstacles`."""

import math

import shapely

from robolab_ros.course.case import Case, Wrong, as_tuples
from robolab_ros.course.marking._shapes import closed, convex_polygon, outline, random_pose


def _polygon(case: Case, answer: object) -> shapely.Polygon:
    corners = case.numbers(answer, (None, 2), "a list of points")
    case.draw("line", "yours", closed(corners))
    if len(set(as_tuples(corners))) < max(len(corners), 3):
        raise Wrong("It must return three corners or more, and each only once.")
    if not (polygon := shapely.Polygon(corners)).is_valid:
        raise Wrong("The sides cross each other: the corners are not in order.")
    if not polygon.exterior.is_ccw:
        raise Wrong("The corners go clockwise. They must go counter-clockwise.", 0)
    return polygon


def convex_hull(case: Case) -> None:
    points = case.rng.normal(random_pose(case.rng)[:2], 1, (25, 2))
    if case.number % 2:  # the first point is then the one to start from
        points = points[points[:, 0].argsort()[::-1]]
    hull = shapely.MultiPoint(points).convex_hull
    case.draw("points", "scene", points, "points")
    case.draw("line", "right", outline(hull))
    if (area := _polygon(case, case.call(as_tuples(points))).symmetric_difference(hull).area) > 1e-6:
        raise Wrong(f"The polygon differs from the hull by an area of {area:.3g}.", area)


def grow(case: Case) -> None:
    corners = convex_polygon(case.rng, random_pose(case.rng)[:2], 0.8)
    radius, n = case.rng.uniform(0.2, 0.5), (6, 8, 12, 16)[case.number % 4]
    obstacle = shapely.Polygon(corners)
    case.draw("area", "scene", corners, "obstacle")
    case.draw("line", "right", outline(obstacle.buffer(radius)), "one radius away")
    grown = _polygon(case, case.call(as_tuples(corners), radius, n))
    gap = grown.exterior.distance(obstacle) if grown.contains(obstacle) else 0.0
    if gap < radius - 1e-6:
        raise Wrong(
            f"A side is {gap:.3f} m from the obstacle, and the radius is {radius:.3f} m.", radius - gap
        )
    furthest, d = (
        shapely.distance(obstacle, shapely.points(outline(grown))).max(),
        radius / math.cos(math.pi / n),
    )
    if furthest > d + 1e-6:
        raise Wrong(
            f"A corner is {furthest:.3f} m from the obstacle, where {d:.3f} m is enough.", furthest - d
        )


PARTS = [convex_hull, grow]
