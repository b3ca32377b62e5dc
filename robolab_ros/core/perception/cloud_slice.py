"""A point cloud, cut by height and flattened into a scan."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception.observations import Coverage
from robolab_ros.core.scan import Scan

_SECTORS = 360
_SKIPPED = 7  # of the points above and below the band only one in so many is looked at
_LONGEST_BLIND = 2.0  # m


class CloudSlicer:
    """One depth camera or 3D lidar. A cloud does not state its field of view, so that is learned."""

    def __init__(self) -> None:
        self.coverage = Coverage()
        self.blind = _LONGEST_BLIND  # m; nearer than this, part of the band is out of view
        self._seen = np.zeros(_SECTORS, bool)
        self._slope = 0.0  # of its steepest ray, up or down

    def scan(
        self, points: Floats, mount: Transform, low: float, high: float, reach: float, own: float = 0.0
    ) -> Scan:
        """In each direction, the nearest of the points (n, 3) whose height over the base is from low to high.

        A direction with only floor or ceiling in it has no return. One without any point tells nothing.
        Points within `own` (m) of the base's centre are left out.
        """
        axes = np.array([(mount @ Transform(axis)).translation for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))])
        place = np.array(mount.translation, float)
        ranges, slope = _flatten(
            np.ascontiguousarray(points, np.float32), axes - place, place, low, high, own
        )
        self._slope = max(self._slope, slope)
        x, y, height = mount.translation
        if (fresh := ~np.isnan(ranges) & ~self._seen).any():
            self._seen |= fresh
            self.coverage = _covering(self._seen, x, y, reach)
        self.blind = min(max(height - low, high - height) / max(self._slope, 1e-3), _LONGEST_BLIND)
        step = math.tau / _SECTORS
        return Scan(ranges, step / 2 - math.pi, step, 0.0, reach, mount=Transform((x, y, height)))


def _covering(seen: Mask, x: float, y: float, reach: float) -> Coverage:
    """All but the widest gap between the sectors that have had a point."""
    sectors = np.flatnonzero(seen)
    gaps = np.diff(sectors, append=sectors[0] + _SECTORS)
    widest, step = int(gaps.argmax()), math.tau / _SECTORS
    opposite = (sectors[widest] + 0.5 + gaps[widest] / 2) * step - math.pi
    return Coverage(Pose(x, y, float(opposite) - math.pi), float(_SECTORS - gaps[widest] + 2) * step, reach)


@kernel
def _flatten(
    points: Floats, axes: Floats, place: Floats, low: float, high: float, own: float
) -> tuple[Floats, float]:
    ranges, slope = np.full(_SECTORS, np.nan), 0.0
    for i in range(len(points)):
        a, b, c = points[i, 0], points[i, 1], points[i, 2]
        rise = a * axes[0, 2] + b * axes[1, 2] + c * axes[2, 2]
        in_band = low <= place[2] + rise <= high
        if not in_band and i % _SKIPPED:
            continue
        x = a * axes[0, 0] + b * axes[1, 0] + c * axes[2, 0]
        y = a * axes[0, 1] + b * axes[1, 1] + c * axes[2, 1]
        distance = math.sqrt(x * x + y * y)
        # A camera writes NaN or zeros where it has no depth.
        if not 0.01 < distance < 1e4 or (x + place[0]) ** 2 + (y + place[1]) ** 2 < own * own:
            continue
        sector = min(int((math.atan2(y, x) + math.pi) * (_SECTORS / math.tau)), _SECTORS - 1)
        slope = max(slope, abs(rise) / distance)
        if not ranges[sector] <= (distance if in_band else math.inf):
            ranges[sector] = distance if in_band else math.inf
    return ranges, slope
