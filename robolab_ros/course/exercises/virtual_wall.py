r"""# A beam cut at a virtual wall

A virtual wall is a segment on the map. To make a robot respect it, shorten each laser reading that would pass
through it. The idea is from Trisha Leconte's *Virtual Walls for Lewis*.

First bring the wall's ends into the frame of the robot, whose pose is $(x, y, \theta)$:

$$p'_x = (p_x - x) \cos\theta + (p_y - y) \sin\theta$$

$$p'_y = -(p_x - x) \sin\theta + (p_y - y) \cos\theta$$

A beam at the angle $\alpha$ then runs from the origin along $u = (\cos\alpha, \sin\alpha)$. It meets the line
through the ends $a$ and $b$ where $t\,u = a + s\,(b - a)$. With $v \times w = v_x w_y - v_y w_x$:

$$t = \frac{a \times (b - a)}{u \times (b - a)} \qquad s = \frac{a \times u}{u \times (b - a)}$$

The beam hits the wall if $0 \le s \le 1$ and $t \ge 0$. A real obstacle that is nearer still counts.

If $u \times (b - a)$ is zero, the beam is parallel to the wall. It misses, unless the wall lies along the
beam itself. Then it hits the nearer end. The robot never stands on a wall.
"""

import math

Point = tuple[float, float]


def to_robot_frame(point: Point, pose: tuple[float, float, float]) -> Point:
    """A point of the map as the robot sees it: x ahead, y to the left."""
    x, y, theta = pose
    # BEGIN SOLUTION
    dx, dy = point[0] - x, point[1] - y
    return dx * math.cos(theta) + dy * math.sin(theta), -dx * math.sin(theta) + dy * math.cos(theta)
    # END SOLUTION


def cut_beam(angle: float, reading: float, a: Point, b: Point) -> float:
    """The reading with the wall from a to b in place. Both ends are in the robot's frame."""
    # BEGIN SOLUTION
    ux, uy, wx, wy = math.cos(angle), math.sin(angle), b[0] - a[0], b[1] - a[1]
    across, offset = ux * wy - uy * wx, a[0] * uy - a[1] * ux
    if abs(across) < 1e-9:
        t, hits = min(a[0] * ux + a[1] * uy, b[0] * ux + b[1] * uy), abs(offset) < 1e-9
    else:
        t, hits = (a[0] * wy - a[1] * wx) / across, 0 <= offset / across <= 1
    return min(reading, t) if hits and t >= 0 else reading
    # END SOLUTION
