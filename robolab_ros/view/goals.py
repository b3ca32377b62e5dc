"""Sends the page's goals, and knows where the goal that runs is, whoever has sent it."""

from collections import deque
from contextlib import suppress

from geometry_msgs.msg import PoseStamped

from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.job_client import JobClient
from robolab_ros.ros.driving.job_messages import job_id
from robolab_ros.ros.messages import convert
from robolab_ros.ros.tf import TfListener
from robolab_ros.view.latest import Latest
from robolab_ros.view.waiting import Steps, wait_for

# A planner would wait for its map to change, and a navigator would try its recoveries. A person picks again.
_REFUSALS = (Cause.GOAL_OUTSIDE_MAP, Cause.GOAL_OCCUPIED, Cause.NO_VALID_PATH)


class Goals:
    def __init__(self, node: BaseNode, tf: TfListener, status: Latest) -> None:
        """`status` holds the JobStatus of the node that takes goals."""
        self.id = ""  # of the page's newest goal
        self.outcome: Outcome | None = None  # of that goal
        self._node, self._tf, self._status = node, tf, status
        self._heard: deque[PoseStamped] = deque(maxlen=8)
        self._jobs = JobClient(node, PoseStamped, "goal_pose", on_end=self._on_end, on_wait=self._on_wait)
        node.subscribe(PoseStamped, "goal_pose", self._on_goal)

    @property
    def available(self) -> bool:
        return self._node.count_subscribers(self._node.resolve_topic_name("goal_pose")) > 1

    def knows(self, job: str) -> bool:
        return any(job_id(goal) == job for goal in self._heard)

    def place(self, job: str, frame: str) -> list[float] | None:
        """Of the goal with that id: x, y, and its heading if it has one."""
        for goal in self._heard:
            if job_id(goal) == job:
                with suppress(TransformMissing):
                    pose = self._tf.pose_in(frame, goal.header, goal.pose)
                    return list(pose if convert.has_heading(goal.pose) else pose[:2])
        return None

    def send(self, frame: str, place: list[float]) -> Steps:
        if not self.available:
            raise JobFailed("no node takes goals")
        goal = PoseStamped(header=self._node.header(frame), pose=convert.to_pose(Pose(*place)))
        convert.from_pose(goal.pose)
        goal.pose.orientation.w *= len(place) == 3  # all zeros: any heading will do
        self._jobs.send(goal)
        job = self.id = self._jobs.id
        self.outcome = None
        if not self._jobs.has_server:
            return "the goal was sent, to a node that does not say how it goes"
        try:
            yield from wait_for(self._node, lambda: self._is_answered(job), "no node has taken the goal")
        except JobFailed:
            self._jobs.withdraw()  # or the robot might set off long after
            raise
        return ""

    def _is_answered(self, job: str) -> bool:
        return bool(self.id != job or self.outcome or (self._status.value and self._status.value.id == job))

    def _on_goal(self, message: PoseStamped) -> None:
        convert.from_pose(message.pose)
        self._heard.append(message)

    def _on_end(self, outcome: Outcome) -> None:
        self.outcome = self.outcome or outcome

    def _on_wait(self) -> None:
        if (waiting := self._jobs.waiting) and waiting.cause in _REFUSALS:
            self.outcome = waiting
            self._jobs.withdraw()
