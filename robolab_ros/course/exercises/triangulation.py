r"""# Triangulation by ToTal

A robot sees three beacons whose places $(x_i, y_i)$ it knows. It measures the bearing $\alpha_i$ of each, in
radians to the left of its own heading, which it does not know. Two bearings put the robot on a circle through
two beacons. ToTal (Pierlot and Van Droogenbroeck) finds the point that the three circles share.

First move the origin to beacon 2, so that $x'_i = x_i - x_2$ and $y'_i = y_i - y_2$. Then:

$$T_{12} = \cot(\alpha_2 - \alpha_1)$$

$$T_{23} = \cot(\alpha_3 - \alpha_2)$$

$$T_{31} = \frac{1 - T_{12} T_{23}}{T_{12} + T_{23}}$$

$$x_{12} = x'_1 + T_{12}\, y'_1 \qquad y_{12} = y'_1 - T_{12}\, x'_1$$

$$x_{23} = x'_3 - T_{23}\, y'_3 \qquad y_{23} = y'_3 + T_{23}\, x'_3$$

$$x_{31} = x'_3 + x'_1 + T_{31} (y'_3 - y'_1)$$

$$y_{31} = y'_3 + y'_1 - T_{31} (x'_3 - x'_1)$$

$$k = x'_1 x'_3 + y'_1 y'_3 + T_{31} (x'_1 y'_3 - x'_3 y'_1)$$

$$D = (x_{12} - x_{23})(y_{23} - y_{31}) - (y_{12} - y_{23})(x_{23} - x_{31})$$

$$x = x_2 + k\,(y_{12} - y_{23}) / D$$

$$y = y_2 + k\,(x_{23} - x_{12}) / D$$

If the robot stands on the circle through all three beacons, $D$ is zero and there is no answer. Take
$|D| < 10^{-6}$ for that. Once the place is known, any one beacon gives the heading:

$$\theta = \operatorname{atan2}(y_1 - y,\ x_1 - x) - \alpha_1$$
"""

import math

Point = tuple[float, float]


def position(beacons: list[Point], bearings: list[float]) -> Point | None:
    """The robot's x and y, or None if it is on the beacons' circle."""
    (x1, y1), (x2, y2), (x3, y3) = beacons
    alpha1, alpha2, alpha3 = bearings
    # BEGIN SOLUTION
    x1, y1, x3, y3 = x1 - x2, y1 - y2, x3 - x2, y3 - y2
    t12, t23 = 1 / math.tan(alpha2 - alpha1), 1 / math.tan(alpha3 - alpha2)
    t31 = (1 - t12 * t23) / (t12 + t23)
    x12, y12 = x1 + t12 * y1, y1 - t12 * x1
    x23, y23 = x3 - t23 * y3, y3 + t23 * x3
    x31, y31 = x3 + x1 + t31 * (y3 - y1), y3 + y1 - t31 * (x3 - x1)
    k = x1 * x3 + y1 * y3 + t31 * (x1 * y3 - x3 * y1)
    d = (x12 - x23) * (y23 - y31) - (y12 - y23) * (x23 - x31)
    if abs(d) < 1e-6:
        return None
    return x2 + k * (y12 - y23) / d, y2 + k * (x23 - x12) / d
    # END SOLUTION


def heading(place: Point, beacon: Point, bearing: float) -> float:
    """The heading of a robot at that place, which sees the beacon at that bearing."""
    # BEGIN SOLUTION
    return math.atan2(beacon[1] - place[1], beacon[0] - place[0]) - bearing
    # END SOLUTION
