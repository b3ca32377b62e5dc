"""Coverage as a job, beside the topic `coverage_area`. The site sends its rooms this way."""

from collections.abc import Callable
from typing import Any

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.planning.coverage.job import CoverageJob, State
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.job_server import JobServer

_CAUSES = {State.DONE: Cause.ARRIVED, State.FAILED: Cause.BLOCKED}


class CoverageJobs:
    def __init__(
        self,
        node: BaseNode,
        job: CoverageJob,
        start: Callable[[Floats | None, str], None],
        forget: Callable[[], None],
    ) -> None:
        """`start` takes an area and its frame, and `forget` clears the record of covered floor."""
        self._job, self._start, self._forget = job, start, forget
        self._server = JobServer(node, self, front=False)
        self._server.serve("coverage_area")

    def on_state(self, state: State, reason: str) -> None:
        if not self._job.active:
            self._server.end(Outcome(_CAUSES.get(state, Cause.CANCELLED), reason or "it was cancelled"))

    def stop_job(self, outcome: Outcome) -> None:
        if self._server.status.running:
            self._server.end(outcome)
            self._job.halt(State.CANCELLED, outcome.reason)

    def cancel_others(self) -> bool:
        return False

    def pause_job(self, paused: bool) -> None:
        """The driver holds the robot."""

    def on_job_command(self, name: str, job: str, arguments: dict[str, Any]) -> None:
        if name != "cover":
            raise InputError(f"the coverage planner has no command {name}")
        try:
            corners = None if arguments.get("corners") is None else np.array(arguments["corners"], float)
            self._start(corners, str(arguments.get("frame", "")))
        except (TypeError, ValueError) as error:
            self._server.begin(job, Outcome(Cause.NO_VALID_PATH, str(error)))
            return
        if arguments.get("afresh"):
            self._forget()
        self._server.begin(job)
