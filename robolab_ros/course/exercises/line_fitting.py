r"""# Line fitting and RANSAC

Both methods need the distance of a point $p$ from the line through $a$ and $b$:

$$d = \frac{|(b - a) \times (p - a)|}{\lVert b - a \rVert}$$

where $v \times w = v_x w_y - v_y w_x$.

**The incremental method** is for points that come in order, as along a border. A line starts at point $a$,
and its end $b$ moves on point by point. As soon as any point between them is further than the tolerance from
the line, point $b - 1$ becomes a corner, and the next line starts there.

**RANSAC** is for points in any order, many of which belong to no line. Draw two different points at random,
and count the inliers: the points within the tolerance of their line. Do that $n$ times, and keep the pair
with the most. If a share $w$ of the points lies on the wall, the chance of never drawing two of them is

$$(1 - w^2)^n$$
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def distances(points: Array, a: Array, b: Array) -> Array:
    """How far each of the points (n, 2) is from the endless line through a and b."""
    # BEGIN SOLUTION
    cross = (b[0] - a[0]) * (points[:, 1] - a[1]) - (b[1] - a[1]) * (points[:, 0] - a[0])
    return np.abs(cross) / np.linalg.norm(b - a)
    # END SOLUTION


def incremental(points: Array, tolerance: float) -> list[int]:
    """The indices of the corners, beginning with the first point's and ending with the last one's."""
    # BEGIN SOLUTION
    corners = [0]
    for b in range(2, len(points)):
        a = corners[-1]
        if (distances(points[a + 1 : b], points[a], points[b]) > tolerance).any():
            corners.append(b - 1)
    return [*corners, len(points) - 1]
    # END SOLUTION


def ransac(points: Array, tolerance: float, trials: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The two points whose line has the most inliers. Draw them with `rng`."""
    # BEGIN SOLUTION
    best, most = (points[0], points[1]), 0
    for _ in range(trials):
        a, b = points[rng.choice(len(points), 2, replace=False)]
        inliers = int(np.sum(distances(points, a, b) < tolerance))
        if inliers > most:
            best, most = (a, b), inliers
    return best
    # END SOLUTION
