"""The end that sends jobs: a mission's for goals, and a planner's for plans."""

import math
import uuid
from collections import deque
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Path
from rclpy.time import Time
from std_msgs.msg import String

from robolab_ros.core.jobs import CANCELLED, REPLACED, Cause, Outcome
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving._goal_status_adapter import GoalStatusAdapter
from robolab_ros.ros.driving.job_messages import JobStatus, job_id, manoeuvre_as_plan, to_json

_RESEND_AFTER = 2.0  # s without an answer
_RESTARTED = Outcome(Cause.RESTARTED, "the node that had the job has started afresh")


class JobClient:
    """One job at a time, sent again until it is answered. A new one takes its place without a stop.

    `on_end` gets each job's outcome. It also gets CANCELLED and REPLACED while there is no job, so that its
    owner drops what it was about to send. `on_wait` is called when `waiting` or `paused` has changed.
    """

    def __init__(
        self,
        node: BaseNode,
        kind: Any,
        topic: str,
        status_topic: str = "goal_status",
        *,
        on_end: Callable[[Outcome], object],
        on_wait: Callable[[], object] = lambda: None,
        insists: bool = False,
    ) -> None:
        """Unless it `insists`, it sends again only to a server of ours: others may never answer."""
        self.id = ""  # of the job that runs
        self.waiting: Outcome | None = None  # what that job waits for
        self._node, self._on_end, self._on_wait, self._insists = node, on_end, on_wait, insists
        self._server: JobStatus | None = None  # as last heard
        self.recent: deque[str] = deque(maxlen=8)  # ids of its own, whose answers may still be on their way
        self._own_cancels = 0  # that the server has yet to count
        self._resuming = False  # it has ended a pause, and the server has yet to say so
        self._request: Any = None  # a plan, a goal or a command
        self._answered, self._sent_at, self._stamp = True, -math.inf, 0
        resolved = node.resolve_topic_name(topic)
        self._status_topic = f"{resolved}/job_status"
        self._requests = node.publisher(kind, topic)
        self._commands = node.publisher(String, f"{resolved}/job_command")
        node.subscribe(String, self._status_topic, self._on_status)
        self._adapter = GoalStatusAdapter(node, status_topic, self._on_plain_answer, self._on_plain_restart)
        node.periodic_tasks.append(self._resend)

    @property
    def has_server(self) -> bool:
        """A `JobServer` is at the other end, and not just a node that publishes `goal_status`."""
        return bool(self._node.count_publishers(self._status_topic))

    @property
    def status(self) -> JobStatus | None:
        """The server's newest job, whoever's it is. None until it has been heard."""
        return self._server

    @property
    def paused(self) -> bool:
        return bool(self._server and self._server.paused)

    @property
    def others_drive(self) -> bool:
        """The server has a job of somebody else's."""
        return bool(self._server and self._server.running and self._server.id not in self.recent)

    def send(self, request: Any) -> None:
        """A plan or a goal. Its stamp becomes part of its id."""
        now = self._node.get_clock().now().nanoseconds
        self._stamp = self._stamp + 1 if 0 <= self._stamp - now < 1000 else now  # two within one tick differ
        request.header.stamp = Time(nanoseconds=self._stamp).to_msg()
        self._begin(job_id(request), request)

    def manoeuvre(self, kind: str, base_frame: str, **arguments: float) -> None:
        """A job that is no plan: `spin` by an angle, or `drive_on_heading` for a distance."""
        if self.has_server:
            self.order(kind, **arguments)
        else:
            self.send(manoeuvre_as_plan(kind, arguments, self._node.header(base_frame)))

    def order(self, kind: str, **arguments: Any) -> None:
        """Any job that travels as a command, which only a server of ours takes."""
        job = uuid.uuid4().hex
        self._begin(job, to_json(command=kind, id=job, **arguments))

    def command(self, name: str) -> None:
        """`cancel`, `pause` or `resume`, or something for the running job to do."""
        self._own_cancels += name == "cancel" and self._server is not None
        self._resuming = self.paused and name != "pause" and (self._resuming or name in ("resume", "cancel"))
        self._commands.publish(to_json(command=name, id=self.id))

    def withdraw(self) -> None:
        """Take the running job back, on the topic that it went by. `on_end` is not called."""
        if self.id and isinstance(self._request, Path):
            self.send_no_plan(self._request.header.frame_id)
        elif self.id:
            self.command("withdraw")
        self.id, self.waiting = "", None

    def send_no_plan(self, frame: str) -> None:
        """An empty plan, which stops any controller, whoever's job it has."""
        self.id, self.waiting = "", None
        self._adapter.withdrawn()
        self._requests.publish(Path(header=self._node.header(frame)))

    def _begin(self, job: str, request: Any) -> None:
        self.id, self.waiting, self._request, self._answered = job, None, request, False
        self.recent.append(job)
        self._publish()

    def _publish(self) -> None:
        self._sent_at = self._node.now()
        self._adapter.sent()
        (self._commands if isinstance(self._request, String) else self._requests).publish(self._request)

    def _resend(self) -> None:
        due = self.id and not self._answered and not 0 <= self._node.now() - self._sent_at < _RESEND_AFTER
        if due and (self._insists or self.has_server):
            self._publish()

    def _on_status(self, message: String) -> None:
        status = JobStatus.from_message(message)
        before, was_paused, self._server = self._server or status, self.paused, status
        cancels = status.cancels - before.cancels
        own = min(self._own_cancels, cancels) if cancels >= 0 else self._own_cancels
        self._own_cancels -= own
        resuming, self._resuming = self._resuming, self._resuming and status.paused
        if before.paused and before.id and not (status.id or status.paused or resuming):
            self._server = before  # it has restarted, and must not drive off with the next job
            self.command("pause")
        elif cancels > own:
            self._end(CANCELLED)
        elif self.id and status.id == self.id:
            self._answer(status.running, status.outcome)
        elif self.id and self._answered:
            self._end(REPLACED if status.id else _RESTARTED)
        elif not self.id and status.running and status.id not in (before.id, *self.recent):
            self._end(REPLACED)
        if self.paused != was_paused:
            self._on_wait()

    def _on_plain_answer(self, outcome: Outcome | None) -> None:
        if self.id and not self.has_server:
            self._answer(outcome is None, outcome)

    def _on_plain_restart(self) -> None:
        if self.id and not self.has_server:
            self._end(_RESTARTED)

    def _answer(self, running: bool, outcome: Outcome | None) -> None:
        self._answered = True
        if not running:
            self._end(outcome or _RESTARTED)
        elif outcome != self.waiting:
            self.waiting = outcome
            self._on_wait()

    def _end(self, outcome: Outcome) -> None:
        if outcome.cause is Cause.CANCELLED and not self._answered:
            self.withdraw()  # it crossed the cancel on its way
        self.id, self.waiting = "", None
        self._on_end(outcome)
