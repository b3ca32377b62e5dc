"""The half of the driver's node that starts jobs and reports their status, for topics and actions alike."""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_srvs.srv import Trigger

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.driver import Driver, Status
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener

_CODES = {
    Status.IDLE: GoalStatus.STATUS_UNKNOWN,
    Status.DRIVING: GoalStatus.STATUS_EXECUTING,
    Status.ARRIVED: GoalStatus.STATUS_SUCCEEDED,
    Status.GAVE_UP: GoalStatus.STATUS_ABORTED,
    Status.CANCELLED: GoalStatus.STATUS_CANCELED,
}


class DriverJobs(ManagedNode):
    settings = Declared(DriverParameters)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.driver = Driver(self.settings)
        self.job_count = 0
        self.job_listeners: list[Callable[[Status], None]] = []  # told of each new job and of its end
        self._job, self._job_frame = GoalStatus(), ""
        self._tf = TfListener(self)
        self._status = self.publisher(GoalStatus, "goal_status", LATCHED)
        self.create_service(Trigger, "cancel", self._on_cancel)

    def go_to(self, message: PoseStamped) -> None:
        """Start a job, as `follow_path` does. Both may raise InputError or TransformMissing."""
        self._start(message.header, np.array([convert.from_point(message.pose.position)]), message.pose)

    def follow_path(self, message: Path) -> None:
        if message.poses:
            self._start(message.header, self._plan_of(message), message.poses[-1].pose)
        else:
            self._new_job()
            self.driver.end(Status.GAVE_UP, "the plan was withdrawn")
            self._publish_status()

    def spin(self, angle: float) -> None:
        """Start a job: turn on the spot (rad)."""
        self.driver.spin(angle)
        self._begin(self.frames.odom_frame)

    def drive_on_heading(self, distance: float, speed: float) -> None:
        """Start a job: drive straight (m, negative for backward)."""
        self.driver.drive_on_heading(distance, speed)
        self._begin(self.frames.odom_frame)

    def back_up(self, distance: float, speed: float) -> None:
        self.drive_on_heading(-abs(distance), speed)

    def clear_obstacles(self) -> None:
        self.driver.clear_obstacles()

    def _on_plan(self, message: Path) -> None:
        """One pose in the base frame asks for a spin if it is on the spot, and to back up if it is behind."""
        if len(message.poses) == 1 and message.header.frame_id == self.frames.base_frame:
            x, y, yaw = convert.from_pose(message.poses[0].pose)
            if yaw and not (x or y):
                return self.spin(yaw)
            if -1 <= x < 0 and not (y or yaw) and convert.has_heading(message.poses[0].pose):
                return self.back_up(x, self.settings.max_speed / 3)
        return self.follow_path(message)

    def _plan_of(self, message: Path) -> Floats:
        """Its points, with their headings if the body is not round."""
        points = convert.from_path(message)
        if self.settings.body.is_disc:
            return points
        return np.column_stack([points, [convert.from_pose(pose.pose).yaw for pose in message.poses]])

    def _start(self, header: Any, points: Floats, end: Any) -> None:
        heading = convert.from_pose(end).yaw if convert.has_heading(end) else None
        frame = header.frame_id or self.frames.map_frame
        if frame not in (self.frames.map_frame, self.frames.odom_frame):  # it may move with the robot: pin it
            origin, frame = self._tf.pose(self.frames.odom_frame, frame), self.frames.odom_frame
            turn = origin.yaw if points[:-1, 2:].any() else 0.0  # headings left at zero mean nothing
            points = np.hstack([origin.apply(points[:, :2]), points[:, 2:] + turn])
            heading = None if heading is None else origin.yaw + heading
        self.driver.follow(points, heading)
        self._begin(frame)

    def _begin(self, frame: str) -> None:
        self._job_frame = frame
        self._new_job()
        self._publish_status()
        self._wake()

    def _new_job(self) -> None:
        self.job_count += 1
        self._job.status = GoalStatus.STATUS_ACCEPTED
        self._job.goal_info.stamp = self.get_clock().now().to_msg()
        self._job.goal_info.goal_id.uuid = np.frombuffer(
            struct.pack(">dQ", self.now(), self.job_count), np.uint8
        )

    def _on_cancel(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self.cancel()
        response.message = "cancelled" if response.success else "it was not driving"
        return response

    def cancel(self) -> bool:
        """End the job and stop. False if there was none."""
        if self.driver.status is not Status.DRIVING:
            return False
        self.driver.end(Status.CANCELLED, "")
        self.on_stop()
        self._publish_status()
        return True

    def _wake(self) -> None:
        """Start the control loop."""
        raise NotImplementedError

    def _publish_status(self) -> None:
        status, reason = self.driver.status, self.driver.reason
        if self._job.status != _CODES[status]:
            self._job.status = _CODES[status]
            self.health.activity = status.value
            self.health.clear("job")
            if status is Status.GAVE_UP:
                self.health.problem("job", f"gave up: {reason}", ERROR)
            self._status.publish(self._job)
            for listener in self.job_listeners:
                listener(status)
