"""The straight line in which the beams of a tilted lidar meet the floor.

It looks like a long wall, but moves with the robot, so scan matching takes it for standing still.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.measurement_model import evenly
from robolab_ros.core.scan import Scan

_BEAMS, _FEWEST = 120, 10  # that are compared, and that must end on the line
_BASELINE = 0.15, 0.1  # m or rad by the wheels between the scans that are compared
_NOISE = 0.04, 0.01  # m, and share of the range
_LEAST_SHIFT = 0.1  # m by which a wall would have come nearer or gone further
_SHORTEST = 2.0  # m; a door or a pallet, in front of which the wheels may spin, is shorter
_LOST_BEAMS = 0.15  # share of the beams towards the line that may seem to pass it


class FloorLine:
    """Works on the readings as they came, since deskewing bends what moves with the robot."""

    def __init__(self) -> None:
        self._line: Floats | None = (
            None  # w of the points p with p . w = 1, from the sensor in the base's axes
        )
        self._earlier: tuple[Pose, Floats] | None = None  # odometry and ranges
        self.seen = False  # many beams of the last scan ended on it

    def seek(self, scan: Scan, odometry: Pose, is_mapped: Callable[[Floats], bool]) -> None:
        """Look for a line that has kept its place while the wheels drove on, and that no beam passes.

        A wall does so too if the wheels spin, so `is_mapped` is asked about its points, in the base frame.
        """
        step = self._earlier[0].to(odometry) if self._earlier else Pose(math.inf)
        if self._line is not None or (
            math.hypot(step.x, step.y) < _BASELINE[0] and abs(step.yaw) < _BASELINE[1]
        ):
            return
        chosen = evenly(len(scan.ranges), _BEAMS)
        ranges = np.where(scan.returned, scan.ranges, math.nan)[chosen]
        earlier, self._earlier = self._earlier, (odometry, ranges)
        if not earlier or len(earlier[1]) != len(ranges):
            return
        directions, origin = _directions(scan), np.array(scan.mount.translation[:2])
        points = (directions[chosen] * ranges[:, None])[np.abs(ranges - earlier[1]) < _noise(ranges)]
        if len(points) < _FEWEST:
            return
        pairs = np.stack([points[: 1 - _FEWEST], points[_FEWEST - 1 :]], axis=1)
        lines = np.linalg.pinv(pairs).sum(axis=2)
        normals = np.linalg.norm(lines, axis=1)
        on_line = np.abs(points @ lines.T - 1) < normals * _noise(np.hypot(*points.T))[:, None]
        shifted = np.abs((step.apply(points + origin) - origin - points) @ lines.T) > normals * _LEAST_SHIFT
        votes = (on_line & shifted).sum(axis=0)
        points = points[on_line[:, votes.argmax()]]
        if votes.max() < _FEWEST or math.hypot(*np.ptp(points, axis=0)) < _SHORTEST:
            return
        line = np.linalg.pinv(points).sum(axis=1)
        if _ending_on(line, scan, directions) is not None and not is_mapped(points + origin):
            self._line = line

    def remove(self, scan: Scan) -> Scan:
        """The scan in which the beams that end on the line tell nothing. Once beams pass it, it is gone."""
        self.seen = False
        if self._line is None:
            return scan
        if (on_floor := _ending_on(self._line, scan, _directions(scan))) is None:
            self._line = self._earlier = None
            return scan
        self.seen = bool(on_floor.mean() > _FEWEST / _BEAMS)
        return replace(scan, ranges=np.where(on_floor, math.nan, scan.ranges))


def _directions(scan: Scan) -> Floats:
    return np.column_stack([np.cos(scan.angles), np.sin(scan.angles)]) @ scan.mount.plane


def _noise(ranges: Floats) -> Floats:
    return _NOISE[0] + _NOISE[1] * ranges


def _ending_on(line: Floats, scan: Scan, directions: Floats) -> Mask | None:
    """Which beams end on the line; None if they pass it."""
    expected = 1 / np.maximum(directions @ line, 1e-9)
    beyond = (scan.ranges - expected) / (2 * _noise(expected))
    in_reach = expected + 2 * _noise(expected) < scan.range_max
    if np.count_nonzero(in_reach & (beyond > 1)) > _LOST_BEAMS * np.count_nonzero(in_reach):
        return None
    return np.abs(beyond) <= 1
