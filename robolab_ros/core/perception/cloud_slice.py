"""A point cloud, cut by height and rid of false pixels: as a scan, and as a view in space."""

import math
from itertools import product

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception.cloud_view import COLUMNS, ROWS, CloudView, pixel_of
from robolab_ros.core.perception.observations import Coverage
from robolab_ros.core.scan import Scan

_SECTORS = 360
_DENSE, _SKIPPED = 30_000, 7  # of a cloud with more points, only one in so many is read outside the band
_GRAIN = 0.015  # and only one in each cube of this side (m)
_NEIGHBOURHOOD, _LEAST_POINTS = 0.07, 3  # an obstacle has so many points in 27 cubes of this side (m)
_HASHES, _STRIDES = 1 << 20, (8_231, 67, 1)  # cubes some metres apart share a number
_AROUND = np.array(list(product((0, -1, 1), repeat=3))) @ _STRIDES  # from a cube to itself and its neighbours
_LONGEST_BLIND = 2.0  # m


class CloudSlicer:
    """One depth camera or 3D lidar. A cloud does not state its field of view, so that is learned."""

    def __init__(self) -> None:
        self.coverage = Coverage()
        self.blind = _LONGEST_BLIND  # m; nearer than this, part of the band is out of view
        self.view: CloudView | None = None  # of the last cloud
        self._seen = np.zeros(_SECTORS, bool)
        self._tops = np.full(
            COLUMNS, -1
        )  # the highest row that has ever had a point, in or beside each column
        self._slope = 0.0  # of its steepest ray, up or down

    def scan(
        self, points: Floats, mount: Transform, low: float, high: float, reach: float, own: float = 0.0
    ) -> Scan:
        """In each direction, the nearest of the points (n, 3) whose height over the base is from low to high.

        A direction with only floor or ceiling in it has no return. One without any point tells nothing.
        Points within `own` (m) of the base's centre are left out, and so are those that stand alone.
        """
        axes = np.array([(mount @ Transform(axis)).translation for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))])
        place = np.array(mount.translation, float)
        level = _in_level_frame(np.ascontiguousarray(points, np.float32), axes - place, place, low, high, own)
        marks, alone = _obstacles(level, low - place[2], high - place[2], reach)
        ranges, nearest, farthest, slope = _project(level, marks, alone, low - place[2])
        self.view = CloudView(
            place, level[marks] + place, nearest, farthest, _unanswered(farthest, self._tops)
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
def _in_level_frame(
    points: Floats, axes: Floats, place: Floats, low: float, high: float, own: float
) -> Floats:
    """The points that count (m, 3), from the sensor and along the base's axes."""
    level, count, stride = np.empty((len(points), 3)), 0, _SKIPPED if len(points) > _DENSE else 1
    taken = np.zeros(_HASHES // 32, np.int64)
    for i in range(len(points)):
        a, b, c = points[i, 0], points[i, 1], points[i, 2]
        rise = a * axes[0, 2] + b * axes[1, 2] + c * axes[2, 2]
        if low <= place[2] + rise <= high or i % stride == 0:
            x = a * axes[0, 0] + b * axes[1, 0] + c * axes[2, 0]
            y = a * axes[0, 1] + b * axes[1, 1] + c * axes[2, 1]
            # A camera writes NaN or zeros where it has no depth.
            valid = 1e-4 < x * x + y * y < 1e8 and abs(rise) < 1e4
            if valid and (x + place[0]) ** 2 + (y + place[1]) ** 2 >= own * own:
                level[count, 0], level[count, 1], level[count, 2] = x, y, rise
                key = _cube(x, y, rise, _GRAIN)
                count += stride == 1 or taken[key % (_HASHES // 32)] != key
                taken[key % (_HASHES // 32)] = key
    return level[:count]


@kernel
def _obstacles(points: Floats, low: float, high: float, reach: float) -> tuple[Mask, Mask]:
    """Outlier removal in the band: the points within reach that have neighbours, and those without."""
    in_band, cubes = (low <= points[:, 2]) & (points[:, 2] <= high), np.zeros(_HASHES, np.uint8)
    keys = np.zeros(len(points), np.int64)
    for i in range(len(points)):
        if in_band[i]:
            keys[i] = _cube(points[i, 0], points[i, 1], points[i, 2], _NEIGHBOURHOOD)
            cubes[keys[i] % _HASHES] += cubes[keys[i] % _HASHES] < _LEAST_POINTS
    marks, alone = np.zeros_like(in_band), in_band.copy()
    for i in range(len(points)):
        if not in_band[i]:
            continue
        count = 0
        for step in _AROUND:
            count += int(cubes[(keys[i] + step) % _HASHES])
            if count >= _LEAST_POINTS:
                alone[i], marks[i] = False, points[i, 0] ** 2 + points[i, 1] ** 2 <= reach * reach
                break
    return marks, alone


@kernel
def _cube(x: float, y: float, z: float, side: float) -> int:
    """The number of a point's cube."""
    return math.floor(x / side) * _STRIDES[0] + math.floor(y / side) * _STRIDES[1] + math.floor(z / side)


@kernel
def _project(points: Floats, marks: Mask, alone: Mask, low: float) -> tuple[Floats, Floats, Floats, float]:
    """The ranges of the scan, the two range images, and the slope of the steepest ray."""
    ranges, slope = np.full(_SECTORS, np.nan), 0.0
    nearest, farthest = np.full((ROWS, COLUMNS), np.inf), np.zeros((ROWS, COLUMNS))
    for i in np.flatnonzero(~alone):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        distance, slant, (row, column) = (
            math.sqrt(x * x + y * y),
            math.sqrt(x * x + y * y + z * z),
            pixel_of(x, y, z),
        )
        sector = min(int((math.atan2(y, x) + math.pi) * (_SECTORS / math.tau)), _SECTORS - 1)
        slope = max(slope, abs(z) / distance)
        if not ranges[sector] <= (distance if marks[i] else math.inf):
            ranges[sector] = distance if marks[i] else math.inf
        farthest[row, column] = max(farthest[row, column], slant)
        if z >= low:
            nearest[row, column] = min(nearest[row, column], slant)
    return ranges, nearest, farthest, slope


@kernel
def _unanswered(farthest: Floats, tops: Ints) -> Mask:
    """The empty pixels from each column's lowest point up to its top. It raises the tops first."""
    lowest, empty = np.full(COLUMNS, ROWS), np.zeros((ROWS, COLUMNS), np.bool_)
    for row, column in np.argwhere(farthest):
        lowest[column] = min(lowest[column], row)
        if row > tops[column] - 2:
            for beside in range(column - 3, column + 4):
                tops[beside % COLUMNS] = max(tops[beside % COLUMNS], row)
    for column in range(COLUMNS):
        for row in range(lowest[column], tops[column] + 1):
            empty[row, column] = not farthest[row, column]
    return empty
