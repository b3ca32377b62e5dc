"""What travels between a job's client and its server.

A plan or a goal is a job as it is, on its usual topic. Beside that topic, `job_status` carries the server's
answers and `job_command` everything else that a client may ask, both as JSON in a std_msgs/String.
"""

import json
import struct
from dataclasses import dataclass
from typing import Any

from action_msgs.msg import GoalStatus
from nav_msgs.msg import Path
from std_msgs.msg import Header, String

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.ros.messages import convert


@dataclass(frozen=True)
class JobStatus:
    """A server's newest job, and the state of the robot."""

    id: str = ""  # empty until it has had a job
    running: bool = False
    outcome: Outcome | None = None  # how it ended, or what it waits for while it runs
    paused: bool = False
    cancels: int = 0  # a count, so that a client between two jobs hears of a cancel too

    @property
    def code(self) -> int:
        """As action_msgs/GoalStatus has it."""
        if self.running or not self.outcome:
            return GoalStatus.STATUS_EXECUTING if self.running else GoalStatus.STATUS_UNKNOWN
        codes = {Cause.ARRIVED: GoalStatus.STATUS_SUCCEEDED, Cause.CANCELLED: GoalStatus.STATUS_CANCELED}
        return codes.get(self.outcome.cause, GoalStatus.STATUS_ABORTED)

    def to_message(self) -> String:
        fields = {name: value for name, value in vars(self).items() if name != "outcome"}
        if self.outcome:
            fields |= {"cause": self.outcome.cause.name, "reason": self.outcome.reason}
        return to_json(**fields)

    @classmethod
    def from_message(cls, message: String) -> "JobStatus":
        fields = from_json(message)
        try:
            outcome = Outcome(Cause[fields["cause"]], str(fields["reason"])) if "cause" in fields else None
            return cls(
                str(fields["id"]),
                bool(fields["running"]),
                outcome,
                bool(fields["paused"]),
                int(fields["cancels"]),
            )
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(f"it is no job's status: {error!r}") from None


def to_json(**fields: Any) -> String:
    return String(data=json.dumps(fields))


def from_json(message: String) -> dict[str, Any]:
    try:
        return dict(json.loads(message.data))
    except (TypeError, ValueError) as error:
        raise InputError(f"it is no JSON object: {error}") from None


def job_id(request: Any) -> str:
    """Of a Path or a PoseStamped: its stamp and where it ends. Both sides work it out for themselves."""
    last = request.poses[-1:] if isinstance(request, Path) else [request]
    x, y = convert.from_point(last[0].pose.position) if last else (0.0, 0.0)
    return struct.pack(">qff", convert.nanoseconds(request.header.stamp), x, y).hex()


def manoeuvre_as_plan(kind: str, arguments: dict[str, float], header: Header) -> Path:
    """For a controller that only takes plans: one pose, in the robot's own frame."""
    relative = Pose(yaw=arguments["angle"]) if kind == "spin" else Pose(arguments["distance"])
    return convert.to_path(relative.position, header, relative.yaw)
