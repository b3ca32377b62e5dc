r"""# Forward and inverse kinematics

A robot has two wheels of radius $R$, a distance $L$ apart. Its pose is $(x, y, \theta)$. Lengths are in
metres and angles in radians, and a positive angle is a turn to the left.

**Forward: where do the wheels take it?** A wheel that turns by $\varphi$ rolls $D = R \varphi$. If both
wheels keep their speeds, the robot drives round a circle of radius $r$, and turns by $\Delta\theta$:

$$\Delta\theta = \frac{D_R - D_L}{L}$$

$$r = \frac{D_R + D_L}{2\,\Delta\theta}$$

$$x' = x + r\,(\sin(\theta + \Delta\theta) - \sin\theta)$$

$$y' = y - r\,(\cos(\theta + \Delta\theta) - \cos\theta)$$

If the wheels turn alike there is no circle. The robot then goes straight on by $D_R$.

**Inverse: how must they turn to reach a place?** Spin on the spot to face it, the short way round, and then
drive straight. In a spin the left wheel turns as far backward as the right one turns forward.

$$\Delta\theta = \operatorname{atan2}(\Delta y, \Delta x) - \theta$$

$$\varphi_\text{spin} = \frac{L\,\Delta\theta}{2 R}$$

$$\varphi_\text{drive} = \frac{\sqrt{\Delta x^2 + \Delta y^2}}{R}$$
"""

import math

Pose = tuple[float, float, float]  # x, y, theta


def advance(pose: Pose, left: float, right: float, radius: float, separation: float) -> Pose:
    """The pose after the wheels have turned by `left` and `right` radians."""
    x, y, theta = pose
    # BEGIN SOLUTION
    distance = radius * (right + left) / 2
    turn = radius * (right - left) / separation
    if abs(turn) < 1e-9:
        return x + distance * math.cos(theta), y + distance * math.sin(theta), theta
    r = distance / turn
    x += r * (math.sin(theta + turn) - math.sin(theta))
    y -= r * (math.cos(theta + turn) - math.cos(theta))
    return x, y, theta + turn
    # END SOLUTION


def spin_then_drive(
    pose: Pose, goal: tuple[float, float], radius: float, separation: float
) -> tuple[float, float]:
    """How far the right wheel turns in the spin, and how far both wheels then turn, in radians."""
    x, y, theta = pose
    # BEGIN SOLUTION
    dx, dy = goal[0] - x, goal[1] - y
    turn = math.atan2(dy, dx) - theta
    turn = (turn + math.pi) % math.tau - math.pi
    return separation * turn / (2 * radius), math.hypot(dx, dy) / radius
    # END SOLUTION
