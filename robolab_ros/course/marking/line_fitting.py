"""The cases of the exercise `line_fitting`."""

from itertools import pairwise

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.course.case import Case, Wrong, compare
from robolab_ros.course.marking._shapes import l_shaped_room, random_pose

_TOLERANCE = 0.05  # m


def _offsets(points: Floats, a: Floats, b: Floats) -> Floats:
    along = complex(*(b - a))
    return np.abs(((points - a) @ (1, 1j) / along).imag) * abs(along)


def distances(case: Case) -> None:
    frame, local = random_pose(case.rng), case.rng.uniform((-1, -1), (3, 1), (12, 2))
    points, (a, b) = frame.apply(local), frame.apply([(0, 0), (case.rng.uniform(1.5, 2.5), 0)])
    case.draw("line", "given", [a, b], "from a to b")
    case.draw("segments", "right", np.hstack([points, frame.apply(local * (1, 0))]))
    answer = case.numbers(case.call(points, a, b), (12,), "a distance for each point")
    ends = local - np.outer(np.sign(local[:, 1]) * answer, (0, 1))
    case.draw("segments", "yours", np.hstack([points, frame.apply(ends)]))
    worst = np.abs(answer - np.abs(local[:, 1])).argmax()
    compare(f"The distance of point {worst}", answer[worst], abs(local[worst, 1]))


def incremental(case: Case) -> None:
    border = shapely.LineString(random_pose(case.rng).apply(l_shaped_room(case.rng, 3.0)))
    points = shapely.get_coordinates(border.interpolate(np.arange(0, border.length, 0.08)))
    points += case.rng.normal(0, 0.008, points.shape)
    case.draw("points", "scene", points, "points")
    answer = case.numbers(case.call(points, _TOLERANCE), (None,), "a list of indices")
    corners, last = answer.astype(int), len(points) - 1
    if (
        (corners != answer).any()
        or (np.diff(corners) <= 0).any()
        or not np.isin(corners, range(last + 1)).all()
    ):
        raise Wrong(f"It must return indices from 0 to {last}, in rising order.")
    case.draw("line", "yours", points[corners])
    case.draw("points", "yours", points[corners])
    if not len(corners) or corners[0] != 0 or corners[-1] != last:
        raise Wrong(f"The corners must begin with 0 and end with {last}, the last point.", 1)
    for a, b in pairwise(corners):
        if (worst := _offsets(points[a:b], points[a], points[b]).max()) > _TOLERANCE:
            raise Wrong(f"A point is {worst:.3f} m from the line from {a} to {b}, which is too far.", worst)
        if b < last and _offsets(points[a : b + 1], points[a], points[b + 1]).max() <= _TOLERANCE:
            raise Wrong(f"The line from {a} ends at {b}, though it could go on.", 0)


def ransac(case: Case) -> None:
    """A long wall and a shorter one, in as much clutter. A pair in eleven is on the long one."""
    rng, frame = case.rng, random_pose(case.rng)
    long = np.column_stack([rng.uniform(-2, 2, 60), rng.normal(0, 0.01, 60)])
    short = np.column_stack([rng.normal(1, 0.01, 30), rng.uniform(0.3, 2, 30)])
    points = rng.permutation(frame.apply(np.vstack([long, short, rng.uniform((-2, -1), (2, 3), (110, 2))])))
    case.draw("points", "scene", points, "points")
    case.draw("line", "right", frame.apply([(-2, 0), (2, 0)]))
    a, b = case.numbers(case.call(points, _TOLERANCE, 200, rng), (2, 2), "two points")
    if (a == b).all():
        raise Wrong("The two points are the same, so they give no line.")
    reach = 2 * (b - a) / np.linalg.norm(b - a)
    case.draw("line", "yours", [a - reach, b + reach])
    if (found := np.sum(_offsets(frame.apply(long), a, b) < _TOLERANCE)) < 54:
        raise Wrong(f"The line has {found} of the longest wall's 60 points as inliers.", 60 - int(found))


PARTS = [distances, incremental, ransac]
