"""The one line that says what the robot is doing, and why."""

import math
from typing import Any, Literal, NamedTuple

from std_msgs.msg import Bool, String

from robolab_ros.core.behaviours.machine import DONE, FAILED
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.job_messages import JobStatus
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener
from robolab_ros.view.goals import Goals
from robolab_ros.view.latest import SILENT_AFTER, Latest, steady_time
from robolab_ros.view.site import SiteLink
from robolab_ros.view.tracking import RobotTrack


class Line(NamedTuple):
    tone: Literal["idle", "busy", "done", "waiting", "failed"]
    what: str
    why: str = ""


class _Report(NamedTuple):
    """Of one node's newest job."""

    id: str
    running: bool
    line: Line | None  # None if its end is not worth a word


_STOPPED = Line("idle", "stopped")


class Activity:
    """The site's job is made of goals, and a goal of the driver's jobs. The highest of them is told."""

    def __init__(self, node: BaseNode, tf: TfListener, robot: RobotTrack, site: SiteLink) -> None:
        self._node, self._robot, self._site = node, robot, site
        self._goal, self._driver = (
            Latest(node, String, topic, lifetime=SILENT_AFTER, read=JobStatus.from_message)
            for topic in (f"{node.resolve_topic_name(name)}/job_status" for name in ("goal_pose", "plan"))
        )
        self._state = Latest(node, String, "state", LATCHED, read=lambda message: message.data)
        self._localized = Latest(node, Bool, "localized", LATCHED, read=lambda message: message.data)
        self.goals = Goals(node, tf, self._goal)
        self._reports: list[_Report | None] = [None] * 3  # the site's, the goal's and the driver's
        self._known = [""] * 3  # the id of the newest job of each
        self._leader = 0  # which of those the newest job began with
        self._busy_at = -math.inf  # s
        self.idle_for = math.inf  # s since a job ran

    @property
    def paused(self) -> bool:
        return any(status and status.paused for status in (self._goal.value, self._driver.value))

    @property
    def driving(self) -> bool:
        """A plan is being driven, or the stack is another's, which does not say."""
        status = self._driver.value or self._goal.value
        return status.running if status else not self._driver.has_lapsed

    @property
    def has_goal(self) -> bool:
        return bool((report := self._reports[1]) and report.running)

    def goal(self) -> list[float] | None:
        """Where the robot is going, if that is known."""
        report = self._reports[1]
        sent = report and report.running and self.goals.place(report.id, self._robot.frame)
        return sent or self._site.status.get("goal")

    def update(self) -> None:
        self._reports = [_site_report(self._site.status), self._goal_report(), self._driver_report()]
        running = [level for level, report in enumerate(self._reports) if report and report.running]
        for level, report in reversed(list(enumerate(self._reports))):
            if report and report.id != self._known[level] and (report.running or report.line):
                self._known[level], self._leader = report.id, min([level, *running])
        now = steady_time(self._node)
        self._busy_at = now if running else self._busy_at
        self.idle_for = now - self._busy_at

    def line(self, by_hand: bool) -> Line:
        robot, waiting = self._robot, self._driver.value and self._driver.value.outcome
        if robot.pose is None:
            return Line("waiting", "looking for the robot", "its position is not known yet")
        if not robot.fresh:
            return Line("failed", "no news from the robot", "the map shows where it was last known to be")
        if self._driver.has_lapsed or self._goal.has_lapsed:
            return Line("failed", "a node has fallen silent", "see More for which it is")
        if self.paused:
            return Line("waiting", "paused", "it stands until you press Resume or Stop")
        if by_hand:
            return Line("busy", "driving by hand", waiting.reason if waiting and self.driving else "")
        for report in self._reports:
            if report and report.running and report.line:
                return report.line
        if self._localized.value is False:
            return Line("waiting", "not sure where it is", "set the robot's position, under Edit")
        return self._without_job()

    def _without_job(self) -> Line:
        site, last = self._site.status, self._reports[self._leader]
        state, _, reason = ("" if site else self._state.value or "").partition(": ")
        own = last and last.id == self.goals.id
        if state == "paused" and "cancelled" in reason:  # the coverage planner keeps its record after a Stop
            state, reason = FAILED, "cancelled"
        if state not in ("", "idle", DONE, FAILED) and not own:  # a behaviour or a mission has the robot
            return Line("busy" if self._robot.moving else "idle", state.replace("_", " "), reason)
        if self._robot.moving and self.idle_for > SILENT_AFTER:
            return Line("busy", "moving")
        ended = last and last.line
        if state in (DONE, FAILED) and not own and self._state.heard_at >= self._busy_at:
            failed = _STOPPED if reason == "cancelled" else Line("failed", "gave up", reason)
            ended = Line("done", "done", reason) if state == DONE else failed
        if site.get("docked") and not (ended and ended.tone == "failed"):
            why = ended.why if ended and ended.why != "docked" else ""
            return Line("done", "charging" if site.get("charging") else "docked", why)
        return ended or Line(
            "idle", "ready", "tap the map to send it somewhere" if self.goals.available else ""
        )

    def _goal_report(self) -> _Report | None:
        if not (status := self._goal.value):
            return None
        if self._driver.value and self._driver.value.id == status.id and not self.goals.knows(status.id):
            return None  # a driver that takes goals itself tells of its plans here too
        if status.running:
            return _Report(status.id, True, _under_way("going to the goal", status.outcome))
        outcome = (status.id == self.goals.id and self.goals.outcome) or status.outcome
        return _Report(status.id, False, _ending(outcome, "cannot reach the goal"))

    def _driver_report(self) -> _Report | None:
        if not (status := self._driver.value):
            return None
        if status.running:
            state = "" if self._site.status else (self._state.value or "")
            what = "driving" if not state or state.startswith((DONE, FAILED, "idle")) else state
            return _Report(status.id, True, _under_way(what, status.outcome))
        failed = status.outcome and not status.outcome.cause.is_ordinary  # it may arrive midway through a job
        return _Report(status.id, False, _ending(status.outcome, "gave up") if failed else None)


def _site_report(status: dict[str, Any]) -> _Report | None:
    if status.get("job"):
        line = Line("busy", str(status.get("activity")), str(status.get("reason") or ""))
        return _Report(str(status.get("id")), True, line)
    if not isinstance(last := status.get("last"), dict):
        return None
    words = str(last.get("message"))
    ended = Line("done", "done", words) if last.get("success") else Line("failed", "gave up", words)
    return _Report(str(last.get("id")), False, _STOPPED if last.get("cancelled") else ended)


def _under_way(what: str, waiting: Outcome | None) -> Line:
    return Line("waiting", "waiting", waiting.reason) if waiting else Line("busy", what)


def _ending(outcome: Outcome | None, failure: str) -> Line | None:
    if outcome is None:
        return None
    if outcome.cause is Cause.ARRIVED:
        return Line("done", "arrived")
    return _STOPPED if outcome.cause.is_ordinary else Line("failed", failure, outcome.reason)
