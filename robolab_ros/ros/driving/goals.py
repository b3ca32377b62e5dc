"""Sending a robot somewhere, and learning how it went."""

from geometry_msgs.msg import PoseStamped

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.job_client import JobClient
from robolab_ros.ros.messages import convert


class GoalClient:
    """Publishes `goal_pose` and follows that job. A goal that nobody takes up is sent again."""

    def __init__(self, node: BaseNode, prefix: str = "") -> None:
        self.outcome: Outcome | None = None  # of the last goal, once it has ended
        self.waits_at_doors = True  # False fails a goal as soon as its only way is blocked
        self._goal: PoseStamped | None = None
        self._cancelled = False
        topics = f"{prefix}goal_pose", f"{prefix}goal_status"
        self._jobs = JobClient(
            node, PoseStamped, *topics, on_end=self._on_end, on_wait=self._on_wait, insists=True
        )

    @property
    def busy(self) -> bool:
        return self._goal is not None and self.outcome is None

    @property
    def succeeded(self) -> bool:
        return self.outcome is not None and self.outcome.cause is Cause.ARRIVED

    @property
    def failed(self) -> bool:
        return self.outcome is not None and not self.succeeded

    @property
    def cancelled(self) -> bool:
        """Someone has stopped the robot: a mission must not simply send the next goal."""
        return self._cancelled

    def send(self, frame: str, x: float, y: float, heading: float | None = None) -> None:
        self._goal = PoseStamped(pose=convert.to_pose(Pose(x, y, heading or 0.0)))
        self._goal.header.frame_id = frame
        if heading is None:
            self._goal.pose.orientation.w = 0.0
        self.outcome, self._cancelled = None, False
        self._jobs.send(self._goal)

    def _on_end(self, outcome: Outcome) -> None:
        self._cancelled |= self._goal is not None and outcome.cause is Cause.CANCELLED
        if self.busy and outcome.cause is Cause.RESTARTED:
            self._jobs.send(self._goal)
        elif self.busy:
            self.outcome = outcome

    def _on_wait(self) -> None:
        """A planner would wait for its map or the fences to change. A mission has better things to do."""
        waiting, last = self._jobs.waiting, Cause.NO_VALID_PATH if self.waits_at_doors else Cause.PATH_BLOCKED
        if waiting and waiting.cause <= last:
            self._jobs.withdraw()
            self.outcome = waiting
