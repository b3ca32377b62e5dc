"""The one kind of chair: four legs under a round seat, a pink tag above its middle and a green one on a leg.

A chair's pose is that of its middle, facing away from the tagged leg: as a robot faces when it grips.
"""

from typing import NamedTuple

import numpy as np


class Part(NamedTuple):
    """An upright cylinder, in metres."""

    radius: float
    bottom: float
    top: float
    colour: str


LEG = Part(0.02, 0.0, 0.42, "black")
SEAT = Part(0.2, 0.42, 0.46, "grey")
MIDDLE_TAG = Part(0.07, 0.47, 0.63, "pink")
LEG_TAG = Part(0.03, 0.3, 0.41, "green")

LEG_CIRCLE = 0.2  # m from the middle to each leg
LEGS = LEG_CIRCLE * np.array([[-1.0, 0.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0]])  # the tagged one first
CHAIR_RADIUS = LEG_CIRCLE + LEG.radius
