"""Drives a lap along the walls for a mapper, then has the planner and the driver take it to a goal."""

from functools import partial
from typing import Any

import numpy as np

from robolab_ros.core.behaviours.scout import Findings, Scout, ScoutParameters
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode
from robolab_ros.ros.driving.goals import GoalClient


class ScoutNode(NearbyNode):
    executable = "scout"
    limits = Declared(ScoutParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._goals = GoalClient(self)
        send = partial(self._goals.send, self.frames.map_frame)
        self.machine = Scout(self.limits, np.random.default_rng(self.limits.seed), send)

    def sense(self) -> Findings:
        return Findings(
            *self.pose_and_obstacles(), self._goals.succeeded, self._goals.failed, self._goals.cancelled
        )


main = ScoutNode.main
