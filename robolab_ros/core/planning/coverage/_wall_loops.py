"""Closed paths along the walls and round the obstacles."""

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._pass_counts import PassCounts

_EFFORTS = (100.0, 40.0, 15.0)
_SHARE_OF_SLACK = 0.75  # of the floor that may be missed, so much may lie along the walls


def wall_loops(
    floor: Floor, goal: float, efforts: tuple[float, ...] = _EFFORTS
) -> tuple[list[Floats], float]:
    """The borders of the free space, as straight as the goal allows, and the effort at which they are.

    A border follows every dent in a wall and dips between all table legs, which is mostly turning.
    """
    passed = PassCounts.of(floor.raster, floor.wanted & ~floor.core, floor.tool_radius)
    for border in floor.borders:
        passed.add(border)
    slack = _SHARE_OF_SLACK * (1 - goal) * np.count_nonzero(floor.wanted)
    effort = efforts[0]
    loops = [floor.improved(border, passed, effort, (0.0, 0.0)) for border in floor.borders]
    for lower in efforts[1:]:
        straighter = [floor.improved(loop, passed, lower, (0.15,)) for loop in loops]
        if np.count_nonzero(passed.left) > slack:
            break
        loops, effort = straighter, lower
    return loops, effort
