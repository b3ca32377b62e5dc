"""Deskewing: a spinning lidar takes its beams one after another, and the robot moves meanwhile."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import kernel
from robolab_ros.core.timing.pose_history import PoseHistory

_SHARES = np.linspace(-0.5, 0.5, 9)  # of the sweep; the base's pose is interpolated between these
_NEGLIGIBLE = 1e-3, 1e-3, 3e-4  # m, m, rad
_ODOMETRY_JUMP = 0.5, 0.5, 0.25  # m, m, rad in an eighth of a sweep: no robot moves so


class SweepTiming(NamedTuple):
    """Beam i of n is taken at `stamp + offset + duration * (i / (n - 1) - 1/2)`."""

    duration: float = 0.0  # s from the first beam of the message to its last; negative if that came first
    offset: float = 0.0  # s from the stamp to the middle of the sweep

    @classmethod
    def stamped_at_first_beam(cls, duration: float) -> "SweepTiming":
        """What sensor_msgs/LaserScan prescribes."""
        return cls(duration, duration / 2)

    @property
    def end(self) -> float:
        """s from the stamp to the newest beam."""
        return self.offset + abs(self.duration) / 2

    def times(self, stamp: float) -> Floats:
        """Evenly spaced times, from that of the message's first beam to that of its last."""
        return stamp + self.offset + self.duration * _SHARES

    def __str__(self) -> str:
        return f"{1000 * self.duration:.0f} ms, centred {1000 * self.offset:+.0f} ms from the stamp"


def sweep_motion(odometry: PoseHistory, stamp: float, timing: SweepTiming) -> Floats | None:
    """The base's poses (k, 3) at `timing.times`, seen from its pose at the stamp: `Scan.motion`.

    None if there is nothing to correct, or no odometry to do it with.
    """
    if timing == (0.0, 0.0) or not odometry.start - 1.0 <= stamp <= odometry.end + 1.0:
        return None
    poses = odometry.at([*timing.times(stamp).tolist(), stamp])
    motion = _relative_poses(poses[:-1], poses[-1])
    return motion if _is_worth_correcting(motion) else None


def relative_poses(poses: Floats, reference: Floats) -> Floats:
    """Poses (k, 3) as seen from the reference (3,)."""
    return _relative_poses(np.array(poses, float, order="C"), np.array(reference, float))


@kernel
def _relative_poses(poses: Floats, reference: Floats) -> Floats:
    cos, sin, seen = math.cos(reference[2]), math.sin(reference[2]), np.empty_like(poses)
    for i in range(len(poses)):
        dx, dy = poses[i, 0] - reference[0], poses[i, 1] - reference[1]
        seen[i, 0], seen[i, 1] = cos * dx + sin * dy, cos * dy - sin * dx
        seen[i, 2] = poses[i, 2] - reference[2]
    return seen


@kernel
def _is_worth_correcting(motion: Floats) -> bool:
    """The base has moved, and its odometry has not jumped."""
    moved = False
    for i in range(len(motion)):
        for axis in range(3):
            reach, step = abs(motion[i, axis]), abs(motion[i, axis] - motion[max(i - 1, 0), axis])
            if step > _ODOMETRY_JUMP[axis] or reach > 8 * _ODOMETRY_JUMP[axis]:
                return False
            moved = moved or reach >= _NEGLIGIBLE[axis]
    return moved
