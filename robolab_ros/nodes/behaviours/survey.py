"""Drives a route, and looks all round at each of its places."""

from typing import Any

from robolab_ros.core.behaviours.nearby import PoseAndObstacles
from robolab_ros.core.behaviours.survey import Survey, SurveyParameters
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode


class SurveyNode(NearbyNode):
    executable = "survey"
    limits = Declared(SurveyParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._route = self.limits.route
        self.machine = Survey(self.limits, self.limits.places)

    def sense(self) -> PoseAndObstacles:
        return self.pose_and_obstacles()

    def on_parameters(self) -> None:
        if self.limits.route != self._route:
            self.machine, self._route = Survey(self.limits, self.limits.places), self.limits.route
        super().on_parameters()


main = SurveyNode.main
