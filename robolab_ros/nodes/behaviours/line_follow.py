"""Follows a line on the floor."""

from typing import Any

from sensor_msgs.msg import Range

from robolab_ros.core.behaviours.line_follow import Floor, LineFollow, LineFollowParameters, front_row
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.behaviour import SILENCE
from robolab_ros.ros.behaviours.nearby import NearbyNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import SENSOR


class LineFollowNode(NearbyNode):
    executable = "line_follow"
    limits = Declared(LineFollowParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        sensors = front_row(self.needed_sensors("ground", least=2))
        self._ranges_below = self.latest_readings(sensors, Range, "range")
        self._age = 0.0  # s; of the readings as they arrive, smoothed
        self.subscribe(Range, sensors[0].topic, self._note_age, SENSOR)
        self.machine = LineFollow(self.limits, sensors)

    def sense(self) -> Floor:
        return Floor(self._ranges_below, self.nearby(), self._age + self.command_delay)

    def _note_age(self, message: Range) -> None:
        age = self.now() - convert.seconds(message.header.stamp)
        if 0 <= age < SILENCE:  # else the stamp is by another clock
            self._age += 0.1 * (age - self._age)


main = LineFollowNode.main
