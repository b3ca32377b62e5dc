"""The planner, with lists of goals and recoveries on top: what Nav2's bt_navigator is to its clients."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import String
from std_srvs.srv import Trigger

from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import MAX_VERTICES, check_limit
from robolab_ros.core.navigation.navigator import (
    Error,
    Failure,
    Goal,
    Navigator,
    NavigatorParameters,
    State,
    Task,
)
from robolab_ros.nodes.nav2._navigator_actions import FollowWaypoints, NavigateThroughPoses, NavigateToPose
from robolab_ros.nodes.planner import PlannerNode
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.driving.goal_status import StatusPublisher
from robolab_ros.ros.messages import convert

_PERIOD = 0.1  # s
_STALE = 3.0  # s; an older pose is not known
_STATUSES = {
    State.SUCCEEDED: GoalStatus.STATUS_SUCCEEDED,
    State.ABORTED: GoalStatus.STATUS_ABORTED,
    State.CANCELED: GoalStatus.STATUS_CANCELED,
}


class NavigatorNode(PlannerNode):
    """It takes over `goal_status` and `cancel`, so the controller's are remapped to `controller/...`."""

    executable = "navigator"
    tuned_as = "planner"
    urgent = True
    status_topic = "controller/goal_status"
    navigating = Declared(NavigatorParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.navigator = Navigator(self, self.navigating)
        self.task_listeners: list[Callable[[Task], None]] = []  # told of each task's end
        self._job = b""  # the id of the controller's job, while it runs
        self._job_is_ours, self._unanswered = False, 0  # plans whose jobs have not been reported yet
        self._manoeuvre_sent = math.inf  # s
        self._controller_error = ""
        self._cancelling: Any = None  # the future of a call to controller/cancel
        self._status = StatusPublisher(self)
        self._cancel_controller = self.create_client(Trigger, "controller/cancel")
        self.subscribe(String, "goal_error", self._on_controller_error)
        self.create_service(Trigger, "cancel", self._on_cancel)
        self._timer = self.every(_PERIOD, self._update)
        for action in (NavigateToPose, NavigateThroughPoses, FollowWaypoints):
            action(self)
        self.deactivation_hooks.insert(0, self._on_deactivation)
        self._announced = False
        self.periodic_tasks.append(self._announce)

    def on_parameters(self) -> None:
        super().on_parameters()
        self.navigator.settings = self.navigating

    def on_time_jump(self) -> None:
        super().on_time_jump()
        if self._manoeuvre_sent < math.inf:
            self._manoeuvre_sent = self.now()

    def on_stop(self) -> None:
        self.navigator.cancel()

    def on_goal(self, message: PoseStamped) -> None:
        goals, task = self.goals_from([message]), self.navigator.task
        if not (task and task.goals == goals):  # a sender repeats its goal until it hears of it
            self.start(Task(goals))

    def goals_from(self, poses: Sequence[PoseStamped]) -> list[Goal]:
        """In the map's frame. Raises TransformMissing until a task can start."""
        check_limit(len(poses), MAX_VERTICES, "goals")
        for pose in poses:
            convert.from_pose(pose.pose)
        if not self.map_frame:
            raise TransformMissing("there is no map yet")
        self.robot_pose()
        return [
            Goal(self.tf.pose_in(self.map_frame, pose.header, pose.pose), convert.has_heading(pose.pose))
            for pose in poses
        ]

    def start(self, task: Task) -> None:
        """Like `goals_from`, it raises TransformMissing to be called again a little later."""
        if self._job and not self._job_is_ours:
            self._cancel_other_job()  # only that tells its sender, such as the coverage planner, to stop
        if self._cancelling and not self._cancelling.done() and self._cancel_controller.service_is_ready():
            raise TransformMissing("the controller is busy with another job")
        self.navigator.interrupt(State.ABORTED, "preempted by a new goal")
        self._status.begin()
        self.health.clear("task")
        self._timer.reset()
        self.navigator.start(task, self.now())

    def fresh_pose(self) -> Pose | None:
        with suppress(TransformMissing):
            pose, age = self.tf.latest(self.map_frame, self.planning.base_frame)
            return pose if age <= _STALE else None
        return None

    def go_to(self, goal: Goal) -> None:
        message = PoseStamped(header=self.header(self.map_frame), pose=convert.to_pose(goal.pose))
        if not goal.has_heading:
            message.pose.orientation.z = message.pose.orientation.w = 0.0
        self._manoeuvre_sent, self._controller_error = math.inf, ""
        self.set_goal(message)

    def manoeuvre(self, relative: Pose) -> None:
        """A plan of one pose in the robot's own frame."""
        self._manoeuvre_sent = self.now()
        self.publish_plan(
            convert.to_path(relative.position, self.header(self.planning.base_frame), relative.yaw)
        )

    def stop(self) -> None:
        self._manoeuvre_sent = math.inf
        self.drop_goal()
        if self._job or self._unanswered:
            self.publish_plan(Path(header=self.header(self.map_frame)))

    def task_ended(self, task: Task) -> None:
        self._manoeuvre_sent = math.inf
        self.drop_goal()
        self.health.clear("path")
        if task.failure and task.failure.error is not Error.UNKNOWN:
            self.health.problem("task", f"aborted: {task.failure.reason}", ERROR)
        self._status.end(_STATUSES[task.state])
        for listener in self.task_listeners:
            listener(task)

    def publish_plan(self, plan: Path) -> None:
        self._unanswered += bool(plan.poses)
        super().publish_plan(plan)

    def on_no_path(self, error: Exception) -> None:
        cause = Error(Error.UNKNOWN + getattr(error, "cause", 0))
        self.navigator.failed(Failure(cause, str(error)), self.now())

    def on_status(self, message: GoalStatus) -> None:
        job = bytes(message.goal_info.goal_id.uuid)
        if message.status == GoalStatus.STATUS_UNKNOWN:  # the controller has started afresh
            self._cancelling, self._unanswered = None, 0
        if message.status == GoalStatus.STATUS_EXECUTING:
            if job != self._job or self._unanswered:
                self._job_is_ours, self._unanswered = self._unanswered > 0, max(self._unanswered - 1, 0)
            self._job = job
        else:
            had_run, self._job = job == self._job, b""
            if not had_run:  # the answer to an empty plan
                return
        if not self._job_is_ours:
            self.navigator.interrupt(State.ABORTED, "the controller was given another job")
            self._status.publisher.publish(message)  # its sender follows goal_status too
        elif not self._job:
            self._on_job_end(message, convert.seconds(message.goal_info.stamp))

    def _on_job_end(self, message: GoalStatus, stamp: float) -> None:
        manoeuvring = stamp >= self._manoeuvre_sent - 1e-6
        following = self.replanner.is_following(stamp)
        super().on_status(message)
        if message.status == GoalStatus.STATUS_CANCELED:
            self.navigator.cancel()
        elif manoeuvring or (following and message.status == GoalStatus.STATUS_SUCCEEDED):
            self.navigator.arrived(self.now())

    def _on_controller_error(self, message: String) -> None:
        self._controller_error = message.data

    def _on_cancel(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = bool(self.navigator.task or self._job)
        response.message = "cancelled" if response.success else "it was not driving"
        if self.navigator.task:
            self.navigator.cancel()
        elif self._job:
            self._cancel_other_job()
        return response

    def _cancel_other_job(self) -> None:
        """One request at a time: a second could arrive late, and cancel a job of ours."""
        if not self._cancelling or self._cancelling.done():
            self._cancelling = self._cancel_controller.call_async(Trigger.Request())

    def _on_deactivation(self) -> None:
        if self.navigator.task:
            self.stop()
            self.navigator.interrupt(State.ABORTED, "the node was deactivated")

    def _announce(self) -> None:
        if not self._announced and self.active and self.map_frame and self.fresh_pose():
            self._announced = True
            self.get_logger().info("ready for goals")

    def _update(self) -> None:
        if not self.navigator.task:
            self._timer.cancel()
            return
        self.navigator.update(self.now(), self.fresh_pose())
        if self.replanner.goal and self.replanner.goal.aborted:
            reason = f"the controller gave up: {self._controller_error or 'it does not say why'}"
            self.navigator.failed(Failure(Error.FAILED_TO_MAKE_PROGRESS, reason), self.now())
        if task := self.navigator.task:
            self.health.activity = task.state.value


main = NavigatorNode.main
