"""Keeps to the middle of a corridor and leaves it by the first exit."""

from typing import Any

from sensor_msgs.msg import PointCloud2

from robolab_ros.core.behaviours.corridor import CorridorParameters, CorridorView, TakeFirstExit
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.openings import Opening
from robolab_ros.nodes.missions._openings import OpeningsNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert


class CorridorNode(OpeningsNode):
    executable = "corridor"
    settings = Declared(CorridorParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(PointCloud2, "segments", **options)
        self.machine = TakeFirstExit(self.settings)

    def view(self, pose: Pose, message: PointCloud2, openings: list[Opening]) -> CorridorView:
        frame = self.tf.pose(self.frames.base_frame, message.header.frame_id, message.header.stamp)
        ends = convert.from_table(message, ("x1", "y1", "x2", "y2")).reshape(-1, 2)
        return CorridorView(pose, frame.apply(ends).reshape(-1, 4), openings)


main = CorridorNode.main
