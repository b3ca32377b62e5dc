"""Drives a route, and looks all round at each of its places."""

from typing import Any

from robolab_ros.core.behaviours.nearby import Whereabouts
from robolab_ros.core.behaviours.survey import Survey, SurveyParameters
from robolab_ros.ros.nearby import NearbyNode
from robolab_ros.ros.parameters import Declared


class SurveyNode(NearbyNode):
    executable = "survey"
    gait = Declared(SurveyParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._route = self.gait.route
        self.machine = Survey(self.gait, self.gait.places)

    def sense(self) -> Whereabouts:
        return self.whereabouts()

    def on_parameters(self) -> None:
        if self.gait.route != self._route:
            self.machine, self._route = Survey(self.gait, self.gait.places), self.gait.route
        super().on_parameters()


main = SurveyNode.main
