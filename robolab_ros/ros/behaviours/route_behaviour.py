"""The node around a `RouteBehaviour`: its routes go to the driver on `plan`."""

import math
from typing import Any

import numpy as np
from action_msgs.msg import GoalStatus
from nav_msgs.msg import Path

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.route_behaviour import RouteBehaviour, RouteStatus
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.behaviours.behaviour import StatePublisher
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener

_RESEND_AFTER = 2.0  # s without an answer
_ROUTE_STATUS = {
    GoalStatus.STATUS_SUCCEEDED: RouteStatus.ARRIVED,
    GoalStatus.STATUS_ABORTED: RouteStatus.BLOCKED,
}


class RouteBehaviourNode(BaseNode):
    """A subclass sets `machine`, and calls `advance` with each new view."""

    frames = Declared(Frames)
    machine: RouteBehaviour[Any]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.tf, self._state = TfListener(self), StatePublisher(self)
        self._plans = self.publisher(Path, "plan")
        self._sent: Floats | None = None
        self._sent_at = self._stepped_at = -math.inf
        self._answered = True
        self.subscribe(GoalStatus, "goal_status", self._on_status, LATCHED)

    def advance(self, view: object, frame: str) -> None:
        """One turn of the machine. The view, and so the route, is in that frame."""
        machine, now = self.machine, self.now()
        if machine.finished:
            return
        elapsed, self._stepped_at = now - self._stepped_at, now
        machine.step(view, elapsed if elapsed < math.inf else 0.0)
        self._state.say(machine.state, machine.reason)
        unheard = not self._answered and now - self._sent_at > _RESEND_AFTER
        if machine.finished:
            self._withdraw()
        elif machine.route is not None and (machine.route is not self._sent or unheard):
            self._send(machine.route, frame)

    def on_time_jump(self) -> None:
        self._sent_at = self._stepped_at = -math.inf

    def on_stop(self) -> None:
        self._withdraw()

    def _send(self, route: Floats, frame: str) -> None:
        path = convert.to_path(route, self.header(frame), self.machine.heading)
        if path.poses and self.machine.heading is None:
            end = path.poses[-1]
            end.pose.orientation.z = end.pose.orientation.w = 0.0
        self._sent, self._sent_at, self._answered = route, self.now(), False
        self._plans.publish(path)

    def _withdraw(self) -> None:
        if self._sent is not None and len(self._sent) and self.machine.leg is not RouteStatus.ARRIVED:
            self._send(np.empty((0, 2)), self.frames.odom_frame)

    def _on_status(self, message: GoalStatus) -> None:
        if self.machine.finished or self._sent is None:
            return
        if message.status == GoalStatus.STATUS_UNKNOWN:  # the driver has started afresh
            self._answered = self.machine.leg is not RouteStatus.UNDER_WAY
        elif message.status == GoalStatus.STATUS_CANCELED:
            self.machine.state, self._sent = self.machine.fail("cancelled"), None
            self._state.say(self.machine.state, self.machine.reason)
        elif convert.seconds(message.goal_info.stamp) >= self._sent_at - 1e-6:
            self._answered, self.machine.leg = True, _ROUTE_STATUS.get(message.status, RouteStatus.UNDER_WAY)
