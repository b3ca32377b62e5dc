"""Where the robot is, where it has been, and whether that is still known."""

import math
from collections import deque
from contextlib import suppress

from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Frames
from robolab_ros.ros.tf import TfListener
from robolab_ros.view.latest import steady_time

_STALE = 2.0  # s without a transform
_TRAIL_POINTS = 2000
_LEAP = 1.0  # m between two looks; the robot has not driven that
_AT_REST = 1.0  # s without a step


class RobotTrack:
    def __init__(self, node: BaseNode, tf: TfListener, frames: Frames) -> None:
        self.frame = frames.odom_frame  # that everything is shown in
        self.pose: Pose | None = None  # the last that is known, which may not be fresh
        self.fresh = False
        self.trail: deque[tuple[float, float]] = deque(maxlen=_TRAIL_POINTS)
        self._node, self._tf, self._frames = node, tf, frames
        self._heard: dict[bool, float] = {}  # when odometry (True) and its correction (False) last came
        self._odometry, self._moved_at = Pose(), -math.inf
        self._step = node.robot.radius / 3  # m
        tf.listeners.append(self._on_transform)
        node.time_jump_hooks.append(self._heard.clear)

    @property
    def moving(self) -> bool:
        return steady_time(self._node) - self._moved_at < _AT_REST

    def update(self) -> None:
        frames, now, before = self._frames, steady_time(self._node), self.pose
        has_map = self._node.count_publishers(self._node.resolve_topic_name("map"))
        mapped = has_map or self._tf.connects(frames.map_frame, frames.odom_frame)
        self.frame, self.pose = frames.map_frame if mapped else frames.odom_frame, None
        with suppress(TransformMissing):
            self.pose = self._tf.pose(self.frame, frames.base_frame)
            odometry = self._tf.pose(frames.odom_frame, frames.base_frame)
            if _differ(odometry, self._odometry, self._step / 3):
                self._odometry, self._moved_at = odometry, now if before else -math.inf
        self.fresh = self.pose is not None and all(now - at < _STALE for at in self._heard.values())
        if not (self.pose and before and self.fresh) or self.pose.distance_to(before) > _LEAP:
            self.trail.clear()
        elif not self.trail or math.dist(self.trail[-1], self.pose[:2]) > self._step:
            self.trail.append((round(self.pose.x, 3), round(self.pose.y, 3)))

    def _on_transform(self, parent: str, child: str, _: float) -> None:
        if self._frames.odom_frame in (parent, child):
            self._heard[parent == self._frames.odom_frame] = steady_time(self._node)


def _differ(one: Pose, other: Pose, distance: float) -> bool:
    return one.distance_to(other) > distance or abs(math.remainder(one.yaw - other.yaw, math.tau)) > 0.05
