"""The node around a state machine."""

from typing import Any

from std_msgs.msg import String

from robolab_ros.core.behaviours.machine import FAILED, StateMachine
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.ros.health import ERROR
from robolab_ros.ros.node import BaseNode
from robolab_ros.ros.parameters import Declared
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.velocity import CommandType, VelocityPublisher


class StatePublisher:
    """Says on `state` what a node is doing. Once it is over, that is "done: why" or "failed: why"."""

    def __init__(self, node: BaseNode) -> None:
        self._health, self._publisher = node.health, node.publisher(String, "state", LATCHED)
        self._said = ""

    def say(self, state: str, reason: str = "") -> None:
        text = f"{state}: {reason}" if reason else state
        if text != self._said:
            self._said = self._health.activity = text
            self._health.clear("state")
            if state == FAILED:
                self._health.problem("state", text, ERROR)
            self._publisher.publish(String(data=text))


class BehaviourNode(BaseNode):
    """A subclass sets `machine` and gives `sense`. The robot stands while a required input is missing."""

    command_type = Declared(CommandType)
    period = 0.05  # s
    machine: StateMachine[Any]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._velocity = VelocityPublisher(self, self.command_type)
        self._state = StatePublisher(self)
        self.every(self.period, self._step)

    def sense(self) -> Any:
        """What the machine is given; None, or TransformMissing, stops the robot for this turn."""
        raise TypeError(f"{type(self).__name__} must define sense()")

    def on_stop(self) -> None:
        self._velocity.send(STOP)

    def _step(self) -> None:
        try:
            senses = None if self.health.missing_inputs() else self.sense()
        except TransformMissing as missing:
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)
            senses = None
        self._velocity.send(STOP if senses is None else self.machine.step(senses, self.period))
        self._state.say(self.machine.state, self.machine.reason)
