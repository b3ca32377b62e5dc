"""The Gauntlet's mission: find the bucket by its shape, exploring if need be, and send the robot to it."""

from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan, PointCloud2

from robolab_ros.core.behaviours.bucket import BucketParameters
from robolab_ros.core.behaviours.bucket_search import BucketSearch
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.mission import MissionNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.sensing.scans import ScanReader, SweepOptions


class BucketSeekerNode(MissionNode):
    """The goal is the bucket's centre, so the driver needs a `stand_off` a little over `bucket_radius`."""

    executable = "bucket_seeker"
    settings = Declared(BucketParameters)
    sweep = Declared(SweepOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._search = BucketSearch(self, self.settings)
        self.subscribe(
            PointCloud2, "circles", self.tf.message_filter("circles", self._on_circles), SENSOR, required=True
        )
        if not self.settings.goal:
            self._scans = ScanReader(self, self.tf, self._on_scan)

    def on_parameters(self) -> None:
        self._search.finder.settings = self.settings

    def think(self, pose: Pose) -> None:
        self._search.step(pose, self.period)

    def _on_circles(self, message: PointCloud2) -> None:
        circles, stamp = convert.from_table(message, ("x", "y", "radius")), message.header.stamp
        frame = self.tf.transform(self.frames.map_frame, message.header.frame_id, stamp)
        centres = circles[:, :2] @ frame.plane + frame.translation[:2]
        self._search.finder.see(np.column_stack([centres, circles[:, 2]]), frame.pose)

    def _on_scan(self, message: LaserScan) -> None:
        pose = self.tf.pose(self.frames.map_frame, self.frames.base_frame, message.header.stamp)
        scan = self._scans.read(message, self.frames.base_frame, self.frames.odom_frame)
        self._search.seen.add_scan(scan.beams(self.settings.robot_radius), pose)


main = BucketSeekerNode.main
