"""Wheel angles in, the robot's pose in the odom frame out; and from fixes, where that frame is in the map."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import PointStamped, PoseWithCovarianceStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.odometry.drift import DriftLearner
from robolab_ros.core.odometry.gyro import Gyroscope
from robolab_ros.core.odometry.kalman_filter import CorrectionParameters, Fix, PoseKalmanFilter, Sample
from robolab_ros.core.odometry.wheels import Encoders, OdometryParameters, WheelOdometry
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.base.resume import ResumeFile
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fixes import from_fix, to_estimate
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.tf import TfListener, TfPublisher

_RESTART = 1.0  # s; stamps that fall back further have started again, the others are only late
_SILENCE = 1.0  # s without wheel angles that is a fault
_LEAST_VARIANCE = 1e-9  # filters downstream cannot invert a zero
_FLOOR = _LEAST_VARIANCE * np.eye(3)
_SPEED_WINDOW = 0.1  # s over which the speed's variance is stated
_SLIP = (
    "the gyro and the wheels disagree: the wheels slip, or the robot is pushed; the heading follows the gyro"
)
_SAVED_ROWS = 13  # of three numbers: see _save


@dataclass(frozen=True)
class OdometryOptions(Parameters):
    left_joint: str = parameter("left_wheel_joint", "Left wheel's name; if absent, the one with 'left' in it")
    right_joint: str = parameter(
        "right_wheel_joint", "Right wheel's name; if absent, the one with 'right' in it"
    )
    initial_pose: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0), "x, y and yaw at the start", "m, rad", fixed=True
    )
    imu_topic: str = parameter(
        "", "Take turns from this Imu topic; empty: from the robot's gyro, if it has one", fixed=True
    )
    resume: bool = parameter(True, "After a restart, carry on from the last pose", fixed=True)
    publish_tf: bool = parameter(True, "Publish odom -> base")
    publish_correction: bool = parameter(False, "Publish map -> odom; only where no other node does")
    learn_drift: bool = parameter(
        False, "Learn from fixes how the wheels misjudge turns, and allow for it in odom"
    )
    position_deviation: float = parameter(0.02, "Deviation of a position_fix", "m", 0.0, 100.0)
    position_offset: tuple[float, ...] = parameter((0.0, 0.0), "Its receiver's place in the base frame", "m")
    compass_deviation: float = parameter(0.03, "Deviation of a compass_fix", "rad", 0.0, 3.0)
    north: float = parameter(math.pi / 2, "Direction of north in the map frame", "rad", -6.2832, 6.2832)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.initial_pose) != 3:
            raise InputError(f"initial_pose must be [x, y, yaw], not {list(self.initial_pose)}")
        if len(self.position_offset) != 2:
            raise InputError(f"position_offset must be [x, y], not {list(self.position_offset)}")


class OdometryNode(BaseNode):
    executable = "odometry"
    wheels = Declared(OdometryParameters)
    options = Declared(OdometryOptions)
    fixes = Declared(CorrectionParameters)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        start = Pose(*self.options.initial_pose)
        self._odometry = WheelOdometry(self.wheels, start)
        self._correction = PoseKalmanFilter(self.fixes, start)
        self._learner = DriftLearner(self._odometry, self._correction)
        self._file = ResumeFile(self, "joint_states", 3 * _SAVED_ROWS, start) if self.options.resume else None
        self._stamp = self._heard = -math.inf
        self._message = Odometry()
        self._tf = TfPublisher(self)
        self._publisher = self.publisher(Odometry, "odom")
        self._corrected = self.publisher(PoseWithCovarianceStamped, "corrected_pose")
        self.subscribe(JointState, "joint_states", self._on_joints, SENSOR, timeout=_SILENCE)
        self.subscribe(PoseWithCovarianceStamped, "pose_fix", self._on_pose, SENSOR)
        self.subscribe(PointStamped, "position_fix", self._on_position, SENSOR)
        self.subscribe(Vector3Stamped, "compass_fix", self._on_compass, SENSOR)
        if topic := self.options.imu_topic or next((s.topic for s in self.robot.sensors_of("gyro")), ""):
            gyro = self._odometry.gyro = Gyroscope()
            self.subscribe(
                Imu, topic, partial(self._on_imu, gyro, TfListener(self)), SENSOR, timeout=_SILENCE
            )

    def on_parameters(self) -> None:
        self._odometry.parameters, self._correction.parameters = self.wheels, self.fixes

    def on_time_jump(self) -> None:
        self._stamp = self._heard = -math.inf
        self._correction.forget_stamps()

    def _on_joints(self, joints: JointState) -> None:
        try:
            left, right, are_speeds = _wheels(joints, self.options)
        except InputError:
            if joints.name and self.now() - self._heard < _SILENCE:
                return  # other joints share the topic
            raise
        self._heard = self.now()
        stamp = (
            joints.header.stamp
            if convert.nanoseconds(joints.header.stamp)
            else self.get_clock().now().to_msg()
        )
        time, odometry = convert.seconds(stamp), self._odometry
        if time < self._stamp - _RESTART:
            self.time_jumped()
        if time <= self._stamp or (odometry.encoders is None and not self._resume(time)):
            return
        jumps = odometry.jumps
        (odometry.update_from_speeds if are_speeds else odometry.update)(time, left, right)
        if odometry.jumps > jumps:
            self.health.problem("jump", "a wheel's counter jumped; that step is estimated", seconds=2)
        if odometry.gyro:
            self._report(odometry.gyro)
        self._stamp, sample = time, Sample(time, odometry.pose, odometry.covariance)
        self._correction.follow(sample)
        if self.options.learn_drift:
            self._learner.learn()
        self._save()
        self._publish(stamp, sample)

    def _on_imu(self, gyro: Gyroscope, tf: TfListener, message: Imu) -> None:
        if message.angular_velocity_covariance[0] < 0:
            raise InputError("this IMU says that it measures no angular velocity")
        base, rates = self.frames.base_frame, message.angular_velocity
        mount = Transform(rotation=tf.transform(base, message.header.frame_id or base).rotation)
        in_base = mount @ Transform((rates.x, rates.y, rates.z))
        gyro.add(convert.seconds(message.header.stamp) or self.now(), in_base.translation[2])

    def _report(self, gyro: Gyroscope) -> None:
        bias = f"{gyro.bias:.4f} rad/s" if gyro.calibrated else "unknown until the robot has stood for 1 s"
        self.health.values["gyro bias"] = bias
        if gyro.slipping:
            self.health.problem("slip", _SLIP, seconds=2)

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        self._correct(from_fix(message, self.frames.map_frame))

    def _on_position(self, message: PointStamped) -> None:
        # The frame is not looked at: Webots gives world coordinates under the receiver's name.
        place, covariance = convert.from_point(message.point), self.options.position_deviation**2 * np.eye(2)
        stamp = convert.seconds(message.header.stamp)
        self._correct(Fix.position(stamp, place, covariance, self.options.position_offset))

    def _on_compass(self, message: Vector3Stamped) -> None:
        x, y = message.vector.x, message.vector.y
        if not 0 < math.hypot(x, y) < math.inf:
            raise InputError(f"north must be a direction, not ({x}, {y})")
        yaw, stamp = self.options.north - math.atan2(y, x), convert.seconds(message.header.stamp)
        self._correct(Fix.heading(stamp, yaw, self.options.compass_deviation**2))

    def _correct(self, fix: Fix) -> None:
        correction = self._correction
        correction.add(fix if fix.stamp else fix._replace(stamp=self._stamp))
        self.health.values.update({"fixes used": correction.used, "fixes left out": correction.left_out})

    def _publish(self, stamp: Any, sample: Sample) -> None:
        frames = self.frames
        links = {(frames.odom_frame, frames.base_frame): sample.pose} if self.options.publish_tf else {}
        if self.options.publish_correction:
            links[frames.map_frame, frames.odom_frame] = self._correction.odom_in_map
        if links:
            self._tf.send(stamp, links)
        if self._publisher.get_subscription_count():
            self._publisher.publish(self._to_odometry(stamp))
        if self._corrected.get_subscription_count():
            header = self.header(frames.map_frame, stamp)
            self._corrected.publish(to_estimate(*self._correction.estimate(sample), header))

    def _to_odometry(self, stamp: Any) -> Odometry:
        frames, odometry, message = self.frames, self._odometry, self._message
        message.header.stamp, message.header.frame_id = stamp, frames.odom_frame
        message.child_frame_id = frames.base_frame
        convert.to_pose(odometry.pose, message.pose.pose)
        message.pose.covariance = convert.to_covariance(odometry.covariance + _FLOOR)
        message.twist.twist.linear.x, message.twist.twist.angular.z = odometry.velocity
        for index, variance in zip((7, 0, 35), (0, *odometry.velocity_variances(_SPEED_WINDOW)), strict=True):
            message.twist.covariance[index] = variance + _LEAST_VARIANCE
        return message

    def _save(self) -> None:
        """Before publishing, so that the file is never behind what others have heard."""
        odometry, correction, anchor = self._odometry, self._correction, self._correction.anchor
        if self._file and odometry.encoders:
            values = [*odometry.encoders, *odometry.pose, *correction.odom_in_map, *anchor.pose]
            for covariance in (odometry.covariance, anchor.covariance, correction.anchor_covariance):
                values += covariance.ravel().tolist()
            self._file.save(values)

    def _resume(self, time: float) -> bool:
        """Take up what an earlier process saved. False while it cannot be told whose wheels these are."""
        if self._file is None:
            return True
        if not self._file.find_publishers():
            return False
        saved = self._file.load()
        if saved and saved[0] <= time:  # a world whose time has started again is a new one
            rows, odometry, correction = np.reshape(saved, (_SAVED_ROWS, 3)), self._odometry, self._correction
            odometry.encoders = Encoders(*saved[:3])
            odometry.pose, correction.odom_in_map, anchor = (Pose(*row) for row in rows[1:4].tolist())
            odometry.covariance, at_anchor, correction.anchor_covariance = rows[4:].reshape(3, 3, 3)
            correction.anchor = Sample(-math.inf, anchor, at_anchor)
            self.health.values["resumed after"] = f"{time - saved[0]:.1f} s"
        return True


def _wheels(joints: JointState, options: OdometryOptions) -> tuple[float, float, bool]:
    """The left and the right wheel's angle, or their speeds if there are no angles; and which it is."""
    names, angles, speeds = joints.name, joints.position, joints.velocity
    if len(names) != (len(angles) or len(speeds)):
        raise InputError(
            f"{len(names)} joints came with {len(angles)} positions and {len(speeds)} velocities"
        )
    left, right = _index(names, options.left_joint, "left"), _index(names, options.right_joint, "right")
    # ros2_control fills in NaN for what a joint does not report.
    no_angles = not len(angles) or (math.isnan(angles[left]) and math.isnan(angles[right]))
    if no_angles and len(speeds) == len(names):
        return speeds[left], speeds[right], True
    return angles[left], angles[right], False


def _index(names: list[str], name: str, side: str) -> int:
    if name not in names:
        likely = [joint for joint in names if side in joint.lower() and "wheel" in joint.lower()]
        if len(likely) != 1:
            raise InputError(f"there is no joint '{name}' among {names[:10]}; set {side}_joint")
        name = likely[0]
    return names.index(name)


main = OdometryNode.main
