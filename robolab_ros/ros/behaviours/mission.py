"""The bases of nodes that get a job done by sending goals."""

from typing import Any

from robolab_ros.core.behaviours.machine import DONE, FAILED
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.base.watchdog import NodeWatchdog
from robolab_ros.ros.behaviours.behaviour import StatePublisher
from robolab_ros.ros.driving.goals import GoalClient
from robolab_ros.ros.tf import TfListener


class GoalsNode(BaseNode):
    """A subclass gives `tick`. It is called while no input is missing and the job is not over."""

    urgent = False
    frames = Declared(Frames)
    period = 0.2  # s

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.goals, self.state = GoalClient(self), StatePublisher(self)
        self.goals.waits_at_doors = False  # most missions have other places to go
        self._thinking = self.every(self.period, self._tick)
        NodeWatchdog(self)

    def tick(self) -> None:
        raise TypeError(f"{type(self).__name__} must define tick()")

    def set_period(self, period: float) -> None:
        self.period, self._thinking.timer_period_ns = period, round(period * 1e9)

    def go(self, place: Any, heading: float | None = None) -> None:
        self.goals.send(self.frames.map_frame, float(place[0]), float(place[1]), heading)

    def finish(self, success: bool, reason: str) -> None:
        self.state.say(DONE if success else FAILED, reason)
        self._thinking.cancel()

    def _tick(self) -> None:
        if self.goals.cancelled:
            self.finish(False, "cancelled")
        elif self.now() and not self.health.missing_inputs():
            self.tick()


class MissionNode(GoalsNode):
    """A subclass gives `think`. It is called while the robot's pose is known, too."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.tf = TfListener(self)

    def think(self, pose: Pose) -> None:
        """Decide where to go, given the robot's pose in the map frame."""
        raise TypeError(f"{type(self).__name__} must define think()")

    def tick(self) -> None:
        try:
            self.think(self.tf.pose(self.frames.map_frame, self.frames.base_frame))
        except TransformMissing as missing:
            self.health.problem("transform", f"waiting for a transform: {missing}", seconds=2)
