"""The Gauntlet's mission: find the bucket by its shape, exploring if need be, and send the robot to it."""

import math
from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan, PointCloud2

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.bucket import BucketFinder, BucketParameters
from robolab_ros.core.behaviours.exploration import Exploration
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap
from robolab_ros.ros import convert
from robolab_ros.ros.mission import MissionNode
from robolab_ros.ros.parameters import Declared
from robolab_ros.ros.qos import SENSOR

_WORTH_RESENDING = 0.015  # m that the bucket's estimate has moved
_LAST_LOOK = 2.0  # s


class BucketSeekerNode(MissionNode):
    """The goal is the bucket's centre, so the driver needs a `stand_off` a little over `bucket_radius`."""

    executable = "bucket_seeker"
    settings = Declared(BucketParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        settings = self.settings
        self._finder = BucketFinder(settings)
        # Only what was near enough to show its shape counts as seen.
        self._seen = OccupancyMap(
            MapParameters(resolution=settings.robot_radius / 3.4, max_range=settings.sight)
        )
        self._exploration = Exploration(self, settings.robot_radius)
        self._sent: Floats | None = None
        self._waited = 0.0
        self.subscribe(
            PointCloud2, "circles", self.tf.message_filter("circles", self._on_circles), SENSOR, required=True
        )
        if not settings.goal:
            self.subscribe(
                LaserScan, "scan", self.tf.message_filter("scan", self._on_scan), SENSOR, required=True
            )

    def on_parameters(self) -> None:
        self._finder.settings = self.settings

    def think(self, pose: Pose) -> None:
        bucket = self._finder.bucket
        if bucket is None:
            self._search(pose)
        elif self._sent is not None and self.goals.failed:
            self.finish(False, "the bucket cannot be reached")
        elif self._sent is not None and self.goals.succeeded:
            self._confirm()
        else:
            self._approach(bucket, pose)

    def _search(self, pose: Pose) -> None:
        self._sent, grid = None, self._seen.grid()
        self._waited = 0.0 if grid and self._exploration.carry_on(grid, pose) else self._waited + self.period
        if self._waited > _LAST_LOOK:
            self.finish(False, "there is no bucket in all that can be reached")

    def _approach(self, bucket: Floats, pose: Pose) -> None:
        # A bucket wider than expected is as if its centre were nearer.
        toward_robot = (pose.position - bucket[:2]) / max(pose.distance_to(bucket), 1e-6)
        goal = bucket[:2] + toward_robot * (bucket[2] - self.settings.bucket_radius)
        if self._sent is None or math.dist(goal, self._sent) > _WORTH_RESENDING:
            self._sent, self._waited = goal, 0.0
            self._exploration.interrupt()
            self.go(goal)
            self.state.say("approaching")

    def _confirm(self) -> None:
        self._waited += self.period
        if self._finder.certain:
            self.finish(True, "at the bucket")
        elif self._waited > _LAST_LOOK:
            self._finder.reject()
            self._sent, self._waited = None, 0.0

    def _on_circles(self, message: PointCloud2) -> None:
        circles, stamp = convert.from_table(message, ("x", "y", "radius")), message.header.stamp
        frame = self.tf.transform(self.frames.map_frame, message.header.frame_id, stamp)
        centres = circles[:, :2] @ frame.plane + frame.translation[:2]
        self._finder.see(np.column_stack([centres, circles[:, 2]]), frame.pose)

    def _on_scan(self, message: LaserScan) -> None:
        pose = self.tf.pose(self.frames.map_frame, self.frames.base_frame, message.header.stamp)
        self._seen.add_scan(
            self.tf.scan(message, self.frames.base_frame).beams(self.settings.robot_radius), pose
        )


main = BucketSeekerNode.main
