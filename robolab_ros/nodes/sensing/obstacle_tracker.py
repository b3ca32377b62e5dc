"""Publishes the position and velocity of everything that moves about the robot."""

from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.perception.tracking import ObstacleTracker, TrackerParameters
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.messages import convert
from robolab_ros.ros.sensing.scans import ScanReader, SweepOptions
from robolab_ros.ros.tf import TfListener

_RIM = Footprint.disc(1.0).outline()[::4]
_ARROW_TIME = 1.0  # s of travel that a marker shows


class ObstacleTrackerNode(BaseNode):
    executable = "obstacle_tracker"
    urgent = False
    settings = Declared(TrackerParameters)
    sweep = Declared(SweepOptions)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._tracker = ObstacleTracker(self.settings)
        self._tf = TfListener(self)
        self._obstacles = self.publisher(PointCloud2, "moving_obstacles")
        self._points = self.publisher(PointCloud2, "moving_points")
        self._markers = self.publisher(MarkerArray, "moving_markers")
        self._scans = ScanReader(self, self._tf, self._on_scan)

    def on_parameters(self) -> None:
        self._tracker.settings = self.settings

    def on_time_jump(self) -> None:
        self._tracker = ObstacleTracker(self.settings)

    def _on_scan(self, message: LaserScan) -> None:
        odom, base = self.frames.odom_frame, self.frames.base_frame
        pose = self._tf.pose(odom, base, message.header.stamp)
        scan = self._scans.read(message, base, odom)
        beams, stamp = scan.beams(self.robot.footprint.inscribed_radius), scan.stamp or self.now()
        on_movers = self._tracker.update(beams, pose, stamp, message.header.frame_id)
        header, movers = self.header(odom, message.header.stamp), self._tracker.moving(stamp)
        x, y, vx, vy, radius = movers.T
        ids = [track.id for track in self._tracker.tracks_at(stamp)]
        columns = {"x": x, "y": y, "z": 0 * x, "vx": vx, "vy": vy, "radius": radius, "id": ids}
        self._obstacles.publish(convert.to_table(columns, header))
        self.health.activity = f"moving obstacles: {len(movers)}"
        if self._points.get_subscription_count():
            x, y = pose.apply(beams.ends[on_movers]).T
            self._points.publish(convert.to_table({"x": x, "y": y, "z": 0 * x}, header))
        if self._markers.get_subscription_count():
            self._markers.publish(MarkerArray(markers=[_marker(header, movers)]))


def _marker(header: Header, movers: Floats) -> Marker:
    rims = edges((mover[:2] + mover[4] * _RIM for mover in movers), closed=True)
    arrows = np.column_stack([movers[:, :2], movers[:, :2] + _ARROW_TIME * movers[:, 2:4]])
    marker = Marker(header=header, ns="moving_obstacles", type=Marker.LINE_LIST)
    marker.action = Marker.ADD if len(movers) else Marker.DELETE
    marker.color, marker.scale.x = ColorRGBA(r=0.9, g=0.2, b=0.5, a=1.0), 0.03
    marker.points = [convert.to_point(point) for point in np.vstack([rims, arrows]).reshape(-1, 2).tolist()]
    return marker


main = ObstacleTrackerNode.main
