"""Hands each `plan` to Nav2's controller by `follow_path`, and tells the outcome on `goal_status`."""

from collections import deque
from dataclasses import dataclass
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from std_msgs.msg import String

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.jobs import ARRIVED, CANCELLED, PAUSED, WITHDRAWN, Cause, Outcome
from robolab_ros.core.navigation.sections import split_path
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.driving.actions import filled
from robolab_ros.ros.driving.job_messages import job_id, manoeuvre_as_plan
from robolab_ros.ros.driving.job_server import JobServer
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import find_interface, how_to_get
from robolab_ros.ros.messages.plans import PoseSpacing


@dataclass(frozen=True)
class RelayOptions(Parameters):
    spacing: float = parameter(0.05, "Most distance between the poses that it sends", "m", 0.001, 100.0)
    lane_separation: float = parameter(
        0.5, "A path that returns this near to itself is sent in sections; 0 sends it whole", "m", 0.0, 10.0
    )
    controller_id: str = parameter("", "The controller plugin, where Nav2 has several")
    goal_checker_id: str = parameter("", "The goal checker, where Nav2 has several")
    progress_checker_id: str = parameter("", "The progress checker, where Nav2 has several")
    base_frame: str = parameter("base_link", "Frame of the robot's centre, in which a recovery is sent")


class ControllerRelayNode(BaseNode):
    executable = "controller_relay"
    options = Declared(RelayOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._kind = find_interface("nav2_msgs/action/FollowPath")
        self._client = self._kind and ActionClient(self, self._kind, "follow_path")
        if self._kind is None:
            self.health.problem(
                "nav2_msgs", f"it cannot work without nav2_msgs: {how_to_get('nav2_msgs')}", ERROR
            )
        self._sections: deque[Floats] = deque()  # still to be driven
        self._frame = ""
        self._heading: float | None = None
        self._request: Any = None  # the goal whose result counts
        self._handle: Any = None  # of the newest goal that was accepted
        self._jobs = JobServer(self, self)
        self._jobs.serve("plan")
        self._errors = self.publisher(String, "goal_error")
        self.subscribe(Path, "plan", self._on_plan)
        self.periodic_tasks.append(self._check_server)

    def on_stop(self) -> None:
        self._withdraw()

    def stop_job(self, outcome: Outcome) -> None:
        self._withdraw()
        self._sections.clear()
        if not outcome.cause.is_ordinary:
            self._errors.publish(String(data=outcome.reason))
        self._jobs.end(outcome)

    def cancel_others(self) -> bool:
        return False

    def pause_job(self, paused: bool) -> None:
        if paused:
            self._withdraw()
        self._check_server()

    def on_job_command(self, name: str, job: str, arguments: dict[str, Any]) -> None:
        if name == "await_passage":  # Nav2's controller cannot watch a door, so the planner tries again
            if job == self._jobs.status.id:
                self.stop_job(Outcome(Cause.BLOCKED, "the way is blocked"))
            return
        try:
            plan = manoeuvre_as_plan(name, arguments, self.header(self.options.base_frame))
        except (KeyError, TypeError, ValueError):
            raise InputError(f"the relay has no command {name} that takes {arguments}") from None
        self._on_plan(plan, job)

    def _on_plan(self, plan: Path, job: str = "") -> None:
        if not plan.poses:
            if not self._jobs.status.running:
                self._jobs.begin(job_id(plan), WITHDRAWN)
            self.stop_job(WITHDRAWN)
            return
        end, sections = plan.poses[-1].pose, split_path(convert.from_path(plan), self.options.lane_separation)
        self._heading = convert.from_pose(end).yaw if convert.has_heading(end) else None
        self._sections, self._frame, self._request = deque(sections), plan.header.frame_id or "map", None
        self._jobs.begin(job or job_id(plan))
        self._check_server()

    def _check_server(self) -> None:
        ready = self._client and self._client.server_is_ready()
        self._jobs.wait(PAUSED if self._jobs.status.paused else None)
        if self._jobs.status.paused:
            return
        if self._request is not None and not ready:
            self._fail("the controller has gone")
        elif self._request is None and self._sections and ready:
            self._send_next()
        elif self._request is None and self._sections:
            self.health.problem("server", "waiting for the action server follow_path", seconds=2)

    def _send_next(self) -> None:
        section, options = self._sections[0], self.options
        path = PoseSpacing(options.spacing).to_plan(section, self.header(self._frame), 0.0)
        heading = None if len(self._sections) > 1 else self._heading  # a section ends as its last leg runs
        path.poses[-1] = convert.to_path(section[-2:], path.header, heading).poses[-1]
        names = ("controller_id", "goal_checker_id", "progress_checker_id")
        self._request = filled(self._kind.Goal, path=path, **{name: getattr(options, name) for name in names})
        self._client.send_goal_async(self._request).add_done_callback(partial(self._on_answer, self._request))

    def _on_answer(self, request: Any, future: Any) -> None:
        handle = future.result()
        if request is not self._request:
            if handle.accepted and self._request is None:  # withdrawn while it was on its way
                handle.cancel_goal_async()
        elif handle.accepted:
            self._handle = handle
            handle.get_result_async().add_done_callback(partial(self._on_result, request))
        else:
            self._fail("the controller rejected the path; it may be inactive")

    def _on_result(self, request: Any, future: Any) -> None:
        if request is not self._request:
            return
        answer, self._request, self._handle = future.result(), None, None
        if answer.status == GoalStatus.STATUS_SUCCEEDED and len(self._sections) > 1:
            self._sections.popleft()
            self._send_next()
        elif answer.status in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED):
            self.stop_job(ARRIVED if answer.status == GoalStatus.STATUS_SUCCEEDED else CANCELLED)
        else:
            code = getattr(answer.result, "error_code", "unknown")
            self._fail(getattr(answer.result, "error_msg", "") or f"the controller aborted with code {code}")

    def _fail(self, reason: str) -> None:
        self.stop_job(Outcome(Cause.NO_PROGRESS, reason))

    def _withdraw(self) -> None:
        if self._handle is not None:
            self._handle.cancel_goal_async()
        self._request = self._handle = None


main = ControllerRelayNode.main
