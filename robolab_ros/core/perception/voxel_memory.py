"""What a depth camera or a 3D lidar has seen, with its height, in a frame that does not jump."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception.cloud_view import ABOVE_VIEW, NOT_PASSED, OUT_OF_VIEW, PASSED, CloudView

_LAYER = 0.1  # m; a voxel's height
_RESTS_ON, _BESIDE = 3, 0.1  # a point rests on another that is up to so many layers lower, and so near (m)
_REMEMBERED = 2.5  # m; a point from further off is too noisy to count for longer than its own cloud
_WRAP = 128
_OWN_BODY = 0.05  # m by which a point of the robot itself may lie outside its outline
_BITS = 20  # for each of a voxel's three indices


class VoxelMemory:
    """A point stays until rays pass through its place, so what has dropped out of view still counts.

    But when something has gone, so has the part of it that stood above the field of view.
    """

    def __init__(self) -> None:
        self.points: Floats = np.empty((0, 2))  # one for each column of voxels
        self._rows: Floats = np.empty((0, 4))  # x, y, z and the distance driven; by column
        self._columns = np.empty(0, np.int64)  # for each row, its place in `points`
        self._driven = 0.0
        self._pose: Pose | None = None

    def observe(self, view: CloudView, pose: Pose, body: Footprint, spacing: float, window: float) -> None:
        """Take a view from that pose. Voxels are `spacing` (m) wide, and kept within the `window` (m)."""
        self._driven += pose.distance_to(self._pose or pose)
        self._pose = pose
        marks = view.marks[body.distance(view.marks[:, :2]) > _OWN_BODY]
        rows = self._rows[self._rows[:, 3] > -math.inf]
        near = np.hypot(marks[:, 0] - view.sensor[0], marks[:, 1] - view.sensor[1]) < _REMEMBERED
        sight = view.sight_of(np.column_stack([pose.inverse().apply(rows[:, :2]), rows[:, 2]]))
        fresh = np.column_stack(
            [pose.apply(marks[:, :2]), marks[:, 2], np.where(near, self._driven, -math.inf)]
        )
        rows = np.vstack([fresh[near], rows[~_gone(np.ascontiguousarray(rows[:, :3]), sight)], fresh[~near]])
        rows = rows[np.maximum(np.abs(rows[:, 0] - pose.x), np.abs(rows[:, 1] - pose.y)) < window]
        x, y, z = np.floor(rows[:, :3] / (spacing, spacing, _LAYER)).astype(np.int64).T + (1 << _BITS - 1)
        mask = (1 << _BITS) - 1
        voxels, newest = np.unique(
            (x & mask) << 2 * _BITS | (y & mask) << _BITS | z & mask, return_index=True
        )
        self._store(rows[newest], voxels >> _BITS)

    def move(self, drift: Pose) -> None:
        self._rows[:, :2], self.points = drift.apply(self._rows[:, :2]), drift.apply(self.points)

    def keep(self, mask: Mask) -> None:
        """Of the `points`."""
        self._keep_rows(mask[self._columns])

    def forget_old(self, driven: float) -> None:
        """Forget what was last seen more than that many metres ago."""
        self._keep_rows(self._rows[:, 3] >= self._driven - driven)

    def _keep_rows(self, kept: Mask) -> None:
        if not kept.all():
            self._store(self._rows[kept], self._columns[kept])

    def _store(self, rows: Floats, columns: Ints) -> None:
        first = np.diff(columns, prepend=-1) != 0
        self._rows, self._columns, self.points = (
            rows,
            np.cumsum(first) - 1,
            np.ascontiguousarray(rows[first, :2]),
        )


@kernel
def _gone(points: Floats, sight: Ints) -> Mask:
    """Those that rays have passed, and those above the view that rested on them and on nothing else."""
    gone = sight == PASSED
    # The highest layer so far that has gone, or that has stayed, in each cell of a grid that repeats.
    gone_to, stayed_to = np.full((_WRAP, _WRAP), -_WRAP), np.full((_WRAP, _WRAP), -_WRAP)
    in_view = np.flatnonzero(sight != OUT_OF_VIEW)
    for i in in_view[np.argsort(points[in_view, 2])] if gone.any() else in_view[:0]:
        x, y = math.floor(points[i, 0] / _BESIDE), math.floor(points[i, 1] / _BESIDE)
        layer, under_gone, under_stayed = math.floor(points[i, 2] / _LAYER), -_WRAP, -_WRAP
        if sight[i] == ABOVE_VIEW:
            for near in range(9):
                cell = (x + near % 3 - 1) % _WRAP, (y + near // 3 - 1) % _WRAP
                under_gone, under_stayed = max(under_gone, gone_to[cell]), max(under_stayed, stayed_to[cell])
            gone[i] = under_stayed < layer - _RESTS_ON <= under_gone
        # What has only gone with the rest passes that on upward, and not along a table's top.
        if gone[i] and (sight[i] == PASSED or under_gone < layer):
            gone_to[x % _WRAP, y % _WRAP] = layer
        elif sight[i] == NOT_PASSED:
            stayed_to[x % _WRAP, y % _WRAP] = layer
    return gone
