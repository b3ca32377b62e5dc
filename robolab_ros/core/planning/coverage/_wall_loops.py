"""Closed paths along the walls and round the obstacles."""

import numpy as np

from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._pass_counts import count_bare, counted
from robolab_ros.core.planning.coverage._plane import Points

_EFFORTS = (100.0, 40.0, 15.0)
_SHARE_OF_SLACK = 0.75  # of the floor that may be missed, so much may lie along the walls


def wall_loops(floor: Floor, goal: float, efforts: tuple[float, ...] = _EFFORTS) -> list[Points]:
    """The borders of the free space in cells, as straight as the goal allows.

    A border follows every dent in a wall and dips between all table legs, which is mostly turning.
    """
    loops = [floor.in_cells(border) for border in floor.borders]
    counts = counted(floor.wanted & ~floor.core, loops)
    slack = _SHARE_OF_SLACK * (1 - goal) * np.count_nonzero(floor.wanted)
    loops = floor.improved(loops, counts, efforts[0], 0.0)
    for lower in efforts[1:]:
        straighter = floor.improved(loops, counts, lower, 0.15)
        if count_bare(counts) > slack:
            break
        loops = straighter
    return loops
