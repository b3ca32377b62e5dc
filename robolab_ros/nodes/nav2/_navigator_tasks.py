"""The half of the navigator's node that runs tasks: each of their goals goes to the planner that it is."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import ARRIVED, Cause, Outcome
from robolab_ros.core.limits import MAX_VERTICES, check_limit
from robolab_ros.core.navigation.navigator import Goal, Navigator, NavigatorParameters, State, Task
from robolab_ros.nodes.planner import PlannerNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.driving.job_messages import job_id
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import STATUSES

_PERIOD = 0.1  # s
_VIEWPOINT_AGE = 1.5  # s
_VIEWPOINT_SPEED = 0.7  # of the top speed
_STALE = 3.0  # s; an older pose is not known


class NavigatorTasks(PlannerNode):
    status_topic = "controller/goal_status"
    navigating = Declared(NavigatorParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.navigator = Navigator(self, self.navigating)
        self.task_listeners: list[Callable[[Task], None]] = []  # told of each task's end
        self._arrival = ARRIVED  # as the controller put it
        self._others_job = False  # the controller's is not one of ours
        self.subscribe(GoalStatus, self.status_topic, self._pass_on, STATUSES)
        self._viewpoint: tuple[float, PoseStamped] | None = None  # the localizer's last, and when it came
        self.subscribe(PoseStamped, "viewpoint", self._on_viewpoint)
        self._timer = self.every(_PERIOD, self._update)

    @property
    def retry_time(self) -> float:
        return 0.0  # the recoveries take its place

    def on_parameters(self) -> None:
        super().on_parameters()
        self.navigator.settings = self.navigating

    def on_stop(self) -> None:
        self.navigator.cancel()

    def on_goal(self, message: PoseStamped) -> None:
        goals, task = self.goals_from([message]), self.navigator.task
        if task and task.goals == goals:  # a sender repeats its goal until it hears of it
            self.goals.begin(job_id(message))
        else:
            self.start(Task(goals), job_id(message))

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

    def start(self, task: Task, job: str = "") -> None:
        self.navigator.interrupt(State.ABORTED, "preempted by a new goal")
        self.goals.begin(job)
        self._timer.reset()
        self.navigator.start(task, self.now())

    def fresh_pose(self) -> Pose | None:
        with suppress(TransformMissing):
            pose, age = self.tf.latest(self.map_frame, self.planning.base_frame)
            return pose if age <= _STALE else None
        return None

    def go_to(self, goal: Goal) -> None:
        self.replanner.goal = None  # so that the same one is planned for afresh
        self.replanner.set_goal(*goal)
        self.on_change()

    def manoeuvre(self, relative: Pose) -> None:
        if relative.x > 0:  # to a viewpoint; backing up is slower
            speed = _VIEWPOINT_SPEED * self.navigating.max_speed
            self.controller.manoeuvre(
                "drive_on_heading", self.planning.base_frame, distance=relative.x, speed=speed
            )
        elif relative.x:
            self.controller.manoeuvre("drive_on_heading", self.planning.base_frame, distance=relative.x)
        else:
            self.controller.manoeuvre("spin", self.planning.base_frame, angle=relative.yaw)

    def stop(self) -> None:
        self.drop_goal()

    def task_ended(self, task: Task) -> None:
        self.replanner.goal, self.health.activity = None, "waiting for a goal"
        self.health.clear("path")
        self.goals.end(task.failure or self._arrival)
        for listener in self.task_listeners:
            listener(task)

    def stop_job(self, outcome: Outcome) -> None:
        self.navigator.cancel(outcome)
        self.drop_goal()

    def on_goal_end(self, outcome: Outcome) -> None:
        if outcome.cause is Cause.ARRIVED:
            self._arrival = outcome
            self.navigator.arrived(self.now())
        elif outcome.cause.is_ordinary and outcome.cause is not Cause.RESTARTED:
            self.navigator.interrupt(State.ABORTED, "the controller was given another job")
        else:
            self.navigator.failed(outcome, self.now())

    def on_controller_end(self, outcome: Outcome) -> None:
        if self.replanner.goal or outcome.cause is Cause.CANCELLED:
            super().on_controller_end(outcome)
        else:  # a recovery has ended, or someone else drives while this one waits
            self.on_goal_end(outcome)

    def _pass_on(self, message: GoalStatus) -> None:
        """Whoever else sends the controller a plan follows `goal_status` too."""
        if message.status == GoalStatus.STATUS_EXECUTING:
            job = bytes(message.goal_info.goal_id.uuid).hex()
            self._others_job = (
                job not in self.controller.recent if self.controller.has_server else not self.controller.id
            )
        if self._others_job and not self.navigator.task:
            self.goals.pass_on(message)

    def _on_viewpoint(self, message: PoseStamped) -> None:
        self._viewpoint = self.now(), message

    def _fresh_viewpoint(self) -> Pose | None:
        """In the base frame."""
        if self._viewpoint and 0 <= self.now() - self._viewpoint[0] <= _VIEWPOINT_AGE:
            message = self._viewpoint[1]
            with suppress(TransformMissing, InputError):
                robot = self.tf.pose(message.header.frame_id, self.planning.base_frame)
                return robot.to(convert.from_pose(message.pose))
        return None

    def _update(self) -> None:
        if not self.navigator.task:
            self._timer.cancel()
            return
        self.navigator.waiting = self.replanner.waiting or self.controller.waiting
        self.navigator.viewpoint = self._fresh_viewpoint()
        self.navigator.update(self.now(), self.fresh_pose())
        if task := self.navigator.task:
            self.health.activity = waiting.reason if (waiting := self.navigator.waiting) else task.state.value
