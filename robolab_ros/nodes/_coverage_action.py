"""Coverage as an action. It has a type of Nav2's, so that a client needs no package of ours."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.planning.coverage.job import CoverageJob, State
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.driving.actions import Action, poses_of, to_duration
from robolab_ros.ros.messages import convert


class CoverArea(Action):
    """The goal's poses are the corners of the area; with none it covers the whole floor."""

    name, type_name = "cover_area", "NavigateThroughPoses"

    def __init__(
        self,
        node: ManagedNode,
        job: CoverageJob,
        start: Callable[[Floats | None, str], None],
        locate: Callable[[], tuple[str, Pose]],
    ) -> None:
        """`start` takes an area and its frame, and `locate` gives the map's frame and the pose in it."""
        super().__init__(node)
        self._job, self._start, self._locate = job, start, locate
        self._began: tuple[float, float] | None = None  # the time and the progress when it began to cover
        node.deactivation_hooks.append(self.stop)

    @property
    def _progress(self) -> float:
        return self._job.mission.progress if self._job.mission else 0.0

    def start(self, goal: Any) -> None:
        corners = poses_of(goal.poses)
        frames = {corner.header.frame_id for corner in corners}
        if len(frames) > 1:
            raise InputError(f"an area's corners must be in one frame, not in {sorted(frames)}")
        area = np.array([convert.from_point(corner.pose.position) for corner in corners])
        self._began = None
        self._start(area if corners else None, frames.pop() if frames else "")

    def update(self) -> None:
        if self._began is None:
            return
        left, rate = 1 - self._progress, self._progress - self._began[1]
        with suppress(TransformMissing):
            frame, pose = self._locate()
            self.feedback(
                current_pose=PoseStamped(header=self._node.header(frame), pose=convert.to_pose(pose)),
                navigation_time=to_duration(self.elapsed),
                estimated_time_remaining=to_duration(
                    left * (self.elapsed - self._began[0]) / rate if rate else 0
                ),
                number_of_poses_remaining=round(100 * left),  # per cent of the area
            )

    def stop(self) -> None:
        if self._job.active:
            self._job.halt(State.CANCELLED)

    def on_state(self, state: State, reason: str) -> None:
        if not self.running:
            return
        if state is State.COVERING:
            self._began = self._began or (self.elapsed, self._progress)
        elif state is State.DONE:
            self.succeed()
        elif state in (State.CANCELLED, State.FAILED):
            self.abort("UNKNOWN", reason)
