"""Wheel angles in, the robot's pose in the odom frame out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros import convert
from robolab_ros.ros.node import BaseNode
from robolab_ros.ros.parameters import Declared, Frames
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.tf import TfPublisher

_RESTART = 1.0  # s; stamps that fall back further have started again, the others are only late
_LEAST_VARIANCE = 1e-9  # filters downstream cannot invert a zero
_SPEED_WINDOW = 0.1  # s over which the speed's variance is stated


@dataclass(frozen=True)
class OdometryOptions(Parameters):
    left_joint: str = parameter("left_wheel_joint", "Left wheel's name; if absent, the one with 'left' in it")
    right_joint: str = parameter(
        "right_wheel_joint", "Right wheel's name; if absent, the one with 'right' in it"
    )
    initial_pose: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0), "x, y and yaw at the start", "m, rad", fixed=True
    )
    publish_tf: bool = parameter(True, "Publish odom -> base")
    publish_correction: bool = parameter(False, "Publish map -> odom; only where no other node does")

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.initial_pose) != 3:
            raise InputError(f"initial_pose must be [x, y, yaw], not {list(self.initial_pose)}")


class OdometryNode(BaseNode):
    executable = "odometry"
    wheels = Declared(OdometryParameters)
    options = Declared(OdometryOptions)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._odometry = WheelOdometry(self.wheels, Pose(*self.options.initial_pose))
        self._correction = Pose()  # odom in map
        self._stamp = -np.inf
        self._message = Odometry()
        self._tf = TfPublisher(self)
        self._publisher = self.publisher(Odometry, "odom")
        self.subscribe(JointState, "joint_states", self._on_joints, SENSOR, timeout=1.0)

    def on_parameters(self) -> None:
        self._odometry.parameters = self.wheels

    def on_time_jump(self) -> None:
        self._stamp = -np.inf
        self._odometry.forget_encoders()

    def _on_joints(self, message: JointState) -> None:
        left = _angle(message, self.options.left_joint, "left")
        right = _angle(message, self.options.right_joint, "right")
        stamp = convert.seconds(message.header.stamp) or self.now()
        if stamp < self._stamp - _RESTART:
            self.time_jumped()
        if stamp > self._stamp:
            self._odometry.update(stamp, left, right)
            self._stamp = stamp
            self._publish(
                message.header.stamp if convert.seconds(message.header.stamp) else convert.to_stamp(stamp)
            )

    def _publish(self, stamp: Any) -> None:
        frames, odometry, message = self.frames, self._odometry, self._message
        links = {(frames.odom_frame, frames.base_frame): odometry.pose} if self.options.publish_tf else {}
        if self.options.publish_correction:
            links[frames.map_frame, frames.odom_frame] = self._correction
        if links:
            self._tf.send(stamp, links)
        message.header.stamp, message.header.frame_id = stamp, frames.odom_frame
        message.child_frame_id = frames.base_frame
        convert.to_pose(odometry.pose, message.pose.pose)
        message.pose.covariance = convert.to_covariance(odometry.covariance + _LEAST_VARIANCE * np.eye(3))
        message.twist.twist.linear.x, message.twist.twist.angular.z = odometry.velocity
        separation = self.wheels.wheel_separation
        wheels = (
            self.wheels.wheel_noise**2 * sum(map(abs, odometry.velocity.wheels(separation))) / _SPEED_WINDOW
        )
        message.twist.covariance[[0, 7, 35]] = (
            np.array([wheels / 4, 0, wheels / separation**2]) + _LEAST_VARIANCE
        )
        self._publisher.publish(message)


def _angle(message: JointState, name: str, side: str) -> float:
    names = list(message.name)
    if len(names) != len(message.position):
        raise InputError(f"{len(names)} joints came with {len(message.position)} positions")
    if name not in names:
        likely = [joint for joint in names if side in joint.lower() and "wheel" in joint.lower()]
        if len(likely) != 1:
            raise InputError(f"there is no joint '{name}' among {names[:10]}; set {side}_joint")
        name = likely[0]
    return message.position[names.index(name)]


main = OdometryNode.main
