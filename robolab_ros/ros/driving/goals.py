"""Sending a robot somewhere, and learning how it went."""

import math

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED

_RESEND_AFTER = 2.0  # s without an answer


class GoalClient:
    """Publishes `goal_pose` and follows `goal_status`. A goal that nobody takes up is sent again."""

    def __init__(self, node: BaseNode, prefix: str = "") -> None:
        self._node = node
        self._goal: PoseStamped | None = None
        self._status = GoalStatus.STATUS_UNKNOWN
        self._first_sent = self._last_sent = -math.inf
        self._publisher = node.publisher(PoseStamped, f"{prefix}goal_pose")
        node.subscribe(GoalStatus, f"{prefix}goal_status", self._on_status, LATCHED)
        node.periodic_tasks.append(self._resend)
        node.time_jump_hooks.append(self._forget_stamps)

    @property
    def busy(self) -> bool:
        return self._goal is not None and not (self.succeeded or self.failed)

    @property
    def succeeded(self) -> bool:
        return self._status == GoalStatus.STATUS_SUCCEEDED

    @property
    def failed(self) -> bool:
        return self._status in (GoalStatus.STATUS_ABORTED, GoalStatus.STATUS_CANCELED)

    @property
    def cancelled(self) -> bool:
        """Someone has stopped the robot: a mission must not simply send the next goal."""
        return self._status == GoalStatus.STATUS_CANCELED

    def send(self, frame: str, x: float, y: float, heading: float | None = None) -> None:
        self._goal = PoseStamped(pose=convert.to_pose(Pose(x, y, heading or 0.0)))
        self._goal.header.frame_id = frame
        if heading is None:
            self._goal.pose.orientation.w = 0.0
        self._status, self._first_sent = GoalStatus.STATUS_UNKNOWN, self._node.now()
        self._publish(self._goal)

    def _publish(self, goal: PoseStamped) -> None:
        goal.header = self._node.header(goal.header.frame_id)
        self._last_sent = self._node.now()
        self._publisher.publish(goal)

    def _resend(self) -> None:
        unanswered = self._status == GoalStatus.STATUS_UNKNOWN
        if self._goal is not None and unanswered and self._node.now() - self._last_sent >= _RESEND_AFTER:
            self._publish(self._goal)

    def _on_status(self, message: GoalStatus) -> None:
        if message.status == GoalStatus.STATUS_UNKNOWN:  # the driver has started afresh
            if self.busy:
                self._status = message.status
        elif self._goal is not None and convert.seconds(message.goal_info.stamp) >= self._first_sent - 1e-6:
            self._status = message.status

    def _forget_stamps(self) -> None:
        self._first_sent = self._last_sent = -math.inf
