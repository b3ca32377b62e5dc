"""When a job that makes no progress gets a recovery, and when it is given up."""

import math

from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.navigation.progress import ProgressChecker
from robolab_ros.core.navigation.recoveries import WITHIN_A_JOB

_HOLDS = (Cause.BASE_HELD, Cause.STOP_ZONE)  # the waits that hold_timeout ends
_YIELDING_EFFORT = 0.2  # the share of the time that counts while it creeps up to someone


class Patience:
    """It outlives a job that is replaced by another plan to the same place."""

    def __init__(self) -> None:
        self._time = self._held_for = 0.0  # s that count, and s for which it has been held
        self._progress, self._recoveries = ProgressChecker(0.0, least_turn=math.inf), 0

    def review(
        self, job: Job, state: ControlInput, waiting: Outcome | None, yielding: bool
    ) -> Outcome | None:
        """Call it after each command. Returns the outcome if the job is to end."""
        settings, cause = state.settings, waiting.cause if waiting else None
        self._held_for = self._held_for + state.elapsed if cause in _HOLDS else 0.0
        if cause is Cause.MOTOR_FAULT or self._held_for > settings.hold_timeout:
            return waiting
        if waiting:
            self._progress = ProgressChecker(self._time, least_turn=math.inf)
            return None
        if not job.effort:
            return None
        if job.on_plan:
            self._progress.forget_visits()
        self._time += state.elapsed * min(job.effort, _YIELDING_EFFORT if yielding else 1.0)
        # In the job's frame, where a localizer shows that spinning wheels bring the robot nowhere.
        stalled = self._progress.stalled_for(self._time, state.frame.to(state.pose), settings.half_width / 2)
        stalled -= settings.half_turn_time  # that takes time too, and is no sign of trouble
        if stalled > settings.patience or self._progress.circling:
            return job.give_up(state, self._progress.circling)
        due = max(math.floor(stalled / settings.patience * (len(WITHIN_A_JOB) + 1)), 0)
        if due > self._recoveries:
            job.on_stall(state)
        self._recoveries = due
        return None
