"""RANSAC for lines and circles as it is taught (Fischler and Bolles, 1981), in plain NumPy.

Points (n, 2) are in the order of the scan. `n` is the number of trials, and `d` the inlier distance (m).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask


class RansacStep(NamedTuple):
    """One trial of RANSAC."""

    trial: int  # from 0, for each line
    points: Floats  # (n, 2), those that no segment has taken yet
    pair: Floats  # (2, 2), the two that were drawn
    inliers: Mask  # (n,)
    best: Floats  # (2, 2), the pair with the most inliers so far
    segments: Floats  # (m, 4), found before


def ransac_lines(
    points: Floats, n: int, d: float, max_gap: float, min_points: int, rng: np.random.Generator
) -> Floats:
    """Segments (m, 4): take out the line with the most inliers, until the best has too few."""
    segments: list[Floats] = []
    list(_rounds(points, n, d, max_gap, min_points, rng, segments))
    return np.reshape(segments, (-1, 4))


def ransac_steps(
    points: Floats, n: int, d: float, max_gap: float, min_points: int, rng: np.random.Generator
) -> Iterator[RansacStep]:
    """`ransac_lines`, trial by trial."""
    segments: list[Floats] = []
    for left, pairs, inliers in _rounds(points, n, d, max_gap, min_points, rng, segments):
        counts, found = inliers.sum(axis=0), np.reshape(segments, (-1, 4))
        for k in range(n):
            yield RansacStep(k, left, pairs[:, k], inliers[:, k], pairs[:, counts[: k + 1].argmax()], found)


def _rounds(
    points: Floats,
    n: int,
    d: float,
    max_gap: float,
    min_points: int,
    rng: np.random.Generator,
    segments: list[Floats],
) -> Iterator[tuple[Floats, Floats, Mask]]:
    """Adds to the segments. Before each, it yields the points left, the pairs drawn and their inliers."""
    while len(points) >= min_points:
        a, b = pairs = points[rng.integers(len(points), size=(2, n))]
        length = np.hypot(*(b - a).T)
        normals = (b - a)[:, ::-1] * (-1, 1) / np.maximum(length, 1e-12)[:, None]
        inliers = (np.abs(points @ normals.T - (a * normals).sum(axis=1)) < d) & (length > 0)
        yield points, pairs, inliers
        runs = [_longest_run(points, np.flatnonzero(column), max_gap) for column in _best_few(inliers)]
        best = max(runs, key=len)
        if len(best) < min_points:
            break
        segments.append(_fitted_segment(points[best]))
        points = np.delete(points, best, axis=0)


def ransac_circle(
    points: Floats, n: int, d: float, radii: tuple[float, float], rng: np.random.Generator
) -> Floats | None:
    """The x, y and radius of the circle through three of the points that has the most inliers."""
    a, b, c = points[rng.integers(len(points), size=(3, n))]
    # The centre is equally far from all three: two linear equations.
    matrices = 2 * np.stack([b - a, c - a], axis=1)
    sides = np.stack([(b**2 - a**2).sum(axis=1), (c**2 - a**2).sum(axis=1)], axis=1)
    solvable = np.abs(np.linalg.det(matrices)) > 1e-9
    centres = np.linalg.solve(matrices[solvable], sides[solvable, :, None])[..., 0]
    radius = np.hypot(*(centres - a[solvable]).T)
    errors = np.abs(np.linalg.norm(points[:, None] - centres, axis=2) - radius)
    score = np.maximum(d**2 - errors**2, 0).sum(axis=0) * (radii[0] <= radius) * (radius <= radii[1])
    return np.append(centres[score.argmax()], radius[score.argmax()]) if score.any() else None


def find_circles(
    points: Floats, n: int, d: float, radii: tuple[float, float], rng: np.random.Generator
) -> tuple[Floats, Mask]:
    """Circles (m, 3), and the points on them. Each is a whole cluster, which it fits better than a corner."""
    circles, used = [], np.zeros(len(points), bool)
    jumps = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > radii[1]) + 1
    for cluster in np.split(np.arange(len(points)), jumps):
        own = points[cluster]
        if len(own) < 7 or np.hypot(*np.ptp(own, axis=0)) > 3 * radii[1]:
            continue
        if (circle := ransac_circle(own, n, d, radii, rng)) is not None:
            misfit = np.sum((np.hypot(*(own - circle[:2]).T) - circle[2]) ** 2)
            corner = min(_line_misfit(own[:k]) + _line_misfit(own[k - 1 :]) for k in range(2, len(own)))
            if misfit < corner:
                circles.append(circle)
                used[cluster] = True
    return np.reshape(circles, (-1, 3)), used


def _best_few(inliers: Mask) -> Mask:
    """Of the trials' inliers (points, trials). The very best may owe its count to several short pieces."""
    return inliers.T[np.argsort(-inliers.sum(axis=0), kind="stable")[:5]]


def _longest_run(points: Floats, inliers: Ints, max_gap: float) -> Ints:
    """A line is endless, and a wall is not: of inliers with gaps between them, the largest group."""
    if not len(inliers):
        return inliers
    own = points[inliers]
    along = own[:, np.ptp(own, axis=0).argmax()].argsort()
    gaps = np.flatnonzero(np.hypot(*np.diff(own[along], axis=0).T) > max_gap) + 1
    return max(np.split(inliers[along], gaps), key=len)


def _fitted_segment(points: Floats) -> Floats:
    """By total least squares, between the outermost points."""
    centre = points.mean(axis=0)
    direction = np.linalg.svd(points - centre, full_matrices=False)[2][0]
    along = (points - centre) @ direction
    return np.concatenate([centre + along.min() * direction, centre + along.max() * direction])


def _line_misfit(points: Floats) -> float:
    """The sum of squared distances from the best line."""
    return float(np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[-1] ** 2)
