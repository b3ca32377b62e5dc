"""The node around a state machine."""

import math
from functools import partial
from typing import Any

import numpy as np
from std_msgs.msg import String
from std_srvs.srv import Trigger

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.machine import FAILED, StateMachine
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.core.robot import Sensor
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.driving.velocity import CommandType, DelayOptions, VelocityPublisher
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.tf import TfListener

SILENCE = 0.4  # s without a reading or a pose, after which the robot stops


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
    delay_options = Declared(DelayOptions)
    frames = Declared(Frames)
    period = 0.05  # s
    machine: StateMachine[Any]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.tf = TfListener(self)
        self._velocity = VelocityPublisher(self, self.command_type, self.frames.base_frame, self.odometry)
        self._state = StatePublisher(self)
        self.create_service(Trigger, "cancel", self._on_cancel)
        self.every(self.period, self._step)

    def sense(self) -> Any:
        """What the machine is given; None, or TransformMissing, stops the robot for this step."""
        raise TypeError(f"{type(self).__name__} must define sense()")

    def reason_to_stop(self) -> str:
        """Why its senses cannot be trusted now, beyond a missing input; empty if they can."""
        return ""

    @property
    def command_delay(self) -> float:
        """s from a command to the wheels, as measured or given."""
        return self._velocity.delay

    def odometry(self) -> PoseHistory:
        """The base's recent poses in the odom frame."""
        return self.tf.history(self.frames.odom_frame, self.frames.base_frame)

    def pose_in(self, frame: str) -> Pose:
        """Where the base will be when the next command takes effect. Stale transforms are missing."""
        odom, base = self.frames.odom_frame, self.frames.base_frame
        pose, age = self.tf.latest(frame, base)
        if age > SILENCE:
            raise TransformMissing(f"'{base}' in '{frame}' has stopped")
        if not len(self.odometry()):
            return pose
        return self.tf.pose(frame, odom) @ self._velocity.predicted_pose()

    def needed_sensors(self, kind: str, least: int = 1) -> list[Sensor]:
        """Those in the robot's file. A robot that has too few cannot run this behaviour."""
        sensors = self.robot.sensors_of(kind)
        if len(sensors) < least:
            raise InputError(
                f"the robot {self.robot.name} has {len(sensors)} sensors of type {kind}; this needs {least}"
            )
        return sensors

    def latest_readings(self, sensors: list[Sensor], kind: Any, field: str) -> Floats:
        """An array that always holds that field of each sensor's last message. They are required inputs."""
        readings = np.zeros(len(sensors))

        def take(index: int, message: Any) -> None:
            value = getattr(message, field)
            if math.isnan(value):
                raise InputError(f"the {field} is NaN")
            readings[index] = min(max(value, 0.0), 1e9)

        for index, sensor in enumerate(sensors):
            self.subscribe(kind, sensor.topic, partial(take, index), SENSOR, timeout=SILENCE)
        return readings

    def on_parameters(self) -> None:
        """Where the node declares a `limits`, the machine's `limits` follows it."""
        if hasattr(self, "limits"):
            self.machine.limits = self.limits  # type: ignore[attr-defined]

    def on_stop(self) -> None:
        self._velocity.send(STOP)

    def _on_cancel(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = not self.machine.finished
        if response.success:
            self.machine.state = self.machine.fail("cancelled")
            self._velocity.send(STOP)
        return response

    def _step(self) -> None:
        try:
            stopped = bool(self.health.missing_inputs())
            if not stopped and (reason := self.reason_to_stop()):
                self.health.problem("senses", f"stopped: {reason}", seconds=2)
                stopped = True
            senses = None if stopped else self.sense()
        except TransformMissing as missing:
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)
            senses = None
        self._velocity.send(STOP if senses is None else self.machine.step(senses, self.period))
        self._state.say(self.machine.state, self.machine.reason)
