r"""# The sensor model and the grid update

A sonar reads the distance $d$. The obstacle may be anywhere across its beam, which is $\sigma$ wide, and the
reading may be off by the share $\varepsilon$. The six-sigma rule cuts that patch into six wedges across the
beam and six bands along it, and gives each its share $P$ of a Gaussian.

A cell's centre lies at the distance $r$ from the sensor, and at the angle $a$ from the beam's axis. Its wedge
$i$ and its band $j$ count from 0 to 5:

$$i = \left\lfloor 6\,\frac{a + \sigma/2}{\sigma} \right\rfloor \qquad
j = \left\lfloor 6\,\frac{r - d\,(1 - \varepsilon)}{2\,d\,\varepsilon} \right\rfloor$$

| the cell is | it changes by |
|---|---|
| in the patch | $P_i\,P_j$ |
| in the beam, nearer than the patch | $-P_i$: an obstacle there would have answered first |
| beyond the patch, or beside the beam | 0 |

A cell holds a certainty, from -1 (free) to 1 (occupied). Each reading adds to each cell once, and the sum is
kept within those limits. The centre of `grid[row, column]` is at $x$ = (column + 0.5) `resolution` and
$y$ = (row + 0.5) `resolution`.
"""

import math

import numpy as np
from numpy.typing import NDArray

P = [0.0214, 0.1359, 0.3413, 0.3413, 0.1359, 0.0214]
WIDTH = 0.6  # sigma, in radians
ERROR = 0.15  # epsilon


def cell_change(r: float, a: float, d: float) -> float:
    """What the reading d adds to a cell at the distance r and the angle a, which is from -pi to pi."""
    # BEGIN SOLUTION
    i = math.floor(6 * (a + WIDTH / 2) / WIDTH)
    j = math.floor(6 * (r - d * (1 - ERROR)) / (2 * d * ERROR))
    if not 0 <= i <= 5 or j > 5:
        return 0.0
    return -P[i] if j < 0 else P[i] * P[j]
    # END SOLUTION


def update_grid(
    grid: NDArray[np.float64], resolution: float, sensor: tuple[float, float, float], d: float
) -> NDArray[np.float64]:
    """The grid after a sensor at (x, y, direction) has read d."""
    x, y, direction = sensor
    # BEGIN SOLUTION
    for row, column in np.ndindex(grid.shape):
        dx, dy = (column + 0.5) * resolution - x, (row + 0.5) * resolution - y
        a = math.atan2(dy, dx) - direction
        a = (a + math.pi) % math.tau - math.pi
        grid[row, column] += cell_change(math.hypot(dx, dy), a, d)
    return np.clip(grid, -1, 1)
    # END SOLUTION
