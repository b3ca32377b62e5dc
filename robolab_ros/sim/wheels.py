"""How a simulated robot's wheels differ from what its file says."""

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.robot import Base
from robolab_ros.sim.conditions import Conditions


def draw_true_wheels(base: Base, conditions: Conditions, rng: np.random.Generator) -> tuple[Floats, float]:
    """The left and the right wheel's size as a share of the stated one, and their separation (m)."""
    scales = 1 + max(base.wheel_error, conditions.wheel_mismatch) * rng.standard_normal(2)
    stretch = 1 + base.separation_error * rng.standard_normal()
    if conditions.size_error:
        size, stretch = 1 + conditions.size_error * rng.uniform(0.5, 1, 2) * rng.choice([-1, 1], 2)
        scales *= size
    return scales, base.wheel_separation * float(stretch)
