"""A held joystick, through the driver's assisted teleoperation."""

from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from rclpy.action import ActionClient

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages.generated_interfaces import find_interface
from robolab_ros.view.latest import steady_time
from robolab_ros.view.waiting import Steps, wait_for

_LET_GO_AFTER = 2.0  # s without a push; the driver has stopped the robot after half a second
_TURN_SHARE, _REVERSE_SHARE = 0.6, 0.5  # of the robot's limits, at full deflection


class Joystick:
    """One hold is one goal. Once that has ended, for whatever reason, its pushes move nothing."""

    def __init__(self, node: BaseNode) -> None:
        self.grip = ""  # the page's name for the hold that has the robot
        self._node, self._pushed_at = node, 0.0
        self._velocities: Any = None
        self._kind = find_interface("nav2_msgs/action/AssistedTeleop")
        self._action = self._kind and ActionClient(node, self._kind, "assisted_teleop")
        if self._action:
            node.closing_hooks.append(self._action.destroy)

    @property
    def available(self) -> bool:
        return bool(self._action and self._action.server_is_ready())

    def hold(self, grip: str, end_job: Steps) -> Steps:
        """It lasts until the hold is over. `end_job` first frees the robot of what it is doing."""
        if not self.available:
            raise JobFailed("no node offers assisted teleoperation")
        self.grip, self._pushed_at = grip, steady_time(self._node)
        # Only during a hold: the driver takes Twist or TwistStamped by who publishes here.
        self._velocities = self._velocities or self._node.publisher(Twist, "cmd_vel_teleop")
        try:
            yield from end_job
            if self.grip == grip:
                yield from self._drive(grip)
        finally:
            self.release(grip)
        return ""

    def _drive(self, grip: str) -> Steps:
        accepted = self._action.send_goal_async(self._kind.Goal())
        try:
            yield from wait_for(self._node, accepted.done, "the driver has not answered")
            if not accepted.result().accepted:
                raise JobFailed("the driver is not active")
            ended = accepted.result().get_result_async()
            while self.grip == grip:
                if ended.done():
                    reason = getattr(ended.result().result, "error_msg", "")
                    raise JobFailed(f"the joystick was let go: {reason or 'the driver has ended it'}")
                if steady_time(self._node) - self._pushed_at > _LET_GO_AFTER:
                    raise JobFailed("the joystick was let go, because the link was too slow")
                yield
        finally:
            accepted.add_done_callback(_cancel)

    def push(self, grip: str, forward: float, left: float) -> None:
        """Each from -1 to 1."""
        if not np.isfinite([forward, left]).all():
            raise InputError("the joystick's position must be finite")
        if grip and grip == self.grip:
            base, twist = self._node.robot.base, Twist()
            twist.linear.x = (
                base.max_speed * float(np.clip(forward, -1, 1)) * (_REVERSE_SHARE if forward < 0 else 1)
            )
            twist.angular.z = base.max_turn_rate * float(np.clip(left, -1, 1)) * _TURN_SHARE
            self._velocities.publish(twist)
            self._pushed_at = steady_time(self._node)

    def release(self, grip: str) -> None:
        if grip and grip == self.grip:
            self._velocities.publish(Twist())
            self._node.destroy_publisher(self._velocities)
            self.grip, self._velocities = "", None


def _cancel(accepted: Any) -> None:
    if accepted.result().accepted:
        accepted.result().cancel_goal_async()
