"""A site's jobs as actions. They have types of Nav2's, so that a client needs no package of ours."""

import uuid
from collections.abc import Callable
from typing import Any, ClassVar

from robolab_ros.core.errors import InputError
from robolab_ros.core.jobs import CANCELLED, Cause, Outcome
from robolab_ros.core.site.jobs import SiteJob
from robolab_ros.core.site.robot import Docking
from robolab_ros.nodes._site_jobs import SiteJobs
from robolab_ros.ros.driving.actions import Action, to_duration

_DOCK_NAMES = "", "dock", "home_dock"  # the last is that of Nav2's example
_UNKNOWN = 999


def offer_site_actions(node: SiteJobs, start: Callable[[SiteJob], None]) -> None:
    for action in (_Explore, _GoToPlace, _Patrol, _CoverRooms, _DockRobot, _UndockRobot):
        action(node, start)


class _SiteAction(Action):
    """The goal of a DummyBehavior is one text. Here it holds names, with commas between them."""

    type_name = "DummyBehavior"
    job_kind: ClassVar[str]

    def __init__(self, node: SiteJobs, start: Callable[[SiteJob], None]) -> None:
        super().__init__(node)
        self.node, self._start = node, start
        self._job: SiteJob | None = None
        node.job_listeners.append(self._on_end)

    def start(self, goal: Any) -> None:
        self._job = SiteJob(self.job_kind, uuid.uuid4().hex, rounds=0)
        self.fill(self._job, goal)
        self._start(self._job)

    def fill(self, job: SiteJob, goal: Any) -> None:
        text, site = goal.command.data.strip(), self.node.worker.site
        is_one_name = job.kind == "go" or text in site.places or text in site.rooms
        job.names = [text] if is_one_name else [name.strip() for name in text.split(",") if name.strip()]

    def stop(self) -> None:
        if self._job is self.node.runner.job:
            self.node.runner.end(CANCELLED)

    def result_fields(self) -> dict[str, Any]:
        return {"total_elapsed_time": to_duration(self.elapsed)}

    def error_code(self, code: str | int) -> int:
        return super().error_code(code) or _UNKNOWN

    def code_for(self, outcome: Outcome) -> str | int:
        return outcome.error.value

    def _on_end(self, job: SiteJob, outcome: Outcome) -> None:
        if job is self._job and outcome.cause is Cause.ARRIVED:
            self.succeed()
        elif job is self._job:
            self.abort(self.code_for(outcome), outcome.reason)


class _Explore(_SiteAction):
    name, job_kind = "explore", "explore"

    def fill(self, job: SiteJob, goal: Any) -> None:
        return


class _GoToPlace(_SiteAction):
    name, job_kind = "go_to_place", "go"


class _Patrol(_SiteAction):
    name, job_kind = "patrol", "patrol"


class _CoverRooms(_SiteAction):
    name, job_kind = "cover_rooms", "cover"


class _DockRobot(_SiteAction):
    name, type_name, job_kind = "dock_robot", "DockRobot", "dock"
    invalid_goal = "DOCK_NOT_IN_DB"

    def fill(self, job: SiteJob, goal: Any) -> None:
        node, given = self.node, goal.dock_pose
        if not goal.use_dock_id:
            job.dock = node.tf.pose_in(node.frames.map_frame, given.header, given.pose)
        elif goal.dock_id not in _DOCK_NAMES:
            raise InputError(f"there is no dock '{goal.dock_id}': a site has one dock, whose id is 'dock'")
        job.staged, self._allowance = not goal.navigate_to_staging_pose, goal.max_staging_time
        self._staging_since = node.worker.time

    def update(self) -> None:
        worker = self.node.worker
        if worker.docking is not Docking.STAGING:
            self._staging_since = worker.time
        if 0 < self._allowance < worker.time - self._staging_since:
            self.abort("FAILED_TO_STAGE", f"not before the dock in the {self._allowance:g} s allowed")
        else:
            time = to_duration(self.elapsed)
            self.feedback(state=worker.docking.value, docking_time=time, num_retries=worker.retries)

    def result_fields(self) -> dict[str, Any]:
        return {"num_retries": self.node.worker.retries}

    def code_for(self, outcome: Outcome) -> str:
        if outcome.cause.is_ordinary:
            return "UNKNOWN"
        codes = {Cause.DOCK_NOT_SEEN: "FAILED_TO_DETECT_DOCK", Cause.NO_CHARGE: "FAILED_TO_CHARGE"}
        staging = self.node.worker.docking is Docking.STAGING
        return "FAILED_TO_STAGE" if staging else codes.get(outcome.cause, "FAILED_TO_CONTROL")


class _UndockRobot(_SiteAction):
    name, type_name, job_kind = "undock_robot", "UndockRobot", "undock"

    def fill(self, job: SiteJob, goal: Any) -> None:
        self._allowance, self._began = goal.max_undocking_time, self.node.worker.time

    def update(self) -> None:
        if 0 < self._allowance < self.node.worker.time - self._began:
            self.abort("FAILED_TO_CONTROL", f"not done in the {self._allowance:g} s allowed")

    def code_for(self, outcome: Outcome) -> str:
        return "UNKNOWN" if outcome.cause.is_ordinary else "FAILED_TO_CONTROL"
