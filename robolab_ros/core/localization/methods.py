"""The localizers that the parameter `method` chooses from."""

import numpy as np

from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.textbook import TextbookLocalizer


def make_localizer(
    grid: Grid, parameters: LocalizerParameters, rng: np.random.Generator
) -> Localizer | TextbookLocalizer:
    """The localizer that the parameter `method` chooses."""
    kind = TextbookLocalizer if parameters.method == "textbook" else Localizer
    return kind(grid, parameters, rng)


def why_not_localized(localizer: Localizer | TextbookLocalizer) -> str:
    """A phrase for the diagnostics of a localizer that is unsure."""
    pose, others = localizer.pose, localizer.alternatives
    if not (pose and others):
        return "the readings fit no place on the map, or several"
    if pose.distance_to(others[0]) < 0.1:
        return f"the scans fit several places, such as ({pose.x:.1f}, {pose.y:.1f}) at two headings"
    places = " and ".join(f"({place.x:.1f}, {place.y:.1f})" for place in (pose, others[0]))
    return f"the scans fit several places, such as {places}"
