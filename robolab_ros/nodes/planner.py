"""A map, fences and a goal in, the shortest safe path out."""

from typing import Any, ClassVar

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from sensor_msgs.msg import PointCloud2

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import REPLACED, WITHDRAWN, Cause, Outcome
from robolab_ros.core.planning.methods import PathPlanner
from robolab_ros.core.planning.planner import NoPath, path_length
from robolab_ros.core.planning.replanning import ActiveGoal
from robolab_ros.nodes._path_search import PathSearch
from robolab_ros.nodes._path_search import PlanningParameters as PlanningParameters
from robolab_ros.nodes._planner_actions import offer_planner_interfaces
from robolab_ros.ros.base.health import ERROR, WARN
from robolab_ros.ros.driving.job_client import JobClient
from robolab_ros.ros.driving.job_messages import job_id
from robolab_ros.ros.driving.job_server import JobServer
from robolab_ros.ros.messages import convert


class PlannerNode(PathSearch):
    """A goal is a job that it serves. Each plan for that goal is a job that it sends to the controller."""

    executable = "planner"
    urgent = False
    status_topic: ClassVar[str] = "goal_status"  # the controller's; if it is another, this node has its own

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._early_goal: PoseStamped | None = None
        self._controller_paused = self._mirroring = False
        self.goals = JobServer(self, self, front=self.status_topic != "goal_status", tf=self.tf)
        self.goals.serve("goal_pose")
        self.controller = JobClient(
            self,
            Path,
            "plan",
            self.status_topic,
            on_end=self.on_controller_end,
            on_wait=self._on_controller_wait,
        )
        self._take_goal = self.tf.message_filter("goal_pose", self._on_goal_pose)
        self.subscribe(PoseStamped, "goal_pose", self._take_goal)
        self.subscribe(PointCloud2, "blockages", self.tf.message_filter("blockages", self._on_blockages))
        self._retry = self.every(0.25, self._work, wall_clock=True)
        self.periodic_tasks.append(self._work)
        self.deactivation_hooks.append(
            lambda: self.stop_job(Outcome(Cause.WITHDRAWN, "the node was deactivated"))
        )
        offer_planner_interfaces(self)
        self.health.activity = "waiting for a goal"

    def on_time_jump(self) -> None:
        had_goal = self.replanner.goal
        self.replanner.time_jumped(self.now())
        if had_goal and not self.replanner.goal:
            self.on_goal_end(had_goal.waiting or WITHDRAWN)

    @property
    def path(self) -> Floats | None:
        """The corners (n, 2) of the plan that is being driven."""
        goal = self.replanner.goal
        return None if goal is None or goal.path is None else goal.path[:, :2]

    @property
    def retry_time(self) -> float:
        """How long (s) a goal without a path waits for the map or the fences to change."""
        return self.planning.retry_time

    def on_goal(self, message: PoseStamped) -> None:
        """It raises TransformMissing to be called again a little later."""
        goal = self.tf.pose_in(self.map_frame, message.header, message.pose)
        self.goals.begin(job_id(message))
        if self.replanner.set_goal(goal, convert.has_heading(message.pose)):
            self.on_change()
        self._report_wait()

    def on_goal_end(self, outcome: Outcome) -> None:
        """The goal that was being planned for is over."""
        self.goals.end(outcome)

    def drop_goal(self) -> None:
        """Forget the goal, and any plan that is being made for it. The controller's job is taken back."""
        self.replanner.goal, self._early_goal, self.health.activity = None, None, "waiting for a goal"
        self.controller.withdraw()
        self.health.clear("path")

    def stop_job(self, outcome: Outcome) -> None:
        self.drop_goal()
        self.goals.end(outcome)

    def cancel_others(self) -> bool:
        """A coverage planner may have the controller, or be about to."""
        self.controller.command("cancel")
        return self.controller.others_drive

    def pause_job(self, paused: bool) -> None:
        self.replanner.pause(paused, self.now())
        if not self._mirroring:
            self.controller.command("pause" if paused else "resume")
        if paused and self.replanner.goal and not self.controller.has_server:
            self.controller.withdraw()
            self.replanner.plan_again()
        self._report_wait()
        self._work()

    def on_job_command(self, name: str, job: str, arguments: dict[str, Any]) -> None:
        raise InputError(f"a planner has no command {name}")

    def on_controller_end(self, outcome: Outcome) -> None:
        if outcome.cause is Cause.CANCELLED:
            self.goals.cancel(pass_on=False)
        elif not (goal := self.replanner.goal) or (goal.path is None and outcome != REPLACED):
            return  # it was a plan for an earlier goal
        elif outcome.cause is Cause.RESTARTED or (self.searching and not outcome.cause.is_ordinary):
            self.replanner.plan_again()
            self._work()
        elif outcome.cause is Cause.NO_PROGRESS and not self.controller.has_server:
            goal.waiting = outcome  # somebody else's controller may yet report a blockage
            self.replanner.controller_aborted(self.now(), planning=False)
        else:
            self._end_goal(outcome)

    def on_change(self) -> None:
        """The map, a fence or a blockage is new."""
        super().on_change()
        early, self._early_goal = self._early_goal, None
        if early is not None:
            self._take_goal(early)
        self._work()

    def on_new_frame(self, frame: str) -> None:
        if self.replanner.goal:
            reason = f"No path: the goal was in '{self.map_frame}', and the new map is in '{frame}'"
            self._end_goal(Outcome(Cause.GOAL_OUTSIDE_MAP, reason))

    def _on_goal_pose(self, message: PoseStamped) -> None:
        if self.map_frame:
            self.on_goal(message)
        else:
            convert.from_pose(message.pose)
            self._early_goal = message

    def _on_blockages(self, message: PointCloud2) -> None:
        if self.replanner.goal and self.add_blockage(message):
            self.on_change()

    def _on_controller_wait(self) -> None:
        if self._controller_paused != self.controller.paused:  # by its own service, or on our command
            self._controller_paused, self._mirroring = self.controller.paused, True
            self.goals.pause(self.controller.paused)
            self._mirroring = False
        self.replanner.controller_waits(self.controller.waiting)
        self._report_wait()
        self._work()

    def _report_wait(self) -> None:
        goal = self.replanner.goal
        self.goals.wait(self.replanner.waiting or self.controller.waiting)
        if goal and goal.waiting:
            blocked = goal.waiting.cause is Cause.PATH_BLOCKED
            self.health.problem("path", goal.waiting.reason, WARN if blocked else ERROR)
        else:
            self.health.clear("path")

    def _end_goal(self, outcome: Outcome) -> None:
        self.drop_goal()
        self.on_goal_end(outcome)

    def _work(self) -> None:
        """Start what is due, one piece of work at a time."""
        self._retry.cancel()
        if self.searching or not self.map_frame:
            return
        goal = self.replanner.goal
        if goal and self.replanner.expire(self.now()):
            self._end_goal(goal.waiting or WITHDRAWN)
        try:
            if goal := self.replanner.due:
                start = self.robot_pose()
                self._start_planning(goal, self.planner_between(start, goal.pose), start)
            else:
                self.draw_graph_if_due()
        except TransformMissing as missing:
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)
            self._retry.reset()

    def _start_planning(self, goal: ActiveGoal, planner: PathPlanner, start: Pose) -> None:
        tolerance = self.planning.goal_tolerance

        def plan() -> Floats | NoPath:
            try:
                return self.search(planner, start, goal, tolerance)
            except (InputError, JobFailed) as error:
                return error if isinstance(error, NoPath) else NoPath(str(error))

        def deliver(outcome: Floats | NoPath) -> None:
            self.searching = False
            if goal is self.replanner.goal and isinstance(outcome, NoPath):
                self._wait_for_a_path(goal, outcome, start)
            elif goal is self.replanner.goal and not isinstance(outcome, NoPath):
                self._send(outcome, goal.heading, planner.fences)
            self._report_wait()
            self._work()

        self.replanner.started()
        self.searching = True
        self.in_background(plan, deliver)

    def _send(self, path: Floats, heading: float | None, fences: Fences | None) -> None:
        self.health.activity = f"planned {path_length(path[:, :2]):.1f} m"
        if self.replanner.paused and not self.controller.has_server:
            self.replanner.plan_again()
        elif self.replanner.found(path, self.now(), self.settings.robot_radius):
            if fences and Fences().merged(fences).forbidden(path[0, :2]):
                self.health.problem(
                    "fence", "the robot is beyond a fence: the plan leads out first", seconds=5
                )
            self.controller.send(self.poses.to_plan(path, self.header(self.map_frame), heading))

    def _wait_for_a_path(self, goal: ActiveGoal, error: NoPath, robot: Pose) -> None:
        now, patience = self.now(), self.retry_time
        if self.replanner.is_blocked(error, self.settings.allow_unknown):
            patience = self.replanner.wait_at(robot, now, self.planning.wait_timeout)
            goal.waiting = Outcome(
                Cause.PATH_BLOCKED, f"every way to the goal is blocked near ({robot.x:.1f}, {robot.y:.1f})"
            )
            if self.replanner.blockages and self.controller.id and self.controller.has_server:
                self.controller.command("await_passage")  # only the driver can see when it clears
                return
        else:
            goal.waiting = Outcome(error.cause, str(error))
        if self.replanner.failed(now, patience):
            self.controller.send_no_plan(self.map_frame)
        if patience <= 0:
            self._end_goal(goal.waiting)


main = PlannerNode.main
