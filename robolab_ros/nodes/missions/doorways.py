"""Goes from room to room, by the doorways that it sees and the centre of each open area."""

from typing import Any

from sensor_msgs.msg import LaserScan

from robolab_ros.core.behaviours.doorways import DoorwayParameters, RoomToRoom, RoomView
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.openings import Opening
from robolab_ros.nodes.missions._openings import OpeningsNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.sensing.scans import SweepOptions


class DoorwaysNode(OpeningsNode):
    executable = "doorways"
    settings = Declared(DoorwayParameters)
    sweep = Declared(SweepOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(LaserScan, "scan", **options)
        self.machine = RoomToRoom(self.settings)

    def view(self, pose: Pose, message: LaserScan, openings: list[Opening]) -> RoomView:
        scan = self.scans.read(message, self.frames.base_frame, self.frames.odom_frame)
        return RoomView(pose, scan.beams(self.settings.robot_radius), openings)


main = DoorwaysNode.main
