"""A robot whose lidar sweeps while it drives, made without the code under test."""

import math

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.pose_history import PoseHistory

STEP = 0.02  # s between odometry's poses


def box(x0, y0, x1, y1):
    return [(x0, y0, x1, y0), (x1, y0, x1, y1), (x1, y1, x0, y1), (x0, y1, x0, y0)]


ROOM = np.array(box(-2, -3, 6, 3) + box(1.5, 0.8, 2, 1.6) + box(2.5, -2, 2.9, -1) + box(-1.5, -2, -1, -1.6))
CORRIDOR = np.array([(-100.0, 0.7, 100, 0.7), (-100, -0.9, 100, -0.9)])


def cast(walls, origins, angles, circles=()):
    dx, dy = np.cos(angles)[:, None], np.sin(angles)[:, None]
    px, py = walls[:, 0] - origins[:, :1], walls[:, 1] - origins[:, 1:]
    ex, ey = (walls[:, 2:] - walls[:, :2]).T
    with np.errstate(all="ignore"):
        along, share = (px * ey - py * ex) / (dx * ey - dy * ex), (px * dy - py * dx) / (dx * ey - dy * ex)
        ranges = np.where((along > 0) & (share >= 0) & (share <= 1), along, np.inf).min(axis=1)
        for x, y, radius in circles:
            px, py = x - origins[:, 0], y - origins[:, 1]
            near = px * dx[:, 0] + py * dy[:, 0] - np.sqrt(radius**2 - (px * dy[:, 0] - py * dx[:, 0]) ** 2)
            ranges = np.where(near > 0, np.fmin(ranges, near), ranges)
    return ranges


def distance_to(walls, points):
    starts, edges = walls[:, :2], walls[:, 2:] - walls[:, :2]
    offsets = points[:, None] - starts
    shares = np.clip((offsets * edges).sum(axis=2) / (edges**2).sum(axis=1), 0, 1)
    return np.hypot(*(offsets - shares[..., None] * edges).T).min(axis=0)


class Drive:
    """`legs` are (seconds, forward, turn). Speeds change at 0.8 m/s^2 and 3 rad/s^2. It starts at 100 s."""

    def __init__(self, legs, walls=ROOM, turn_scale=1.0, seed=0):
        self.walls, self.rng, self.odometry = walls, np.random.default_rng(seed), PoseHistory(math.inf)
        speeds, rows, counted = np.zeros(2), [(100.0, 0.0, 0.0, 0.0)], Pose()
        self.odometry.add(100.0, counted)
        for seconds, *wanted in legs:
            for _ in range(round(seconds / STEP)):
                speeds += np.clip(wanted - speeds, -STEP * np.array([0.8, 3]), STEP * np.array([0.8, 3]))
                (time, x, y, yaw), (distance, turn) = rows[-1], speeds * STEP
                heading = yaw + turn / 2
                rows.append(
                    (
                        time + STEP,
                        x + distance * math.cos(heading),
                        y + distance * math.sin(heading),
                        yaw + turn,
                    )
                )
                counted = counted.advance(distance, turn * turn_scale)
                self.odometry.add(time + STEP, counted)
        self.track = np.array(rows).T

    def true_poses(self, times):
        return np.column_stack([np.interp(times, self.track[0], column) for column in self.track[1:]])

    def true_pose(self, time):
        return Pose(*self.true_poses([time])[0])

    def stamps(self, period=0.2):
        return np.arange(100 + period, self.track[0, -1] - period, period).tolist()

    def scan(
        self,
        stamp,
        duration=0.0,
        offset=0.0,
        stated=0.0,
        *,
        beams=360,
        noise=0.01,
        reach=8.0,
        mount=Pose(),
        span=math.tau,
        circles=(),
    ):
        """`stated` is the duration that the message claims. A negative span is a clockwise scan."""
        poses = self.true_poses(stamp + offset + duration * np.linspace(-0.5, 0.5, beams))
        cos, sin = np.cos(poses[:, 2]), np.sin(poses[:, 2])
        origins = poses[:, :2] + np.column_stack(
            [cos * mount.x - sin * mount.y, sin * mount.x + cos * mount.y]
        )
        angles = poses[:, 2] + mount.yaw + span * (np.arange(beams) / beams - 0.5)
        ranges = cast(self.walls, origins, angles, circles) + noise * self.rng.standard_normal(beams)
        ranges = np.where(ranges < reach, ranges, np.inf).astype(np.float32)
        return Scan(
            ranges,
            -span / 2,
            span / beams,
            0.05,
            reach,
            stamp,
            Transform.from_pose(mount),
            stated / (beams - 1),
        )
