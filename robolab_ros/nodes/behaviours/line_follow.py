"""Follows a line on the floor."""

from typing import Any

from sensor_msgs.msg import Range

from robolab_ros.core.behaviours.line_follow import Floor, LineFollow, LineFollowParameters, front_row
from robolab_ros.ros.nearby import NearbyNode
from robolab_ros.ros.parameters import Declared


class LineFollowNode(NearbyNode):
    executable = "line_follow"
    limits = Declared(LineFollowParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        sensors = front_row(self.needed_sensors("ground", least=2))
        self._ranges_below = self.latest_readings(sensors, Range, "range")
        self.machine = LineFollow(self.limits, sensors)

    def sense(self) -> Floor:
        return Floor(self._ranges_below, self.nearby())


main = LineFollowNode.main
