"""What Nav2's controller server, behavior server and local costmap offer, on the driver."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String

from robolab_ros.core.control.driver import Status
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.ros.driving.actions import Action, filled, to_duration
from robolab_ros.ros.messages import convert
from robolab_ros.ros.nav2.path_feedback import PathFeedback
from robolab_ros.ros.nav2.plugin_lists import CONTROLLER_PLUGINS, declare_plugin_lists

if TYPE_CHECKING:
    from robolab_ros.nodes.driver import DriverNode

_TURNING_TIME = 10.0  # s that a robot may spend on the spot, on top of its patience
_BLIND_TIMEOUT = 10.0  # s for which a job may wait for a scan or a transform


def offer_driver_interfaces(node: "DriverNode") -> None:
    errors = node.publisher(String, "goal_error")

    def explain(status: Status) -> None:
        if status is Status.GAVE_UP and node.driver.failure:
            errors.publish(String(data=node.driver.reason))

    def clear(_: Any, response: Any) -> Any:
        node.clear_obstacles()
        return filled(type(response), success=True)

    node.job_listeners.append(explain)
    declare_plugin_lists(node, CONTROLLER_PLUGINS)
    for action in (_FollowPath, _Spin, _BackUp, _DriveOnHeading, _Wait):
        action(node)
    node.deactivation_hooks += [node.cancel, node.on_stop]
    if kind := node.nav2_interface("srv/ClearEntireCostmap"):
        node.create_service(kind, "local_costmap/clear_entirely_local_costmap", clear)


class _Job(Action):
    """An action that is one job of the driver's."""

    gave_up: ClassVar[str] = "COLLISION_AHEAD"

    def __init__(self, node: "DriverNode") -> None:
        super().__init__(node)
        self.node = node
        self._job = -1  # the node's job_count when it began
        self._starting = False
        self._allowance, self._last_able = math.inf, 0.0  # s after the goal came
        node.job_listeners.append(self._on_status)

    def begin(self, goal: Any) -> None:
        raise NotImplementedError

    def report(self) -> None:
        raise NotImplementedError

    def start(self, goal: Any) -> None:
        allowance = convert.seconds(goal.time_allowance) if hasattr(goal, "time_allowance") else 0.0
        self._allowance, self._last_able, self._starting = allowance or math.inf, self.elapsed, True
        try:
            if self._job != self.node.job_count:  # whoever sent the running job learns that it is over
                self.node.cancel()
            self.begin(goal)
        finally:
            self._starting = False
        self._job = self.node.job_count
        self._on_status(self.node.driver.status)

    def update(self) -> None:
        blind = self.node.stopped_because
        self._last_able = min(self._last_able, self.elapsed) if blind else self.elapsed
        if self.elapsed > self._allowance:
            self.abort("TIMEOUT", f"not done in the {self._allowance:g} s allowed")
        elif self.elapsed - self._last_able > _BLIND_TIMEOUT:
            self.abort("TF_ERROR" if "transform" in blind else "PATIENCE_EXCEEDED", blind)
        else:
            self.report()

    def stop(self) -> None:
        if self._job == self.node.job_count:
            self.node.cancel()

    def result_fields(self) -> dict[str, Any]:
        return {"total_elapsed_time": to_duration(self.elapsed)}

    def _on_status(self, status: Status) -> None:
        if self._starting or not self.running:
            return
        if self._job != self.node.job_count or status is Status.CANCELLED:
            self.abort("UNKNOWN", "the driver was cancelled, or given another job")
        elif status is Status.ARRIVED:
            self.succeed()
        elif status is Status.GAVE_UP:
            self.abort(self.gave_up, self.node.driver.reason)


class _FollowPath(_Job):
    name, type_name = "follow_path", "FollowPath"
    invalid_goal, gave_up = "INVALID_PATH", "FAILED_TO_MAKE_PROGRESS"

    def begin(self, goal: Any) -> None:
        if not goal.path.poses:
            raise InputError("the path is empty")
        if self.node.driver.status is not Status.DRIVING:
            self._standing_since = self.node.now()
        self.node.follow_path(goal.path)
        self._feedback = PathFeedback(self.kind.Feedback, goal.path, self._robot_pose)

    def _robot_pose(self) -> PoseStamped:
        frame = self.node._job_frame
        pose = self.node._tf.pose(frame, self.node.frames.base_frame)
        return PoseStamped(header=self.node.header(frame), pose=convert.to_pose(pose))

    def report(self) -> None:
        """A tree sends a new path each second, and each restarts the driver's own check of progress."""
        driver, now = self.node.driver, self.node.now()
        standing = not driver.velocity.forward and not self.node.stopped_because
        self._standing_since = min(self._standing_since, now) if standing else now
        if now - self._standing_since > self.node.settings.patience + _TURNING_TIME:
            self.abort(self.gave_up, f"no movement for {now - self._standing_since:.0f} s")
            return
        with suppress(TransformMissing):
            self.feedback(**self._feedback.fields(driver.remaining, driver.velocity.forward))


class _Spin(_Job):
    name, type_name = "spin", "Spin"

    def begin(self, goal: Any) -> None:
        if not math.isfinite(goal.target_yaw):
            raise InputError(f"the angle must be finite, not {goal.target_yaw}")
        self._sense = math.copysign(1.0, goal.target_yaw)
        self.node.spin(goal.target_yaw)

    def report(self) -> None:
        self.feedback(angular_distance_traveled=self._sense * abs(float(self.node.driver.travelled)))


class _DriveOnHeading(_Job):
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
