"""Where the base has been, by time."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle

_EXTRAPOLATION = 0.3  # s past the newest pose; from then on the base is taken to stand
_VELOCITY_WINDOW = 0.06  # s; long enough to average out single encoder steps
_CAPACITY = 256  # poses at first
_MAX_RATE = 2000  # poses kept for each second, whatever their stamps say


class PoseHistory:
    """Poses in a frame that does not jump. It keeps at least the last `duration` seconds."""

    def __init__(self, duration: float = 10.0) -> None:
        self._duration = duration
        self._columns = np.empty((4, _CAPACITY))  # time, x, y and a yaw that does not wrap
        self._count = 0

    def __len__(self) -> int:
        return self._count

    @property
    def times(self) -> Floats:
        """The stamps (s), rising."""
        return self._columns[0, : self._count]

    @property
    def start(self) -> float:
        return float(self._columns[0, 0]) if self._count else math.inf

    @property
    def end(self) -> float:
        return float(self._columns[0, self._count - 1]) if self._count else -math.inf

    def clear(self) -> None:
        self._count = 0

    def add(self, time: float, pose: Pose) -> None:
        """Poses may come out of order. As in tf2, the first with a stamp is kept."""
        if self._count == self._columns.shape[1]:
            self._make_room()
        columns, count = self._columns, self._count
        place = count if time > self.end else int(self.times.searchsorted(time))
        if place < count and columns[0, place] == time:
            return
        neighbour = float(columns[3, max(place - 1, 0)]) if count else pose.yaw
        if place < count:
            columns[:, place + 1 : count + 1] = columns[:, place:count].copy()
        columns[:, place] = time, pose.x, pose.y, neighbour + wrap_angle(pose.yaw - neighbour)
        self._count += 1

    def at(self, times: ArrayLike) -> Floats:
        """x, y and an unwrapped yaw (..., 3): interpolated, and for a short while extrapolated."""
        times = np.asarray(times, float)
        poses = self._interpolated(times)
        end = self.end
        if self._count > 1 and times.max() > end:
            window = min(_VELOCITY_WINDOW, end - self.start)
            earlier, last = self._interpolated(np.array([end - window, end]))
            poses += np.clip(times - end, 0.0, _EXTRAPOLATION)[..., None] * ((last - earlier) / window)
        return poses

    def pose(self, time: float) -> Pose:
        after = int(self.times.searchsorted(time))
        if 0 < after < self._count:  # the usual case, without NumPy's overhead
            (start, *first), (end, *second) = self._columns[:, after - 1 : after + 1].T.tolist()
            x, y, yaw = (
                a + (b - a) * (time - start) / (end - start) for a, b in zip(first, second, strict=True)
            )
        else:
            x, y, yaw = self.at([time])[0].tolist()
        return Pose(x, y, wrap_angle(yaw))

    def _interpolated(self, times: Floats) -> Floats:
        columns, poses = self._columns[:, : self._count], np.empty((*times.shape, 3))
        for axis in range(3):
            poses[..., axis] = np.interp(times, columns[0], columns[axis + 1])
        return poses

    def _make_room(self) -> None:
        recent = self._count - int(self.times.searchsorted(self.end - self._duration))
        kept = int(min(recent, _MAX_RATE * self._duration))
        columns = np.empty((4, max(2 * kept, _CAPACITY)))
        columns[:, :kept] = self._columns[:, self._count - kept : self._count]
        self._columns, self._count = columns, kept
