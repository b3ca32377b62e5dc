"""Lines and circles in; steps down the Gauntlet report's potential field out."""

import math
from typing import Any

import numpy as np
from sensor_msgs.msg import PointCloud2

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.bucket import BucketFinder, BucketParameters
from robolab_ros.core.behaviours.gradient_descent import DescentParameters, GradientDescent, Surroundings
from robolab_ros.core.errors import InputError
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import SENSOR

_LONGEST_LINE = 100.0  # m


class GradientDescentNode(NearbyNode):
    executable = "gradient_descent"
    limits = Declared(DescentParameters)
    bucket_settings = Declared(BucketParameters)
    machine: GradientDescent

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.machine, self._finder = GradientDescent(self.limits), BucketFinder(self.bucket_settings)
        self._lines: Floats = np.empty((0, 4))
        self._scanned = -math.inf  # s
        self._shown = self.machine.potential
        self._sources = self.publisher(PointCloud2, "potential_sources")
        for topic, take in (("segments", self._on_segments), ("circles", self._on_circles)):
            self.subscribe(PointCloud2, topic, self.tf.message_filter(topic, take), SENSOR, required=True)

    def sense(self) -> Surroundings:
        if (potential := self.machine.potential) is not self._shown:
            self._shown, (x, y) = potential, potential.sources.T
            table = {"x": x, "y": y, "z": 0 * x, "weight": potential.weights}
            self._sources.publish(convert.to_table(table, self.header(self.frames.map_frame)))
        age = self.now() - self._scanned
        return Surroundings(*self.pose_and_obstacles(), self._lines, age, self._finder.bucket)

    def on_parameters(self) -> None:
        super().on_parameters()
        self._finder.settings = self.bucket_settings

    def on_time_jump(self) -> None:
        super().on_time_jump()
        self._scanned = -math.inf

    def _on_segments(self, message: PointCloud2) -> None:
        ends = convert.from_table(message, ("x1", "y1", "x2", "y2")).reshape(-1, 2)
        if np.abs(ends).max(initial=0) > _LONGEST_LINE:
            raise InputError(f"a segment lies more than {_LONGEST_LINE:.0f} m from the sensor")
        frame = self.tf.transform(self.frames.map_frame, message.header.frame_id, message.header.stamp)
        self._lines = (ends @ frame.plane + frame.translation[:2]).reshape(-1, 4)
        self._scanned = convert.seconds(message.header.stamp)

    def _on_circles(self, message: PointCloud2) -> None:
        circles = convert.from_table(message, ("x", "y", "radius"))
        frame = self.tf.transform(self.frames.map_frame, message.header.frame_id, message.header.stamp)
        centres = circles[:, :2] @ frame.plane + frame.translation[:2]
        self._finder.see(np.column_stack([centres, circles[:, 2]]), frame.pose)


main = GradientDescentNode.main
