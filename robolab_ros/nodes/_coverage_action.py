"""Coverage as an action. It has a type of Nav2's, so that a client needs no package of ours."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from geometry_msgs.msg import PoseStamped

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.ros.driving.actions import Action, poses_of, to_duration
from robolab_ros.ros.messages import convert

if TYPE_CHECKING:
    from robolab_ros.nodes.coverage_planner import CoveragePlannerNode


class CoverArea(Action):
    """The goal's poses are the corners of the area; with none it covers the whole floor."""

    name, type_name = "cover_area", "NavigateThroughPoses"

    def __init__(self, node: "CoveragePlannerNode") -> None:
        super().__init__(node)
        self.node = node
        self._began: tuple[float, float] | None = None  # the time and the progress when it began to cover
        self._state = ""
        node.state_hooks.append(self._on_state)
        node.deactivation_hooks.append(node.pause)

    def start(self, goal: Any) -> None:
        corners = poses_of(goal.poses)
        frames = {corner.header.frame_id for corner in corners}
        if len(frames) > 1:
            raise InputError(f"an area's corners must be in one frame, not in {sorted(frames)}")
        area = np.array([convert.from_point(corner.pose.position) for corner in corners])
        self._began, self._state = None, ""
        self.node.start_job(area if corners else None, frames.pop() if frames else "")

    def update(self) -> None:
        if self._began is None:
            return
        left, rate = 1 - self.node.progress, self.node.progress - self._began[1]
        with suppress(TransformMissing):
            frame, pose = self.node.robot_pose()
            self.feedback(
                current_pose=PoseStamped(header=self.node.header(frame), pose=convert.to_pose(pose)),
                navigation_time=to_duration(self.elapsed),
                estimated_time_remaining=to_duration(
                    left * (self.elapsed - self._began[0]) / rate if rate else 0
                ),
                number_of_poses_remaining=round(100 * left),  # per cent of the area
            )

    def stop(self) -> None:
        if self._state not in ("paused", "failed"):
            self.node.pause()

    def _on_state(self, state: str, reason: str) -> None:
        self._state = state
        if not self.running:
            return
        if state == "covering":
            self._began = self._began or (self.elapsed, self.node.progress)
        elif state == "done":
            self.succeed()
        elif state in ("paused", "failed"):
            self.abort("UNKNOWN", reason or "it was paused")
