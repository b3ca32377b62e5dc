"""What Nav2's controller server, behavior server and local costmap offer, on the driver."""

import math
from contextlib import suppress
from typing import Any, ClassVar

from geometry_msgs.msg import PoseStamped

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.jobs import CANCELLED, Cause
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.nodes._driver_jobs import DriverJobs
from robolab_ros.nodes._local_costmap import LocalCostmap
from robolab_ros.ros.driving.actions import Action, to_duration
from robolab_ros.ros.driving.job_messages import JobStatus
from robolab_ros.ros.messages import convert
from robolab_ros.ros.nav2.path_feedback import PathFeedback
from robolab_ros.ros.nav2.plugin_lists import CONTROLLER_PLUGINS, declare_plugin_lists

_BLIND_TIMEOUT = 10.0  # s for which a job may wait for a scan, a transform or the localizer
_BLIND = {
    Cause.NO_TRANSFORM: "TF_ERROR",
    Cause.NO_SENSOR: "PATIENCE_EXCEEDED",
    Cause.NOT_LOCALIZED: "PATIENCE_EXCEEDED",
}


def offer_driver_interfaces(node: DriverJobs) -> None:
    declare_plugin_lists(node, CONTROLLER_PLUGINS)
    for action in (_FollowPath, _Spin, _BackUp, _DriveOnHeading, _Wait):
        action(node)
    LocalCostmap(node)


class JobAction(Action):
    """An action that is one job of the driver's."""

    gave_up: ClassVar[str] = "COLLISION_AHEAD"

    def __init__(self, node: DriverJobs) -> None:
        super().__init__(node)
        self.node = node
        self._job = ""  # its id
        self._allowance, self._spent, self._blind_for, self._updated = math.inf, 0.0, 0.0, 0.0  # s
        node.jobs.listeners.append(self._on_status)

    def begin(self, goal: Any) -> None:
        raise NotImplementedError

    def report(self) -> None:
        raise NotImplementedError

    def start(self, goal: Any) -> None:
        allowance = convert.seconds(goal.time_allowance) if hasattr(goal, "time_allowance") else 0.0
        self._job, self._allowance, self._spent, self._blind_for = "", allowance or math.inf, 0.0, 0.0
        self.begin(goal)
        self._job, self._updated = self.node.jobs.status.id, self.elapsed

    def update(self) -> None:
        waiting, step = self.node.driver.waiting, max(self.elapsed - self._updated, 0.0)
        self._updated = self.elapsed
        self._spent += 0.0 if self.node.driver.hold else step
        self._blind_for = self._blind_for + step if waiting and waiting.cause in _BLIND else 0.0
        if self._spent > self._allowance:
            self.abort("TIMEOUT", f"not done in the {self._allowance:g} s allowed")
        elif waiting and self._blind_for > _BLIND_TIMEOUT:
            self.abort(_BLIND[waiting.cause], waiting.reason)
        else:
            self.report()

    def stop(self) -> None:
        if self._job == self.node.jobs.status.id:
            self.node.stop_job(CANCELLED)

    def result_fields(self) -> dict[str, Any]:
        return {"total_elapsed_time": to_duration(self.elapsed)}

    def _on_status(self, status: JobStatus) -> None:
        if not self.running or status.id != self._job or status.running or not status.outcome:
            return
        cause, reason = status.outcome
        if cause is Cause.ARRIVED:
            self.succeed()
        else:
            self.abort("UNKNOWN" if cause.is_ordinary else self.gave_up, reason)


class _FollowPath(JobAction):
    name, type_name = "follow_path", "FollowPath"
    invalid_goal, gave_up = "INVALID_PATH", "FAILED_TO_MAKE_PROGRESS"

    def begin(self, goal: Any) -> None:
        if not goal.path.poses:
            raise InputError("the path is empty")
        self.node.follow_path(goal.path)
        self._feedback = PathFeedback(self.kind.Feedback, goal.path, self._robot_pose)

    def _robot_pose(self) -> PoseStamped:
        frame = self.node.job_frame
        pose = self.node.tf.pose(frame, self.node.frames.base_frame)
        return PoseStamped(header=self.node.header(frame), pose=convert.to_pose(pose))

    def report(self) -> None:
        driver = self.node.driver
        with suppress(TransformMissing):
            self.feedback(**self._feedback.fields(driver.remaining, driver.velocity.forward))


class _Spin(JobAction):
    name, type_name = "spin", "Spin"

    def begin(self, goal: Any) -> None:
        if not math.isfinite(goal.target_yaw):
            raise InputError(f"the angle must be finite, not {goal.target_yaw}")
        self._sense = math.copysign(1.0, goal.target_yaw)
        self.node.spin(goal.target_yaw)

    def report(self) -> None:
        self.feedback(angular_distance_traveled=self._sense * abs(float(self.node.driver.travelled)))


class _DriveOnHeading(JobAction):
    name, type_name = "drive_on_heading", "DriveOnHeading"
    invalid_goal = "INVALID_INPUT"

    def begin(self, goal: Any) -> None:
        if goal.target.y or goal.target.z:
            raise InputError("it can only move straight: y and z must be 0")
        if not (abs(goal.target.x) <= MAX_COORDINATE and 0 < abs(goal.speed) < math.inf):
            raise InputError(f"it cannot move {goal.target.x} m at {goal.speed} m/s")
        self.node.drive_on_heading(self._distance(goal), abs(goal.speed))

    def report(self) -> None:
        self.feedback(distance_traveled=abs(float(self.node.driver.travelled)))

    def _distance(self, goal: Any) -> float:
        if goal.target.x * goal.speed < 0:
            raise InputError("the distance and the speed must have the same sign")
        return goal.target.x


class _BackUp(_DriveOnHeading):
    name, type_name = "backup", "BackUp"

    def _distance(self, goal: Any) -> float:
        return -abs(goal.target.x)


class _Wait(Action):
    name, type_name = "wait", "Wait"

    def start(self, goal: Any) -> None:
        self._duration = convert.seconds(goal.time)

    def update(self) -> None:
        if self.elapsed >= self._duration:
            self.succeed()
        else:
            self.feedback(time_left=to_duration(self._duration - self.elapsed))

    def result_fields(self) -> dict[str, Any]:
        return {"total_elapsed_time": to_duration(self.elapsed)}
