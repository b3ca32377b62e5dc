"""How a job ends, and why it waits. Every node from the navigator to the driver uses these same words."""

import enum
from typing import NamedTuple


class Error(enum.IntEnum):
    """The error codes that Nav2's clients get."""

    FAILED_TO_MAKE_PROGRESS = 105
    UNKNOWN = 200
    TF_ERROR = 202
    START_OUTSIDE_MAP = 203
    GOAL_OUTSIDE_MAP = 204
    START_OCCUPIED = 205
    GOAL_OCCUPIED = 206
    NO_VALID_PATH = 208


class Cause(enum.IntEnum):
    """Why a job has ended, or what it waits for."""

    # The planner finds no path. Nav2's error codes are 200 or 300 more.
    START_OUTSIDE_MAP = 3
    GOAL_OUTSIDE_MAP = 4
    START_OCCUPIED = 5
    GOAL_OCCUPIED = 6
    NO_VALID_PATH = 8
    PATH_BLOCKED = 9  # there is one on the map, but a door is shut or something stands in it

    # The driver gets no further.
    NO_PROGRESS = 20
    BLOCKED = 21  # it finds no route round what it sees
    COLLISION_AHEAD = 22  # of a spin or a straight drive
    CONTROLLER = 23  # a user's own has failed, or cannot do this kind of job
    DOCK_NOT_SEEN = 30
    DOCK_MISSED = 31
    NO_CHARGE = 32  # it is docked, and the battery does not charge

    # The robot is not fit to move.
    NO_TRANSFORM = 40
    NO_SENSOR = 41
    NOT_LOCALIZED = 42
    BASE_HELD = 43  # it does not follow the commands
    MOTOR_FAULT = 44
    STOP_ZONE = 45  # something is in one of the collision monitor's
    STUCK = 46  # its wheels spin on something that no sensor shows

    # Nothing is wrong.
    ARRIVED = 60
    PAUSED = 61
    LOCKED = 62  # a lock topic says that the base is held
    SPEED_LIMIT = 63  # of zero
    CANCELLED = 64
    WITHDRAWN = 65  # by its sender
    REPLACED = 66  # by another job
    RESTARTED = 67  # the node that had the job has started afresh

    @property
    def is_ordinary(self) -> bool:
        """It is what someone asked for, and no error."""
        return self >= Cause.ARRIVED


_ERRORS = {
    Cause.PATH_BLOCKED: Error.NO_VALID_PATH,
    Cause.NO_TRANSFORM: Error.TF_ERROR,
    **{Cause[error.name]: error for error in Error if error.name in Cause.__members__},
}


class Outcome(NamedTuple):
    """The end of a job. While a job waits, it is how the job would end if the wait lasted too long."""

    cause: Cause
    reason: str = ""  # in words, for the user

    @property
    def error(self) -> Error:
        other = Error.UNKNOWN if self.cause.is_ordinary else Error.FAILED_TO_MAKE_PROGRESS
        return _ERRORS.get(self.cause, other)


def outcome_of_error(error: Error, reason: str) -> Outcome:
    """The outcome that stands for one of Nav2's codes."""
    causes = {code: cause for cause, code in _ERRORS.items()} | {
        Error.FAILED_TO_MAKE_PROGRESS: Cause.NO_PROGRESS
    }
    return Outcome(causes.get(error, Cause.WITHDRAWN), reason)


ARRIVED = Outcome(Cause.ARRIVED)
CANCELLED = Outcome(Cause.CANCELLED, "it was cancelled")
PAUSED = Outcome(Cause.PAUSED, "paused until resume is called")
REPLACED = Outcome(Cause.REPLACED, "preempted by another job")
WITHDRAWN = Outcome(Cause.WITHDRAWN, "its sender took it back")
