r"""# Bug2

A robot knows where it is and where its goal $g$ is, but finds obstacles only by touching them.

1. Head for the goal, along the line from the start $s$.
2. On touching an obstacle, remember the hit point $h$, and follow the obstacle's boundary.
3. Leave the boundary where it meets the line again, at a point nearer to the goal than $h$. Go on with 1.
4. If the boundary leads back to $h$, the goal cannot be reached.

The distance of a place $p$ from the line is

$$d = \frac{|(g - s) \times (p - s)|}{\lVert g - s \rVert}$$

where $a \times b = a_x b_y - a_y b_x$. The robot moves in steps, so it is never exactly on the line or at
$h$. Take "within a step" for both, and ask for a point that is at least two steps nearer to the goal.

| the robot has | |
|---|---|
| `robot.position` | its $(x, y)$ |
| `robot.step_towards(goal)` | makes one step; returns False if an obstacle stopped it |
| `robot.step_along_wall()` | makes one step along the obstacle that it touches |
"""

import math
from typing import Any

STEP = 0.03  # m
Point = tuple[float, float]


def distance_from_line(p: Point, s: Point, g: Point) -> float:
    """How far p is from the endless line through s and g."""
    # BEGIN SOLUTION
    cross = (g[0] - s[0]) * (p[1] - s[1]) - (g[1] - s[1]) * (p[0] - s[0])
    return abs(cross) / math.dist(s, g)
    # END SOLUTION


def bug2(robot: Any, goal: Point) -> bool:
    """Drive to within a step of the goal and return True, or return False if it cannot be reached."""
    start = robot.position
    # BEGIN SOLUTION
    while math.dist(robot.position, goal) > STEP:
        if robot.step_towards(goal):
            continue
        hit, steps = robot.position, 0
        while True:
            robot.step_along_wall()
            here, steps = robot.position, steps + 1
            nearer = math.dist(here, goal) < math.dist(hit, goal) - 2 * STEP
            if nearer and distance_from_line(here, start, goal) < STEP:
                break
            if steps > 5 and math.dist(here, hit) < STEP:
                return False
    return True
    # END SOLUTION
