"""The sending end of `goal_status`."""

import uuid

import numpy as np
from action_msgs.msg import GoalStatus

from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.qos import LATCHED


class StatusPublisher:
    """Each job has an id of its own, and is stamped with the time at which it came."""

    def __init__(self, node: BaseNode) -> None:
        self._node, self._job = node, GoalStatus()
        self.publisher = node.publisher(GoalStatus, "goal_status", LATCHED)
        self.publisher.publish(self._job)

    def begin(self, status: int = GoalStatus.STATUS_EXECUTING) -> None:
        self._job = GoalStatus()
        self._job.goal_info.stamp = self._node.get_clock().now().to_msg()
        self._job.goal_info.goal_id.uuid = np.frombuffer(uuid.uuid4().bytes, np.uint8)
        self.end(status)

    def end(self, status: int) -> None:
        self._job.status = status
        self.publisher.publish(self._job)
