r"""# The potential field

Let the goal $g$ be the bottom of a pit, put a peak on each obstacle point $s_i$, and go downhill. This is the
potential of Mark Goldwater and Quinn Kelley's report *The Gauntlet*, with natural logarithms:

$$f(p) = w_a \ln \lVert p - g \rVert - w_r \sum_i \ln \lVert p - s_i \rVert$$

Its gradient points uphill:

$$\nabla f = w_a \frac{p - g}{\lVert p - g \rVert^2} - w_r \sum_i \frac{p - s_i}{\lVert p - s_i \rVert^2}$$

The gradient grows without limit near the goal and near obstacles. So the robot uses only its direction, and
makes steps of one length $\lambda$:

$$p_{k+1} = p_k - \lambda \frac{\nabla f}{\lVert \nabla f \rVert}$$
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
ATTRACTION, REPULSION = 12.0, 0.1  # w_a and w_r


def potential(p: Array, goal: Array, obstacles: Array) -> float:
    """f at the place p (2,), among the obstacle points (n, 2)."""
    # BEGIN SOLUTION
    peaks = np.log(np.linalg.norm(p - obstacles, axis=1)).sum()
    return float(ATTRACTION * np.log(np.linalg.norm(p - goal)) - REPULSION * peaks)
    # END SOLUTION


def gradient(p: Array, goal: Array, obstacles: Array) -> Array:
    """The gradient (2,) of f at p."""
    # BEGIN SOLUTION
    pull = (p - goal) / np.sum((p - goal) ** 2)
    pushes = (p - obstacles) / np.sum((p - obstacles) ** 2, axis=1, keepdims=True)
    return ATTRACTION * pull - REPULSION * pushes.sum(axis=0)
    # END SOLUTION


def descend(start: Array, goal: Array, obstacles: Array, step: float) -> list[Array]:
    """The places from the start on, until one is within a step of the goal. Make at most 200 steps."""
    # BEGIN SOLUTION
    path = [start]
    while len(path) <= 200 and np.linalg.norm(path[-1] - goal) > step:
        slope = gradient(path[-1], goal, obstacles)
        path.append(path[-1] - step * slope / np.linalg.norm(slope))
    return path
    # END SOLUTION
