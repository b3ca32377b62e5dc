"""For somebody else's controller or planner, which answers on `goal_status` and echoes no id."""

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from std_msgs.msg import String

from robolab_ros.core.jobs import ARRIVED, CANCELLED, Cause, Outcome
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.qos import LATCHED


class GoalStatusAdapter:
    """Such a controller marks each job with a stamp or an id of its own. The first new mark is the answer."""

    def __init__(
        self,
        node: BaseNode,
        topic: str,
        on_answer: Callable[[Outcome | None], None],
        on_restart: Callable[[], None],
    ) -> None:
        """`on_answer` gets None while the job runs."""
        self._on_answer, self._on_restart = on_answer, on_restart
        self._mark: Any = None  # of the last status
        self._awaiting = self._withdrawn = False
        self._error = ""
        node.subscribe(GoalStatus, topic, self._on_status)  # not latched: an old result is not ours
        node.subscribe(GoalStatus, topic, self._on_latched, LATCHED)
        node.subscribe(String, "goal_error", self._on_error)

    def sent(self) -> None:
        self._awaiting, self._error = True, ""

    def withdrawn(self) -> None:
        """An empty plan has gone out, and may be answered after the next plan has too."""
        self._withdrawn = True

    def _on_status(self, message: GoalStatus) -> None:
        before, self._mark = self._mark, (bytes(message.goal_info.goal_id.uuid), message.goal_info.stamp)
        withdrawn, self._withdrawn = self._withdrawn, False
        outcome = {
            GoalStatus.STATUS_SUCCEEDED: ARRIVED,
            GoalStatus.STATUS_CANCELED: CANCELLED,
            GoalStatus.STATUS_ABORTED: Outcome(
                Cause.NO_PROGRESS, self._error or "the controller does not say why"
            ),
        }.get(message.status)
        stale = outcome and ((self._awaiting and self._mark == before) or (withdrawn and outcome != ARRIVED))
        if message.status != GoalStatus.STATUS_UNKNOWN and not stale:
            self._awaiting = False
            self._on_answer(outcome)

    def _on_latched(self, message: GoalStatus) -> None:
        if message.status == GoalStatus.STATUS_UNKNOWN:
            self._on_restart()

    def _on_error(self, message: String) -> None:
        self._error = message.data
