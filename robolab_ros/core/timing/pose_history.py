"""Where the base has been, by time."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import kernel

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
        self._count = _insert(self._columns, self._count, float(time), *map(float, pose))

    def at(self, times: ArrayLike) -> Floats:
        """x, y and an unwrapped yaw (..., 3): interpolated, and for a short while extrapolated."""
        self._check_not_empty()
        times = np.array(times, float)
        return _poses_at(self._columns, self._count, times.ravel()).reshape(*times.shape, 3)

    def pose(self, time: float) -> Pose:
        self._check_not_empty()
        x, y, yaw = _pose_at(self._columns, self._count, float(time))
        return Pose(x, y, wrap_angle(yaw))

    def _check_not_empty(self) -> None:
        if not self._count:
            raise ValueError("the history holds no pose")

    def _make_room(self) -> None:
        recent = self._count - int(self.times.searchsorted(self.end - self._duration))
        kept = int(min(recent, _MAX_RATE * self._duration))
        columns = np.empty((4, max(2 * kept, _CAPACITY)))
        columns[:, :kept] = self._columns[:, self._count - kept : self._count]
        self._columns, self._count = columns, kept


@kernel
def _insert(columns: Floats, count: int, time: float, x: float, y: float, yaw: float) -> int:
    """Returns the new count."""
    place = int(np.searchsorted(columns[0, :count], time, side="right"))
    if place and columns[0, place - 1] == time:
        return count
    neighbour = columns[3, max(place - 1, 0)] if count else yaw
    for row in range(4):
        for later in range(count, place, -1):
            columns[row, later] = columns[row, later - 1]
    columns[0, place], columns[1, place], columns[2, place] = time, x, y
    columns[3, place] = neighbour + ((yaw - neighbour + math.pi) % math.tau - math.pi)
    return count + 1


@kernel
def _poses_at(columns: Floats, count: int, times: Floats) -> Floats:
    poses = np.empty((len(times), 3))
    for i in range(len(times)):
        poses[i, 0], poses[i, 1], poses[i, 2] = _pose_at(columns, count, times[i])
    return poses


@kernel
def _pose_at(columns: Floats, count: int, time: float) -> tuple[float, float, float]:
    x, y, yaw = _interpolated(columns, count, time)
    end = columns[0, count - 1]
    if count < 2 or not time > end:
        return x, y, yaw
    window = min(_VELOCITY_WINDOW, end - columns[0, 0])
    before, share = _interpolated(columns, count, end - window), min(time - end, _EXTRAPOLATION) / window
    return x + share * (x - before[0]), y + share * (y - before[1]), yaw + share * (yaw - before[2])


@kernel
def _interpolated(columns: Floats, count: int, time: float) -> tuple[float, float, float]:
    """Before the first pose and after the last, that pose."""
    after = int(np.searchsorted(columns[0, :count], time, side="right"))
    before = after - 1
    if after in (0, count):
        end = max(before, 0)
        return columns[1, end], columns[2, end], columns[3, end]
    share = (time - columns[0, before]) / (columns[0, after] - columns[0, before])
    return (
        columns[1, before] + share * (columns[1, after] - columns[1, before]),
        columns[2, before] + share * (columns[2, after] - columns[2, before]),
        columns[3, before] + share * (columns[3, after] - columns[3, before]),
    )
