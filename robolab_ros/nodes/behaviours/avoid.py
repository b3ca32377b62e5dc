"""Wanders without touching anything."""

from typing import Any

import numpy as np

from robolab_ros.core.behaviours.avoid import Avoid, AvoidParameters
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.nearby import NearbyNode


class AvoidNode(NearbyNode):
    executable = "avoid"
    limits = Declared(AvoidParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.machine = Avoid(self.limits, np.random.default_rng(self.limits.seed))


main = AvoidNode.main
