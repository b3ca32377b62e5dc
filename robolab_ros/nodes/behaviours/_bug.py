"""What the three bug nodes share. The goal is a parameter, or the last `goal_pose`."""

from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped

from robolab_ros.core.behaviours.bugs import Bug1, BugParameters
from robolab_ros.core.behaviours.machine import Idle
from robolab_ros.core.behaviours.nearby import PoseAndObstacles
from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode


@dataclass(frozen=True)
class FirstGoal(Parameters):
    goal: tuple[float, ...] = parameter((), "x and y of the first goal", "m", -1e7, 1e7, fixed=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.goal) not in (0, 2, 3):
            raise InputError(f"goal must be [x, y], not {list(self.goal)}")


class BugNode(NearbyNode):
    algorithm: type[Bug1]
    limits = Declared(BugParameters)
    first = Declared(FirstGoal)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        goal = self.first.goal
        self.machine = self.algorithm(self.limits, (goal[0], goal[1])) if goal else Idle()
        self.subscribe(PoseStamped, "goal_pose", self.tf.message_filter("goal_pose", self._on_goal))

    def sense(self) -> PoseAndObstacles:
        return self.pose_and_obstacles()

    def _on_goal(self, message: PoseStamped) -> None:
        x, y, _ = self.tf.pose_in(self.frames.map_frame, message.header, message.pose)
        self.machine = self.algorithm(self.limits, (x, y))
