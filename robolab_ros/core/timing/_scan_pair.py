"""How well two scans agree once each is deskewed: point-to-line ICP, small and plain."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import kernel

_ITERATIONS = 8
_WINDOW = 5  # points to each side of the last match that are searched for a better one
_OUTLIER = 5.0  # deviations; a larger residual costs no more


@kernel
def deskewed(returns: Floats, motion: Floats) -> Floats:
    """Returns (n, 3) are x, y and the share of the sweep. Each is moved by the pose at which it was taken."""
    points = np.empty((len(returns), 2))
    for i in range(len(returns)):
        place = returns[i, 2] * (len(motion) - 1)
        k = min(int(place), len(motion) - 2)
        after, before = place - k, 1 - (place - k)
        yaw = before * motion[k, 2] + after * motion[k + 1, 2]
        cos, sin, x, y = math.cos(yaw), math.sin(yaw), returns[i, 0], returns[i, 1]
        points[i, 0] = before * motion[k, 0] + after * motion[k + 1, 0] + cos * x - sin * y
        points[i, 1] = before * motion[k, 1] + after * motion[k + 1, 1] + sin * x + cos * y
    return points


@kernel
def match(target: Floats, source: Floats, x: float, y: float, yaw: float) -> tuple[float, float]:
    """From a guess of the source's pose in the target's frame: the cost that remains, and the fitted yaw.

    The cost is the mean negative log-likelihood of the residuals under a truncated Cauchy distribution.
    """
    count = len(target)
    normals = np.zeros((count, 2))  # zero where the neighbours do not lie on one surface
    for j in range(count):
        first, last = max(j - 2, 0), min(j + 2, count - 1)
        dx, dy = target[last, 0] - target[first, 0], target[last, 1] - target[first, 1]
        length = math.sqrt(dx * dx + dy * dy)
        if 0 < length < 0.1 + 0.2 * math.sqrt(target[j, 0] ** 2 + target[j, 1] ** 2):
            normals[j, 0], normals[j, 1] = -dy / length, dx / length
    nearest = np.zeros(len(source), np.int64)
    cost = 0.0
    for iteration in range(_ITERATIONS):
        cos, sin = math.cos(yaw), math.sin(yaw)
        widening = 1.0 + 12.0 * 0.4**iteration  # far from the answer, large residuals are no outliers
        xx, xy, xa, yy, ya, aa, gx, gy, ga, cost = 1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0
        for i in range(len(source)):
            ax, ay = cos * source[i, 0] - sin * source[i, 1], sin * source[i, 0] + cos * source[i, 1]
            px, py, least = x + ax, y + ay, math.inf
            everywhere = iteration % 3 == 0 and iteration < 4
            first, last = (0, count) if everywhere else (nearest[i] - _WINDOW, nearest[i] + _WINDOW + 1)
            for index in range(first, last, 3 if everywhere else 1):
                j = index + count if index < 0 else index - count if index >= count else index
                squared = (target[j, 0] - px) ** 2 + (target[j, 1] - py) ** 2
                if squared < least:
                    least, nearest[i] = squared, j
            j, distance = nearest[i], math.sqrt(ax * ax + ay * ay)
            nx, ny, deviation = normals[j, 0], normals[j, 1], 0.015 + 0.005 * distance
            residual = nx * (px - target[j, 0]) + ny * (py - target[j, 1])
            if (nx == 0 and ny == 0) or least > (0.05 + 0.05 * distance + deviation * widening) ** 2:
                cost += math.log1p(min(least / deviation**2, _OUTLIER**2))
                continue
            if iteration == _ITERATIONS - 1:
                cost += math.log1p(min((residual / deviation) ** 2, _OUTLIER**2))
            weight, lever = 1 / ((deviation * widening) ** 2 + residual**2), ny * ax - nx * ay
            xx, xy, xa = xx + weight * nx * nx, xy + weight * nx * ny, xa + weight * nx * lever
            yy, ya, aa = yy + weight * ny * ny, ya + weight * ny * lever, aa + weight * lever * lever
            gx, gy, ga = (
                gx + weight * nx * residual,
                gy + weight * ny * residual,
                ga + weight * lever * residual,
            )
        # The Gauss-Newton step, by eliminating x and then y.
        yy, ya, aa, gy, ga = (
            yy - xy * xy / xx,
            ya - xy * xa / xx,
            aa - xa * xa / xx,
            gy - xy * gx / xx,
            ga - xa * gx / xx,
        )
        turn = (ga - ya * gy / yy) / (aa - ya * ya / yy)
        aside = (gy - ya * turn) / yy
        x, y, yaw = x - (gx - xy * aside - xa * turn) / xx, y - aside, yaw - turn
    return cost / len(source), yaw
