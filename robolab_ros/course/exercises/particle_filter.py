r"""# The particle filter's steps

A robot has a map and one range sensor, and does not know where it is. It keeps many guesses, the particles.
Each is a row $(x, y, \theta)$ of an array. The filter repeats three steps.

**Move** every particle as the robot moved: first ahead by $d$ along the particle's own heading, and then
round by $\Delta\theta$. Wheels slip, so each particle draws its own $u_1$ and $u_2$, evenly from $-T$ to $T$,
where $T$ is the tolerance. Without that noise, copies of a particle would stay alike for ever.

$$x' = x + d\,(1 + u_1) \cos\theta$$

$$y' = y + d\,(1 + u_1) \sin\theta$$

$$\theta' = \theta + \Delta\theta\,(1 + u_2)$$

**Keep** the particles that fit the reading $z$, and discard the others. With $\hat z$ the distance that the
sensor would read at a particle, the particle is good if

$$(1 - T)\,z < \hat z < (1 + T)\,z$$

**Copy** the good ones until there are as many particles as before. Each gets the same number of copies, or
one more where the numbers do not divide.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def move(particles: Array, distance: float, turn: float, tolerance: float, rng: np.random.Generator) -> Array:
    """The particles (n, 3) after the robot has driven the distance and then turned. Draw with `rng`."""
    # BEGIN SOLUTION
    x, y, theta = particles.T
    u1, u2 = rng.uniform(-tolerance, tolerance, (2, len(particles)))
    ahead = distance * (1 + u1)
    return np.column_stack([x + ahead * np.cos(theta), y + ahead * np.sin(theta), theta + turn * (1 + u2)])
    # END SOLUTION


def keep_good(particles: Array, expected: Array, reading: float, tolerance: float) -> Array:
    """The good particles, in their order. `expected` (n,) is what the sensor would read at each."""
    # BEGIN SOLUTION
    return particles[((1 - tolerance) * reading < expected) & (expected < (1 + tolerance) * reading)]
    # END SOLUTION


def copy_up(good: Array, count: int) -> Array:
    """Exactly `count` particles, which are copies of the good ones."""
    # BEGIN SOLUTION
    return good[np.arange(count) % len(good)]
    # END SOLUTION
