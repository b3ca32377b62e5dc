"""What scans are matched by: points that know which way their surface faces.

The facing keeps the two sides of a thin wall apart, and lets a point slide along its wall.
A set of them is an array (n, 6) with the columns below.
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.scan import Beams

# FLAT is 1 on a wall, and 0 on a post or in clutter, where the normal only points back at the sensor.
X, Y, NORMAL_X, NORMAL_Y, FLAT, COUNT = range(6)

_SUPPORT = 0.25  # m of wall that a normal is fitted to
_ROUGHNESS = 0.025  # m; more scatter than this about the fitted line is no wall
_NEAR = 0.1  # m; returns this close belong to one thing, whatever the angle
_GRAZING = 0.1  # the sine of the shallowest angle at which a wall is still told from a jump in depth
_WIDEST_GAP = 0.35  # rad of empty beams that one wall may span


def surface_points(beams: Beams, max_range: float) -> Floats:
    """The returns of a scan in the base frame. Stray ones, on no wall and no post, are left out."""
    used = beams.hit & (beams.ranges <= max_range)
    points = _describe(beams.directions[used] * beams.ranges[used, None], beams.ranges[used], beams.closed)
    points[:, :2] += beams.origin
    return points[points[:, COUNT] > 0]


def transformed(points: Floats, pose: Pose) -> Floats:
    """The points of the frame `pose`, in its parent."""
    result = points.copy()
    result[:, :2] = pose.apply(points[:, :2])
    result[:, 2:4] = Pose(yaw=pose.yaw).apply(points[:, 2:4])
    return result


@kernel
def voxel_filter(points: Floats, spacing: float) -> Floats:
    """One mean point for each square of that side and each facing, lest near walls outvote far ones."""
    slots = 4 * len(points) + 1
    keys, owners = np.empty(slots, np.int64), np.full(slots, -1)
    sums, used = np.zeros(points.shape), 0
    for point in points:
        # Borders between facings lie askew, since most walls are square to the frame.
        quarter = 2 * (3 * point[NORMAL_X] > 4 * point[NORMAL_Y]) + (
            4 * point[NORMAL_X] > -3 * point[NORMAL_Y]
        )
        square = math.floor(point[X] / spacing) * 1_000_003 + math.floor(point[Y] / spacing)
        key = square * 8 + quarter * 2 + int(point[FLAT])
        slot = key * 7919 % slots
        while owners[slot] >= 0 and keys[slot] != key:
            slot = (slot + 1) % slots
        if owners[slot] < 0:
            keys[slot], owners[slot], used = key, used, used + 1
        for column in range(COUNT):
            sums[owners[slot], column] += point[column] * point[COUNT]
        sums[owners[slot], COUNT] += point[COUNT]
    for total in sums[:used]:
        length, count = math.sqrt(total[NORMAL_X] ** 2 + total[NORMAL_Y] ** 2), total[COUNT]
        total[X], total[Y], total[FLAT] = total[X] / count, total[Y] / count, total[FLAT] > 0
        total[NORMAL_X], total[NORMAL_Y] = total[NORMAL_X] / length, total[NORMAL_Y] / length
    return sums[:used].copy()


@kernel
def _describe(returns: Floats, ranges: Floats, closed: bool) -> Floats:
    """Surface points for returns (n, 2) in sweep order, seen from the origin. COUNT is 0 for a stray."""
    count = len(returns)
    joined = np.zeros(count, np.bool_)  # whether a return and the next lie on one thing
    for i in range(count if closed and count > 2 else count - 1):
        j = (i + 1) % count
        gap = math.hypot(returns[j, 0] - returns[i, 0], returns[j, 1] - returns[i, 1])
        cosine = (returns[i, 0] * returns[j, 0] + returns[i, 1] * returns[j, 1]) / (ranges[i] * ranges[j])
        angle = math.acos(min(max(cosine, -1.0), 1.0))
        joined[i] = gap < _NEAR or (
            angle < _WIDEST_GAP and gap * _GRAZING < angle * min(ranges[i], ranges[j])
        )

    points = np.zeros((count, 6))
    for i in range(count):
        x, y, before, after = returns[i, 0], returns[i, 1], i - 1, (i + 1) % count
        for behind, ahead in ((0.5, 0.5), (1.0, 0.0), (0.0, 1.0)):  # beside a corner, one side will do
            normal_x, normal_y = _fit_normal(returns, joined, i, behind, ahead)
            if normal_x or normal_y:
                break
        flat = bool(normal_x or normal_y)
        if not flat:
            normal_x, normal_y = x / ranges[i], y / ranges[i]
        facing = -1.0 if normal_x * x + normal_y * y > 0 else 1.0
        # A lone return with a nearer neighbour is on a wall that is grazed; it moves with the robot.
        hidden = min(ranges[before], ranges[after]) < ranges[i] - _NEAR
        crowded = min(abs(ranges[before] - ranges[i]), abs(ranges[after] - ranges[i])) < _NEAR
        points[i, X], points[i, Y], points[i, FLAT] = x, y, flat
        points[i, NORMAL_X], points[i, NORMAL_Y] = facing * normal_x, facing * normal_y
        points[i, COUNT] = flat or crowded or not hidden
    return points


@kernel
def _fit_normal(returns: Floats, joined: Mask, i: int, behind: float, ahead: float) -> tuple[float, float]:
    """The normal of the line through return i and shares of _SUPPORT on either side; (0, 0) if none fits."""
    count = len(returns)
    n, sx, sy, sxx, sxy, syy = 1, 0.0, 0.0, 0.0, 0.0, 0.0
    for sense, share in ((-1, behind), (1, ahead)):
        j, taken, dx, dy = i, 0, 0.0, 0.0
        while (taken < 2 * share or dx * dx + dy * dy < (share * _SUPPORT) ** 2) and n < count:
            if not joined[j if sense > 0 else j - 1]:
                break
            j, taken, n = (j + sense) % count, taken + 1, n + 1
            dx, dy = returns[j, 0] - returns[i, 0], returns[j, 1] - returns[i, 1]
            sx, sy, sxx, sxy, syy = sx + dx, sy + dy, sxx + dx * dx, sxy + dx * dy, syy + dy * dy
    xx, xy, yy = (sxx - sx * sx / n) / n, (sxy - sx * sy / n) / n, (syy - sy * sy / n) / n
    spread = math.sqrt((xx - yy) ** 2 / 4 + xy * xy)
    along, across = (xx + yy) / 2 + spread, (xx + yy) / 2 - spread
    if n < 3 or across > _ROUGHNESS**2 or across > 0.06 * along or along < (_SUPPORT / 8) ** 2:
        return 0.0, 0.0
    x, y = (xy, across - xx) if xx > yy else (across - yy, xy)  # the eigenvector, by its sounder formula
    length = math.sqrt(x * x + y * y)
    return x / length, y / length
