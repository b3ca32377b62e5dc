"""Keeps the localizer's pose on disk, for the start after a power cut."""

import math
import os
from pathlib import Path

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.formats.stored_pose import load_pose, save_pose
from robolab_ros.ros.base.node import BaseNode

_PERIOD = 2.0  # s between writes while the robot moves
_MOVED = 0.03  # m or rad; a robot that stands does not wear out its memory card


class PoseStore:
    """A file that cannot be read or written is a warning, and nothing more."""

    def __init__(self, node: BaseNode) -> None:
        self.path: Path | None = None  # None keeps nothing
        self._node = node
        self._latest: Pose | None = None
        self._saved: tuple[Path, Pose] | None = None
        self._saved_at = -math.inf
        node.closing_hooks.append(self._write)

    def load(self) -> Pose | None:
        try:
            return load_pose(self.path) if self.path and os.path.lexists(self.path) else None
        except InputError as error:
            self._node.health.problem("stored pose", f"the stored pose is ignored: {error}", seconds=10)
            return None

    def note(self, pose: Pose, time: float) -> None:
        self._latest = pose
        if abs(time - self._saved_at) >= _PERIOD:
            self._saved_at = time
            self._write()

    def _write(self) -> None:
        if not (self.path and (pose := self._latest)):
            return
        if self._saved and self._saved[0] == self.path:
            saved = self._saved[1]
            if max(saved.distance_to(pose), abs(wrap_angle(saved.yaw - pose.yaw))) < _MOVED:
                return
        try:
            save_pose(self.path, pose)
            self._saved = self.path, pose
        except InputError as error:
            self._node.health.problem("stored pose", f"the pose is not stored: {error}", seconds=2 * _PERIOD)
