"""Nav2's assisted teleoperation, on the driver."""

from typing import Any

from std_msgs.msg import Empty

from robolab_ros.core.control.assisted_teleop import AssistedTeleop
from robolab_ros.nodes._driver_actions import JobAction
from robolab_ros.nodes._driver_jobs import DriverJobs
from robolab_ros.ros.driving.actions import to_duration
from robolab_ros.ros.driving.velocity import VelocitySubscription


class AssistedTeleopAction(JobAction):
    name, type_name = "assisted_teleop", "AssistedTeleop"

    def __init__(self, node: DriverJobs) -> None:
        super().__init__(node)
        self._teleop = AssistedTeleop()
        self._commands = VelocitySubscription(
            node, "cmd_vel_teleop", lambda wanted: self._teleop.command(wanted)
        )
        if self.kind:
            node.subscribe(Empty, "preempt_teleop", self._on_preempt)

    def begin(self, goal: Any) -> None:
        self._teleop = AssistedTeleop()
        self._commands.match()
        self.node.start_job(self._teleop)

    def report(self) -> None:
        self._commands.match()
        self.feedback(current_teleop_duration=to_duration(self.elapsed))

    def _on_preempt(self, _: Empty) -> None:
        self._teleop.released = True
