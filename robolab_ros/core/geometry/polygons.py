"""Simple polygons as arrays (n, 2) of corners: area, convexity, convex hull, and triangulation."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError


def signed_area(polygon: ArrayLike) -> float:
    """The area, positive if the corners run counter-clockwise."""
    corners = _points(polygon)
    corners = corners - corners[:1]  # far from the origin, the products would swamp the area
    return float(_cross(corners, np.roll(corners, -1, axis=0)).sum() / 2)


def is_convex(polygon: ArrayLike) -> bool:
    """Whether every turn is to the same side and they add up to one lap. Straight corners are allowed."""
    corners = _without_repeats(_points(polygon))
    sides = np.roll(corners, -1, axis=0) - corners
    following = np.roll(sides, -1, axis=0)
    left, ahead = _cross(sides, following), (sides * following).sum(axis=1)
    if ((left == 0) & (ahead < 0)).any() or ((left > 0).any() and (left < 0).any()):
        return False
    return round(abs(float(np.arctan2(left, ahead).sum())) / math.tau) == 1


def convex_hull(points: ArrayLike) -> Floats:
    """The corners of the smallest convex polygon round the points, counter-clockwise (Andrew's chain)."""
    ordered = np.unique(_points(points), axis=0)
    if len(ordered) < 3:
        return ordered
    return np.array(_left_turning_chain(ordered)[:-1] + _left_turning_chain(ordered[::-1])[:-1])


def gift_wrap(points: ArrayLike) -> Floats:
    """The same hull by Jarvis's march: from each corner on to the point that has all others on its left."""
    candidates = np.unique(_points(points), axis=0)
    if len(candidates) < 3:
        return candidates
    hull = [0]  # the leftmost point
    while len(hull) <= len(candidates):
        offsets = candidates - candidates[hull[-1]]
        end = int(np.hypot(*offsets.T).argmax())
        for _ in candidates:  # swing to the right for as long as a point lies there
            sides = _cross(offsets[end], offsets)
            if sides.min() >= 0:
                break
            end = int(sides.argmin())
        in_line = (sides == 0) * (offsets @ offsets[end])
        if (end := int(in_line.argmax())) in hull:
            break
        hull.append(end)
    return candidates[hull]


def triangulate(polygon: ArrayLike) -> Floats:
    """Counter-clockwise triangles (m, 3, 2) that tile a simple polygon, by cutting off ears."""
    corners = _without_repeats(_points(polygon))
    if len(corners) < 3 or not shapely.Polygon(corners).is_valid:
        raise InputError("only a polygon that has an area and does not cross itself can be triangulated")
    if signed_area(corners) < 0:
        corners = corners[::-1]
    triangles, tip, misses = [], 0, 0
    while misses < len(corners) >= 3:  # a lap without an ear leaves only a sliver of rounding error
        ear = np.arange(tip - 1, tip + 2) % len(corners)
        if _is_ear(corners[ear], np.delete(corners, ear, axis=0)):
            triangles.append(corners[ear])
            corners, misses = np.delete(corners, ear[1], axis=0), 0
        else:
            misses += 1
        tip = ear[1] + 1
    return np.array(triangles).reshape(-1, 3, 2)


def polygons_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """The parts of a Shapely geometry that have an area."""
    if isinstance(shape, shapely.MultiPolygon):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon) and part.area])


def _is_ear(triangle: Floats, others: Floats) -> bool:
    sides = np.roll(triangle, -1, axis=0) - triangle
    inside = (_cross(sides, others[:, None] - triangle) >= 0).all(axis=1)
    return bool(_cross(sides[0], sides[1]) > 0 and not inside.any())


def _left_turning_chain(points: Floats) -> list[list[float]]:
    chain: list[list[float]] = []
    for x, y in points.tolist():
        while len(chain) > 1:
            (ax, ay), (bx, by) = chain[-2:]
            if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                break
            chain.pop()
        chain.append([x, y])
    return chain


def _cross(u: Floats, v: Floats) -> Floats:
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def _without_repeats(corners: Floats) -> Floats:
    return corners[(corners != np.roll(corners, -1, axis=0)).any(axis=1)]


def _points(points: ArrayLike) -> Floats:
    array = np.asarray(points, float)
    if array.size and (array.shape[1:] != (2,) or not np.isfinite(array).all()):
        raise InputError("points must be a list of [x, y], all finite")
    return array.reshape(-1, 2)
