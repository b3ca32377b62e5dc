"""Deskewing: a spinning lidar takes its beams one after another, and the robot moves meanwhile."""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.timing.pose_history import PoseHistory

_SHARES = np.linspace(-0.5, 0.5, 9)  # of the sweep; the base's pose is interpolated between these
_NEGLIGIBLE = np.array([1e-3, 1e-3, 3e-4])  # m, m, rad
_ODOMETRY_JUMP = np.array([0.5, 0.5, 0.25])  # m, m, rad in an eighth of a sweep: no robot moves so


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
    poses = odometry.at(np.append(timing.times(stamp), stamp))
    motion = relative_poses(poses[:-1], poses[-1])
    reach = np.abs(motion).max(axis=0)
    jumped = (np.abs(motion[1:] - motion[:-1]) > _ODOMETRY_JUMP).any() or (reach > 8 * _ODOMETRY_JUMP).any()
    return None if jumped or (reach < _NEGLIGIBLE).all() else motion


def relative_poses(poses: Floats, reference: Floats) -> Floats:
    """Poses (k, 3) as seen from the reference (3,)."""
    cos, sin = np.cos(reference[2]), np.sin(reference[2])
    return (poses - reference) @ np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])
