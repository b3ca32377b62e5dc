"""The base of missions that steer by `openings` and by one more message made from the same scan."""

from collections.abc import Callable
from functools import partial
from typing import Any

from sensor_msgs.msg import LaserScan, PointCloud2

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.openings import Opening
from robolab_ros.ros.behaviours.route_behaviour import RouteBehaviourNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.openings import from_openings
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.sensing.scans import ScanReader

_SILENCE = 2.0  # s
_MOST_WAITING = 10


class OpeningsNode(RouteBehaviourNode):
    def __init__(self, kind: Any, topic: str, **options: Any) -> None:
        super().__init__(**options)
        self._halves: dict[int, list[Any]] = {}  # by stamp: the openings and the other message
        self._listen(PointCloud2, "openings", partial(self._pair, 0))
        self._listen(kind, topic, partial(self._pair, 1))

    def view(self, pose: Pose, message: Any, openings: list[Opening]) -> object:
        """What the machine is given. The pose is in the odometry's frame, the openings in the base's."""
        raise TypeError(f"{type(self).__name__} must define view()")

    def _listen(self, kind: Any, topic: str, callback: Callable[[Any], None]) -> None:
        if kind is LaserScan:
            self.scans = ScanReader(self, self.tf, callback, topic, _SILENCE)
        else:
            self.subscribe(kind, topic, self.tf.message_filter(topic, callback), SENSOR, timeout=_SILENCE)

    def _pair(self, place: int, message: Any) -> None:
        frames, stamp = self.frames, message.header.stamp
        halves = self._halves.setdefault(convert.nanoseconds(stamp), [None, None])
        halves[place] = message
        if len(self._halves) > _MOST_WAITING:
            del self._halves[next(iter(self._halves))]
        table, other = halves
        if table is not None and other is not None:
            openings = from_openings(table, self.tf.pose(frames.base_frame, table.header.frame_id, stamp))
            pose = self.tf.pose(frames.odom_frame, frames.base_frame, stamp)
            self.advance(self.view(pose, other, openings), frames.odom_frame)
            halves[:] = None, None
