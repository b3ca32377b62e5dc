"""Coverage for a footprint: lanes only where it can turn, and its own planner through the gaps between."""

from collections.abc import Callable

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._parameters import CoverageParameters
from robolab_ros.core.planning.footprint_planner import FootprintPlanner, joined_poses
from robolab_ros.core.planning.margin import MarginParameters


def cover_regions(
    grid: Grid,
    start: Floats,
    parameters: CoverageParameters,
    fences: Fences,
    cover: Callable[[Floats], tuple[Floor, Floats]],
) -> tuple[list[Floor], Floats]:
    """The regions of the circumscribed disc that the body can get to, and its poses (n, 3) over them all.

    `cover` plans the region round a point, from there. The nearest region is always taken next.
    """
    planner = FootprintPlanner(
        grid, parameters.body, MarginParameters(safety_margin=parameters.margin), fences
    )
    roomy = planner.open_floor.planner(parameters.margin)
    inner = shapely.buffer(shapely.get_parts(roomy.free_space), -parameters.reach / 4)
    regions = list(inner[~shapely.is_empty(inner)])  # the others are not worth a visit
    floors, pieces, at = [], [], start
    failure = JobFailed(
        f"a robot that turns in a radius of {parameters.clearance:g} m fits nowhere on this map"
    )
    while regions:
        here = shapely.Point(at[:2])
        region = regions.pop(int(np.argmin(shapely.distance(here, regions))))
        entry = shapely.get_coordinates(shapely.shortest_line(here, region))[1]
        try:
            approach = planner.plan(at, entry)
            floor, path = cover(entry)
        except JobFailed as error:  # it cannot be reached, or lies outside the chosen area
            failure = error
            continue
        floors.append(floor)
        if len(path) > 1:
            pieces += [approach, path]
            at = joined_poses(entry, [path], path[-1])[-1]
    if not floors:
        raise failure
    return floors, joined_poses(start, pieces, start[:2])
