r"""# Growing obstacles

A planner may treat a round robot as a point, if it first grows each obstacle by the robot's radius $r$. For a
convex obstacle, put $n$ points on a circle round each corner, and take the convex hull of them all.

The hull's sides are chords, which cut inside the circle. So the circle must be a little larger than $r$:

$$d = \frac{r}{\cos(\pi / n)}$$

**Gift wrapping** finds the hull. Start at the rightmost point, which is surely on it. From a hull point $h$,
take any other point as the end $e$. Then look at each point $p$: if $h$, $e$, $p$ make a right turn, $p$
becomes the end. The last end is the next hull point. Stop when that is the start again. A turn is to the
right if

$$(e - h) \times (p - h) < 0$$

where $v \times w = v_x w_y - v_y w_x$.
"""

import math

Point = tuple[float, float]


def convex_hull(points: list[Point]) -> list[Point]:
    """The hull's corners, counter-clockwise, each once. No three of the points lie on one line."""
    # BEGIN SOLUTION
    hull = [max(points)]
    while True:
        h = hull[-1]
        e = points[0] if points[0] != h else points[1]
        for p in points:
            if (e[0] - h[0]) * (p[1] - h[1]) - (e[1] - h[1]) * (p[0] - h[0]) < 0:
                e = p
        if e == hull[0]:
            return hull
        hull.append(e)
    # END SOLUTION


def grow(obstacle: list[Point], radius: float, n: int) -> list[Point]:
    """The corners of a convex obstacle after it has grown by the radius, with n points on each circle."""
    # BEGIN SOLUTION
    d = radius / math.cos(math.pi / n)
    angles = [math.tau * k / n for k in range(n)]
    return convex_hull([(x + d * math.cos(a), y + d * math.sin(a)) for x, y in obstacle for a in angles])
    # END SOLUTION
