"""The node around a `RouteBehaviour`: its routes go to the driver on `plan`."""

import math
from typing import Any

from nav_msgs.msg import Path

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.route_behaviour import RouteBehaviour, RouteStatus
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.behaviours.behaviour import StatePublisher
from robolab_ros.ros.driving.job_client import JobClient
from robolab_ros.ros.messages import convert
from robolab_ros.ros.tf import TfListener


class RouteBehaviourNode(BaseNode):
    """A subclass sets `machine`, and calls `advance` with each new view."""

    frames = Declared(Frames)
    machine: RouteBehaviour[Any]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.tf, self._state = TfListener(self), StatePublisher(self)
        self._driver = JobClient(self, Path, "plan", on_end=self._on_end, insists=True)
        self._sent: Floats | None = None
        self._stepped_at = -math.inf

    def advance(self, view: object, frame: str) -> None:
        """One turn of the machine. The view, and so the route, is in that frame."""
        machine, now = self.machine, self.now()
        if machine.finished:
            return
        elapsed, self._stepped_at = now - self._stepped_at, now
        machine.step(view, elapsed if elapsed < math.inf else 0.0)
        self._state.say(machine.state, machine.reason)
        if machine.finished:
            self._driver.withdraw()
        elif machine.route is not None and machine.route is not self._sent:
            self._send(machine.route, frame)

    def on_time_jump(self) -> None:
        self._stepped_at = -math.inf

    def on_stop(self) -> None:
        self._driver.withdraw()

    def _send(self, route: Floats, frame: str) -> None:
        path, self._sent = convert.to_path(route, self.header(frame), self.machine.heading), route
        if not path.poses:
            self._driver.send_no_plan(frame)
            self.machine.leg = RouteStatus.BLOCKED
            return
        if self.machine.heading is None:
            end = path.poses[-1]
            end.pose.orientation.z = end.pose.orientation.w = 0.0
        self.machine.leg = RouteStatus.UNDER_WAY
        self._driver.send(path)

    def _on_end(self, outcome: Outcome) -> None:
        if self.machine.finished or self._sent is None:
            return
        if outcome.cause is Cause.RESTARTED:
            self._sent = None
        elif outcome.cause is Cause.CANCELLED:
            self.machine.state, self._sent = self.machine.fail("cancelled"), None
            self._state.say(self.machine.state, self.machine.reason)
        else:
            self.machine.leg = RouteStatus.ARRIVED if outcome.cause is Cause.ARRIVED else RouteStatus.BLOCKED
