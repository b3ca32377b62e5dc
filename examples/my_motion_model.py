"""A motion model to start from: odometry's step, plus noise that does not depend on the step.

robolab run examples/three_beams.yaml --set localizer.motion_model=examples/my_motion_model.py:ConstantNoise
"""

import numpy as np


class ConstantNoise:
    def __init__(self, parameters):
        self.deviations = 0.02, 0.02, 0.02  # m ahead, m to the left, rad

    def sample(self, particles, step, rng):
        """The particles (n, 3) of x, y and yaw after the step, which is in the robot's own frame."""
        ahead, left, turn = rng.normal(step, self.deviations, particles.shape).T
        x, y, yaw = particles.T
        cos, sin = np.cos(yaw), np.sin(yaw)
        return np.column_stack([x + cos * ahead - sin * left, y + sin * ahead + cos * left, yaw + turn])
