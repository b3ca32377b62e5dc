"""Sine and cosine for the loops over particles. The library's keep a loop from vectorising."""

import math

import numpy as np

from robolab_ros.core.jit import fast_kernel


@fast_kernel
def cos_sin(angle: float) -> tuple[np.float32, np.float32]:
    """To about 1e-6: Taylor series of half the angle, and the double-angle formulae."""
    half = np.float32(0.5 * (angle - math.tau * np.rint(angle / math.tau)))
    square, cos, sin = half * half, np.float32(1), np.float32(1)
    for k in range(6, 0, -1):
        cos = np.float32(1) - cos * square * np.float32(1 / ((2 * k - 1) * 2 * k))
        sin = np.float32(1) - sin * square * np.float32(1 / (2 * k * (2 * k + 1)))
    sin *= half
    return cos * cos - sin * sin, np.float32(2) * sin * cos
